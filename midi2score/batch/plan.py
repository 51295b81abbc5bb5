"""Which files to convert, and what to call each score.

The list lives in a temporary database on disk, so that a million files cost no more memory than
ten, and so that names do not depend on the order in which a disk lists a folder.
"""

import itertools
import os
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from midi2score.batch.item import Item
from midi2score.batch.ledger import Ledger
from midi2score.files import names
from midi2score.files.names import MIDI_SUFFIXES
from midi2score.files.seals import read_seal

USUAL_NAMES = 3  # of those that a score may take, how many are searched even past a gap

_SCHEMA = """
    PRAGMA journal_mode = OFF;
    CREATE TABLE files (
        place BLOB UNIQUE, input INT, rank INT, source BLOB, folder BLOB, problem TEXT
    );
    CREATE TABLE targets (file INT UNIQUE, claim BLOB UNIQUE, name BLOB);
    CREATE TABLE waiting (linked INT, path BLOB, folder BLOB, PRIMARY KEY (linked, path));
    CREATE TABLE visited (real BLOB PRIMARY KEY);
"""


class Plan:
    """The MIDI files among the inputs, each with a target of its own. Close it after use."""

    def __init__(
        self,
        inputs: Sequence[str],
        output: Path | None,
        format: str,
        ledger: Ledger,
        *,
        parts: bool = False,
    ) -> None:
        self._inputs = inputs
        self._output = output
        self._format = format
        self._ledger = ledger
        self._parts = parts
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
        rank = MIDI_SUFFIXES.index(suffix) if suffix in MIDI_SUFFIXES else len(MIDI_SUFFIXES)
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
                elif entry.name.lower().endswith(MIDI_SUFFIXES) and not entry.name.startswith("._"):
                    self._add(number, entry.path, folder)

    def _wait(self, linked: bool, path: str, folder: str) -> None:
        row = (linked, os.fsencode(path), os.fsencode(folder))
        self._db.execute("INSERT INTO waiting VALUES (?, ?, ?)", row)

    def _name_targets(self) -> None:
        """Scores keep the names that they have, and all ask for a plain name before any other."""
        rounds = (self._recorded_names, self._sealed_names, self._plain_name, self._free_names)
        for choices in rounds:
            for file, number, source, folder in self._db.execute(
                "SELECT rowid, input, source, folder FROM files "
                "WHERE rowid NOT IN (SELECT file FROM targets WHERE file NOT NULL) "
                "ORDER BY input, rank, source"
            ):
                items = self._choices(Path(os.fsdecode(source)), os.fsdecode(folder), number)
                any(self._reserve(file, str(item.target)) for item in choices(items))

    def _choices(self, source: Path, folder: str, number: int) -> Iterator[Item]:
        home = self._home(number)
        for name in names.score_names(source, self._format, parts=self._parts):
            yield Item(source, Path(folder, name), home)

    def _recorded_names(self, items: Iterator[Item]) -> Iterator[Item]:
        return filter(self._ledger.made_from, _on_disk(items))

    def _sealed_names(self, items: Iterator[Item]) -> Iterator[Item]:
        return (item for item in _on_disk(items) if read_seal(item.target) and self._is_free(item))

    def _plain_name(self, items: Iterator[Item]) -> Iterator[Item]:
        return filter(self._is_free, itertools.islice(items, 1))

    def _free_names(self, items: Iterator[Item]) -> Iterator[Item]:
        return filter(self._is_free, items)

    def _is_free(self, item: Item) -> bool:
        """Whether no other input's score is known to be there."""
        own = self._ledger.made_from(item)
        return not names.is_anothers_score(item.target, item.source) if own is None else own

    def _reserve(self, file: int | None, path: str) -> bool:
        path = os.path.abspath(path)
        claim = names.folded(path).encode(errors="surrogatepass")
        taking = "INSERT OR IGNORE INTO targets VALUES (?, ?, ?)"
        row = (file, claim, os.fsencode(os.path.basename(path)))
        return self._db.execute(taking, row).rowcount > 0


def _on_disk(items: Iterator[Item]) -> Iterator[Item]:
    for count, item in enumerate(items, 1):
        if os.path.exists(item.target):
            yield item
        elif count >= USUAL_NAMES:
            return


def _leads_back(link: str) -> bool:
    """Whether the link points at a folder that contains it."""
    here = Path(os.path.realpath(os.path.dirname(link)))
    return here.is_relative_to(os.path.realpath(link))
