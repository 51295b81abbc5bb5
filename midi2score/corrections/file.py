"""The corrections file. Users store it, so every later release must read every version.

midi2score corrections, version 2
for minuet.mid, checksums 5d41402abc4b2a76 7d793037a0760186
set transpose "M2"
track 2, tick 960, channel 1, G4: hand left
and track 2, tick 1440, channel 1, A4: hand left
"""

import hashlib
import json
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from midi2score.corrections import places
from midi2score.corrections.kinds import KINDS, Correction, in_tables
from midi2score.errors import OptionError
from midi2score.midi import read
from midi2score.model.corrections import Corrections, Origin
from midi2score.options import text_files, values
from midi2score.options.parsing import DECLARED, parse_options

VERSION = 2
UNDECODED = "\ufffd"
DIGITS = 16  # of a checksum: it guards against slips, not against forgery
# A file from somebody else must not name other files, load a plug-in or ask for more outputs.
SETTINGS = {name for name, option in DECLARED.items() if "FILE" not in (option.metavar or "")}
SETTINGS -= {"speller", "speller_options", "parts"}

# In version 1 a hand, name or value passed to the figure's returns, and a removed note took its
# staff with it.
_KINDS_OF_VERSION_1 = {
    **{kind: f"figure-{kind}" for kind in ("hand", "name", "value")},
    "remove": "unplayed",
}
_HEADING = re.compile(r"midi2score corrections,? version (\d{1,6})", re.IGNORECASE)
_QUOTED_OR_COMMENT = re.compile(
    r'"(?:\\.|[^"\\])*+"|((?<!\b[A-G])\s#|\s#(?=\s(?!m[ai][jn])))', re.IGNORECASE
)
_NO_BAR = re.compile(r"^no[ _]?bar\b", re.IGNORECASE)
_CHECKSUM = rf"([0-9a-f]{{{DIGITS}}})"
_ORIGIN = re.compile(rf"for (.*?),? ?checksums {_CHECKSUM} {_CHECKSUM}( #.*)?", re.IGNORECASE)

Action = tuple[Correction, ...]  # what a user did in one step


