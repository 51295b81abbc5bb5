"""Which files to convert, and what to call each score.

The list lives in a temporary database on disk, so that a million files cost no more memory than
ten, and so that names do not depend on the order in which a disk lists a folder.
"""

import itertools
import os
import sqlite3
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from midi2score.files import formats, writing

# Of inputs that would share a score's name, the earlier suffix keeps the plain one.
SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf")
LONGEST_NAME = 255  # bytes, on most disks

_SCHEMA = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE files (
        place BLOB UNIQUE, input INT, rank INT, source BLOB, folder BLOB, problem TEXT
    );
    CREATE TABLE targets (file INT UNIQUE, claim BLOB UNIQUE, name BLOB);
    CREATE TABLE waiting (linked INT, path BLOB, folder BLOB, PRIMARY KEY (linked, path));
    CREATE TABLE visited (real BLOB PRIMARY KEY);
"""


class Item(NamedTuple):
    source: Path
    target: Path
    home: Path | None = None  # the folder that holds the target's ledger
    problem: str = ""  # why the source cannot even be tried


class Plan:
    """The MIDI files among the inputs, each with a target of its own. Close it after use."""

    def __init__(self, inputs: Sequence[str], output: Path | None, format: str) -> None:
        self._inputs = inputs
        self._output = output
        self._format = format
        self._db = sqlite3.connect("")
        self._db.executescript(_SCHEMA)
        for number, name in enumerate(inputs):
            if os.path.isdir(name):
                self._walk(number, name)
            else:
                self._add(number, name, str(self._home(number)))
        self._name_targets()

    def close(self) -> None:
        self._db.close()

    def __len__(self) -> int:
        return int(self._db.execute("SELECT count(*) FROM files").fetchone()[0])

    def __iter__(self) -> Iterator[Item]:
        for number, source, folder, name, problem in self._db.execute(
            "SELECT input, source, folder, name, problem FROM files "
            "JOIN targets ON file = files.rowid ORDER BY input, source"
        ):
            target = Path(os.fsdecode(folder), os.fsdecode(name))
            yield Item(Path(os.fsdecode(source)), target, self._home(number), problem)

    def _home(self, number: int) -> Path:
        given = Path(self._inputs[number])
        return self._output or (given if os.path.isdir(given) else given.parent)

    def _add(self, number: int, source: str, folder: str, problem: str = "") -> None:
        suffix = os.path.splitext(source)[1].lower()
        rank = SUFFIXES.index(suffix) if suffix in SUFFIXES else len(SUFFIXES)
        paths = [os.fsencode(path) for path in (os.path.abspath(source), source, folder)]
        self._db.execute(
            "INSERT OR IGNORE INTO files VALUES (?, ?, ?, ?, ?, ?)",
            (paths[0], number, rank, *paths[1:], problem),
        )

    def _walk(self, number: int, top: str) -> None:
        """Visit each folder once, by its real name where it has both that and a link."""
        self._wait(False, top, str(self._home(number)))
        first = "SELECT linked, path, folder FROM waiting ORDER BY linked, path LIMIT 1"
        while row := self._db.execute(first).fetchone():
            self._db.execute("DELETE FROM waiting WHERE linked = ? AND path = ?", row[:2])
            visit = "INSERT OR IGNORE INTO visited VALUES (?)"
            if self._db.execute(visit, [os.path.realpath(row[1])]).rowcount:
                path, folder = os.fsdecode(row[1]), os.fsdecode(row[2])
                try:
                    self._list(number, path, folder)
                except OSError as error:
                    self._add(number, path, folder, f"cannot be searched ({error.strerror})")

    def _list(self, number: int, path: str, folder: str) -> None:
        if folder.casefold().endswith(f".{self._format}"):  # no score may take a folder's name
            self._reserve(None, folder)
        with os.scandir(path) as entries:
            for entry in entries:
                if os.path.isdir(entry):
                    if not (entry.is_symlink() and _leads_back(entry.path)):
                        self._wait(entry.is_symlink(), entry.path, os.path.join(folder, entry.name))
                # Beside each file on a foreign disk, macOS leaves a "._" file of its own.
                elif entry.name.lower().endswith(SUFFIXES) and not entry.name.startswith("._"):
                    self._add(number, entry.path, folder)

    def _wait(self, linked: bool, path: str, folder: str) -> None:
        row = (linked, os.fsencode(path), os.fsencode(folder))
        self._db.execute("INSERT INTO waiting VALUES (?, ?, ?)", row)

    def _name_targets(self) -> None:
        """Every file asks for its plain name before any loser takes a second choice."""
        everyone = "SELECT rowid, source, folder FROM files ORDER BY input, rank, source"
        for file, source, folder in self._db.execute(everyone):
            self._claim(file, folder, Path(os.fsdecode(source)).stem)
        for file, source, folder in self._db.execute(everyone):
            if not self._db.execute("SELECT 1 FROM targets WHERE file = ?", [file]).fetchone():
                name = Path(os.fsdecode(source)).name
                for number in itertools.chain([""], (f".{n}" for n in itertools.count(2))):
                    if self._claim(file, folder, name, number):
                        break

    def _claim(self, file: int, folder: bytes, stem: str, number: str = "") -> bool:
        """Take the name if it is free, cutting a stem that leaves no room for the rest."""
        paged = self._format in formats.FILE_FOR_EACH_PAGE
        suffix = f".{self._format}"
        room = LONGEST_NAME - len(number + suffix) - paged * len("-page9999")
        while len(os.fsencode(stem)) > room:
            stem = stem[:-1]
        if paged and writing.could_be_a_page(stem + number):
            return False
        return self._reserve(file, os.path.join(os.fsdecode(folder), stem + number + suffix))

    def _reserve(self, file: int | None, path: str) -> bool:
        path = os.path.abspath(path)
        name = os.path.basename(path)
        # The disks of Windows and macOS hold names that differ only in these ways to be the same.
        claim = unicodedata.normalize("NFC", path).casefold().encode(errors="surrogatepass")
        taking = "INSERT OR IGNORE INTO targets VALUES (?, ?, ?)"
        return self._db.execute(taking, (file, claim, os.fsencode(name))).rowcount > 0


def _leads_back(link: str) -> bool:
    """Whether the link points at a folder that contains it."""
    here = Path(os.path.realpath(os.path.dirname(link)))
    return here.is_relative_to(os.path.realpath(link))
