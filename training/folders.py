"""The folders of training data: whom to credit, and which of their works are held out.

A tenth of the works are kept for choosing among models, and never fitted. A *work* is every file
that its name puts in one opus, suite or source, together with every copy of those files in any
folder. `copies.tsv` lists the copies, which `training.copies` finds by their notes.
"""

import re
import zlib
from dataclasses import dataclass
from functools import cache
from pathlib import Path

COPIES = Path(__file__).with_name("copies.tsv")
# Shipped weights were fitted with this folder split file by file, so it must stay so.
SPLIT_BY_FILE = "train"


@dataclass(frozen=True)
class Folder:
    credit: str
    movement: str = ""  # matches what differs between the file names of one work


HANNDS = "The hannds performances, copyright 2017 cemfi, https://github.com/cemfi/hannds (MIT)"
MUTOPIA = "The Mutopia Project and its typesetters (public domain, CC BY 2.5 or CC BY 3.0)"
POLISH_SCORES = (
    "Polish Music Heritage in Open Access, copyright 2019-2022 The Fryderyk Chopin Institute "
    "(https://nifc.pl, https://polishscores.org, "
    "https://github.com/pl-wnifc/humdrum-polish-scores); converted to MusicXML (CC BY 4.0, "
    "https://creativecommons.org/licenses/by/4.0)"
)
SHELF_MARK = r"(0\d\d){1,2}$"  # the number of a piece within its source

FOLDERS = {
    "train": Folder(
        "OpenScore Lieder and String Quartets, transcribed by OpenScore's volunteers (CC0)"
    ),
    "train-piano": Folder(
        "First Editions of Fryderyk Chopin's Music, copyright 2017-2021 The Fryderyk Chopin "
        "Institute (https://nifc.pl, https://chopinscores.org, "
        "https://github.com/pl-wnifc/humdrum-chopin-first-editions), and Polish Music Heritage in "
        "Open Access, copyright 2019-2022 The Fryderyk Chopin Institute "
        "(https://polishscores.org, https://github.com/pl-wnifc/humdrum-polish-scores); converted "
        "to MusicXML (CC BY 4.0, https://creativecommons.org/licenses/by/4.0)",
        # The number within an opus, or within a library's shelf mark.
        r"(?<=\d)n\d\d?$|(0\d\d){1,2}$|pc\d$",
    ),
    "train-keyboard": Folder(
        MUTOPIA,
        # All that follows a catalogue number or the name of a set, or else a last number.
        r"((?<=-o\d\d)|(?<=-o\d\d\d)|(?<=bwv\d{3})|(?<=bwv\d{4})|(?<=erato))\D.*|-\d\d?$",
    ),
    "train-polish-keyboard": Folder(POLISH_SCORES, SHELF_MARK),
    "train-polish-songs": Folder(POLISH_SCORES, SHELF_MARK),
    "train-mutopia-choir": Folder(MUTOPIA),
    "train-mutopia-guitar": Folder(MUTOPIA, r"(?<=-o\d\d)-.*"),
    "train-hymnal": Folder("The Open Hymnal Project, by Brian J. Dumont (public domain)"),
    "train-aligned": Folder(HANNDS),
    "train-jazz": Folder(
        "The Weimar Jazz Database, by Frieler, Pfleiderer, Zaddach and Abesser (ODbL 1.0), from "
        "https://github.com/klausfrieler/jazzodata (MIT)",
        r"(?<!^jazz)-.*",  # all but the player
    ),
    "train-hands": Folder(
        HANNDS,
        r"-?satz.*|(?<=frzsuite\d).*|-(\d|[ivx]+)$",
    ),
    "train-pop": Folder(
        "POP909, copyright 2020 Music X Lab, with the corrections of POP909-CL by Yao, Chen, "
        "Dubnov and Berg-Kirkpatrick (MIT)"
    ),
    "train-drums": Folder(
        "The Groove MIDI Dataset, by Gillick and others (CC BY 4.0)",
        r"(?<=session\d)-\d+",  # the take: one style at one tempo in one sitting is one work
    ),
}


def credit(folder: Path) -> str:
    """The line that weights fitted on a folder must carry."""
    name = folder.resolve().name
    if name not in FOLDERS:
        return f"the scores in {name}"
    typesetters = _typesetters(folder / "credits.tsv")
    return FOLDERS[name].credit + (f"; CC BY scores typeset by {typesetters}" * bool(typesetters))


def _typesetters(listing: Path) -> str:
    if not listing.exists():
        return ""
    header, *lines = (line.split("\t") for line in listing.read_text("utf-8").splitlines())
    rows = [dict(zip(header, line, strict=True)) for line in lines]
    return ", ".join(sorted({row["typesetter"] for row in rows if "Attribution" in row["licence"]}))


def work_of(folder: str, name: str) -> str:
    """The label that a file shares with all movements, editions and copies of its work.

    >>> work_of("train-hands", "schubert-sonatebdur-d960satz2")
    'schubert-sonatebdur-d960'
    """
    if folder == SPLIT_BY_FILE:
        return name
    work = named_work(folder, name)
    return _merged_works().get(work, work)


def named_work(folder: str, name: str) -> str:
    """The work, as far as the file's name tells."""
    return re.sub(FOLDERS[folder].movement, "", name) if folder in FOLDERS else name


def is_held_out(work: str) -> bool:
    return zlib.crc32(work.encode()) % 10 == 0


@cache
def _merged_works() -> dict[str, str]:
    """One label for each group of works that copies join."""
    groups: dict[str, set[str]] = {}
    fixed = set()
    for line in COPIES.read_text("utf-8").splitlines():
        files = [file.split("/") for file in line.split("\t")]
        fixed |= {name for folder, name in files if folder == SPLIT_BY_FILE}
        works = {named_work(*file) for file in files}
        group = works.union(*(groups.get(work, ()) for work in works))
        groups |= dict.fromkeys(group, group)
    return {work: min(group & fixed or group) for work, group in groups.items()}


@dataclass(frozen=True)
class Source:
    """What every piece of training data has."""

    name: str
    work: str

    @property
    def held_out(self) -> bool:
        """Whether the piece is kept for choosing among models, and never fitted."""
        return is_held_out(self.work)


def files(folder: Path, *patterns: str) -> list[Path]:
    """The files of a folder that match, by name."""
    paths = sorted(path for pattern in patterns for path in folder.resolve().glob(pattern))
    if not paths:
        raise SystemExit(f"no {' or '.join(patterns)} in {folder}")
    return paths


def label(path: Path) -> tuple[str, str]:
    """The fields of a file's `Source`."""
    return path.stem, work_of(path.parent.name, path.stem)