@dataclass(frozen=True)
class CorrectionsFile:
    """All of a user's work on one MIDI file."""

    origin: Origin | None = None  # without one, it is tried on any file
    actions: tuple[Action, ...] = ()  # the oldest first; one correction at most for each subject
    # As the API takes them, with values as they would be typed after the flags.
    settings: Mapping[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()  # of lines that later ones contradict

    @classmethod
    def of(cls, midi: bytes, name: str) -> "CorrectionsFile":
        """No corrections yet, for this MIDI file. Raises InputError if it cannot be read."""
        shown = "".join(sign if sign.isprintable() else " " for sign in values.text(name))
        return cls(Origin(values.as_typed(shown), _checksum(midi), _checksum_of_notes(midi)))

    @classmethod
    def parse(cls, data: bytes) -> "CorrectionsFile":
        """Raises OptionError, naming the line."""
        lines = _lines(data)
        version = _version(lines.pop(min(lines)) if lines else "")
        origin, settings, warnings = None, dict[str, Any](), []
        actions: list[list[Correction]] = []
        said: dict[tuple[int, str], Correction] = {}
        for number, line in lines.items():
            word, _, rest = re.sub(r"\s+", " ", line, count=1).partition(" ")
            try:
                if (word := word.lower()) == "for":
                    origin = _origin(values.as_typed(line), origin)
                    continue
                if UNDECODED in _without_comment(line).partition('"')[2]:
                    raise ValueError("its text is not UTF-8; save the file as that")
                if word == "set":
                    settings |= _setting(_without_comment(rest))
                    continue
                new = _correction(_without_comment(rest if word == "and" else line), version)
            except ValueError as error:
                raise OptionError(f"line {number}: {error}") from None
            if (old := said.get(new.subject, new)) != new:
                warnings.append(
                    f"line {number} of the corrections contradicts an earlier one: "
                    f"'{new.words}' is used, not '{old.words}'"
                )
            said[new.subject] = new
            if word != "and" or not actions:
                actions.append([])
            actions[-1].append(new)
        return cls(origin, _latest(actions), settings, tuple(warnings))

    def to_bytes(self) -> bytes:
        lines = [f"midi2score corrections, version {VERSION}"]
        if self.origin:
            lines.append("for {}, checksums {} {}".format(*self.origin))
        for name, value in sorted(self.settings.items()):
            quoted = json.dumps(value, ensure_ascii=False)
            readable = quoted.isprintable() and UNDECODED not in quoted
            lines.append(f"set {name} {quoted if readable else json.dumps(value)}")
        for action in self.actions:
            lines.append("\nand ".join(f"{places.describe(c.note)}: {c.words}" for c in action))
        return "".join(f"{line}\n" for line in lines).encode()

    @cached_property
    def corrections(self) -> tuple[Correction, ...]:
        return _in_order(one for action in self.actions for one in action)

    def adding(self, *corrections: Correction) -> "CorrectionsFile":
        """As one action. Each replaces any correction of its subject."""
        return replace(self, actions=_latest([*self.actions, corrections]), warnings=())

    def without(self, *corrections: Correction) -> "CorrectionsFile":
        gone = {one.subject for one in corrections}
        kept = ([one for one in action if one.subject not in gone] for action in self.actions)
        return replace(self, actions=_latest(list(kept)), warnings=())

    def merged(self, other: "CorrectionsFile") -> "CorrectionsFile":
        """Where the two disagree, the other counts."""
        actions = _latest([*self.actions, *other.actions])
        return CorrectionsFile(
            self.origin, actions, {**self.settings, **other.settings}, other.warnings
        )

    def check_source(self, midi: bytes) -> None:
        """Raises OptionError if the corrections are for another MIDI file."""
        check_origin(self.origin, midi)

    def in_tables(self) -> Corrections:
        return replace(in_tables(self.corrections), origin=self.origin, warnings=self.warnings)


def load(given: object) -> tuple[Corrections, Mapping[str, Any]]:
    """The corrections and settings of a path or of bytes. The ValueError says what is wrong."""
    if isinstance(given, str | os.PathLike):
        given = text_files.read(given)
    if isinstance(given, bytes | bytearray):
        given = CorrectionsFile.parse(bytes(given))
    if isinstance(given, CorrectionsFile):
        return given.in_tables(), given.settings
    if not isinstance(given, Corrections):
        raise ValueError("give the path of a corrections file, or its bytes")
    return given, {}


def version_of(data: bytes) -> int:
    """Raises OptionError if it is no corrections file, or is from a later release."""
    return _version(next(iter(_lines(data).values()), ""))


def check_origin(origin: Origin | None, midi: bytes) -> None:
    """A file is the same if its bytes are, or if it still has the same notes at the same ticks.

    The first holds however a later release reads the file. The second lets a user change its
    title, tempo or instruments.
    """
    if (
        origin
        and origin.of_bytes != _checksum(midi)
        and origin.of_notes != _checksum_of_notes(midi)
    ):
        raise OptionError(
            f"the corrections are for another MIDI file, with other notes ({origin.name!r}); "
            "to try them on this one, delete their line that starts with 'for'"
        )


def _checksum(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:DIGITS]


def _checksum_of_notes(midi: bytes) -> str:
    return _checksum(np.sort(read(midi).notes.id).astype(">i8").tobytes())


def _lines(data: bytes) -> dict[int, str]:
    """By their numbers, without those that say nothing."""
    if data.startswith(b"MThd"):
        raise OptionError("is a MIDI file, not a file of corrections")
    try:
        lines = enumerate(text_files.lines_of(data, normalised=False), 1)
        return {n: line.strip() for n, line in lines if values.as_typed(line)[:1] not in ("", "#")}
    except ValueError as error:
        raise OptionError(str(error)) from None


def _without_comment(line: str) -> str:
    """A `#` straight after a word is a sharp, and one in quotes is text."""
    comments = (found.start() for found in _QUOTED_OR_COMMENT.finditer(line) if found[1])
    return line[: next(comments, None)].rstrip()


def _version(heading: str) -> int:
    match = _HEADING.fullmatch(_without_comment(values.as_typed(heading)))
    if not match or not int(match[1]):
        raise OptionError(f"its first line must be 'midi2score corrections, version {VERSION}'")
    if int(match[1]) > VERSION:
        raise OptionError(f"is of version {match[1]}, which needs a later release of midi2score")
    return int(match[1])


def _setting(line: str) -> dict[str, Any]:
    name, _, typed = re.sub(r"\s+", " ", line, count=1).partition(" ")
    if (name := name.lower().replace("-", "_")) not in SETTINGS:
        raise ValueError(f"{name[:40]!r} is not an option that this file can set")
    try:
        value = json.loads(typed)
    except (ValueError, RecursionError):
        value = None
    texts = value if isinstance(value, list) else [value]
    if not (isinstance(value, bool) or all(isinstance(text, str) for text in texts)):
        raise ValueError(f'give {name} as true, false, "text" or ["text", "text"]')
    parse_options({name: value}, str)
    return {name: value}


def _origin(line: str, earlier: Origin | None) -> Origin:
    match = _ORIGIN.fullmatch(line)
    if not match:
        raise ValueError("the MIDI file's name must be followed by its two checksums")
    if earlier:
        raise ValueError("a second MIDI file is named, but corrections are for one")
    return Origin(match[1], match[2].lower(), match[3].lower())


def _correction(line: str, version: int) -> Correction:
    plain, quote, text = line.partition('"')  # what is in quotes is kept as it is
    place, colon, words = values.as_typed(plain).partition(":")
    if not colon:
        raise ValueError(f"{line[:40]!r} is not like 'track 2, tick 960, channel 1, C4: bar'")
    kind, _, value = _NO_BAR.sub("no-bar", words.strip()).partition(" ")
    one = Correction.checked(places.note_at(place), kind, f"{value} {quote}{text}".strip())
    return one._replace(kind=_KINDS_OF_VERSION_1.get(one.kind, one.kind)) if version == 1 else one


def _latest(actions: list[Any]) -> tuple[Action, ...]:
    """With only the last correction of each subject, and no action that is then empty."""
    last = {one.subject: (step, one) for step, action in enumerate(actions) for one in action}
    kept: list[list[Correction]] = [[] for _ in actions]
    for step, one in last.values():
        kept[step].append(one)
    return tuple(map(_in_order, filter(None, kept)))


def _in_order(corrections: Iterable[Correction]) -> tuple[Correction, ...]:
    kinds = list(KINDS)
    return tuple(
        sorted(
            corrections, key=lambda one: (places.tick_of(one.note), one.note, kinds.index(one.kind))
        )
    )
