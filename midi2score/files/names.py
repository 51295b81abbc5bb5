"""What scores, pages, parts and backups are called."""

import itertools
import os
import re
import unicodedata
from collections.abc import Iterable, Iterator
from pathlib import Path, PurePath

from midi2score.files import formats
from midi2score.files.seals import read_seal

# Of new inputs that would share a score's name, the earlier suffix gets the plain one.
MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
LONGEST_NAME = 255  # bytes, on most disks
LONGEST_PLAYER = 48  # bytes of a part's name that go into its file's


def origin_of(source: PurePath | None) -> str:
    """The kind of input, as a seal records it."""
    suffix = source.suffix.lower() if source else ""
    return suffix[1:] if suffix in MIDI_SUFFIXES else "mid"


def score_names(source: PurePath, format: str, *, parts: bool = False) -> Iterator[str]:
    """The names that an input's score may take, best first and without end.

    None could be that of another score's page or part, and each leaves room for its own.

    >>> list(itertools.islice(score_names(Path("a.kar"), "ly"), 3))
    ['a.ly', 'a.kar.ly', 'a.kar.2.ly']
    """
    paged = format in formats.FILE_FOR_EACH_PAGE
    room = paged * len("-page9999") + parts * (LONGEST_PLAYER + len("-_999-part"))
    numbered = ((source.name, f".{number}") for number in itertools.count(2))
    for stem, number in itertools.chain([(source.stem, ""), (source.name, "")], numbered):
        stem = _cut(stem, LONGEST_NAME - room - len(f"{number}.{format}")) + number
        if paged and re.search(r"-page\d+$", stem, re.IGNORECASE):
            continue
        if not (parts and re.search(r"-[^-]+-part$", stem, re.IGNORECASE)):
            yield f"{stem}.{format}"


def is_anothers_score(target: Path, source: PurePath) -> bool:
    """Whether the file's seal shows that it was made from another input of the same stem."""
    seal = read_seal(target)
    return seal is not None and seal.origin != origin_of(source)


def page_path(first: Path, number: int) -> Path:
    """Where a page goes, counted from 1.

    >>> [page_path(Path("out.png"), number).name for number in (1, 2)]
    ['out.png', 'out-page2.png']
    """
    return first if number == 1 else first.with_name(f"{first.stem}-page{number}{first.suffix}")


def part_paths(score: Path, players: Iterable[str]) -> list[Path]:
    """Where each player's part goes. The names differ, and are legal on every system.

    >>> [path.name for path in part_paths(Path("a.pdf"), ["Horn in E♭", "S/A", "s: a"])]
    ['a-Horn_in_Eb-part.pdf', 'a-S_A-part.pdf', 'a-s_a_2-part.pdf']
    """
    paths, taken = [], set()
    for player in players:
        words = re.findall(
            r"[\w#]+", folded(player, case=False).replace("♭", "b").replace("♯", "#")
        )
        plain = name = _cut("_".join(words), LONGEST_PLAYER) or "Player"
        numbers = itertools.count(2)
        while folded(name) in taken:
            name = f"{plain}_{next(numbers)}"
        taken.add(folded(name))
        paths.append(score.with_name(f"{score.stem}-{name}-part{score.suffix}"))
    return paths


def backup_paths(path: Path) -> Iterator[Path]:
    """The names for a file's backups, in order. They keep its suffix, so that they open as it does.

    >>> next(backup_paths(Path("a.musicxml"))).name
    'a.backup1.musicxml'
    """
    for number in itertools.count(1):
        ending = f".backup{number}{path.suffix}"
        yield path.with_name(_cut(path.stem, LONGEST_NAME - len(os.fsencode(ending))) + ending)


def folded(name: str, *, case: bool = True) -> str:
    """The disks of Windows and macOS hold names that are alike in this form to be the same."""
    composed = unicodedata.normalize("NFC", name)
    return composed.casefold() if case else composed


def _cut(stem: str, room: int) -> str:
    while stem and len(os.fsencode(stem)) > room:
        stem = stem[:-1]
    return stem
