"""What earlier runs have converted: a small database in the output folder.

A score is up to date if it is there and was made from the same file (place, size and time of last
change) with the same options, release and weights. The ledger also keeps each score's name for its
input. It never decides whether a score may be replaced, which the score's seal does. So if the
ledger is lost, damaged or cannot be written, the cost is that files are converted again.
"""

import contextlib
import filecmp
import hashlib
import json
import os
import sqlite3
from collections.abc import Callable, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from midi2score.batch import versions
from midi2score.batch.item import Item
from midi2score.batch.release import release
from midi2score.files import names, ownership
from midi2score.model.summary import Summary
from midi2score.options import Options

FILE_NAME = ".midi2score.db"


class Ledger:
    """The ledgers of one run, of which one is open at a time. Close it after use."""

    def __init__(self, options: Options, format: str, warn: Callable[[str], None]) -> None:
        self._recipe = versions.recipe(release(), format, asdict(options))
        self._first_recipes = versions.first_recipes(options, format)
        self._first_defaults = versions.first_recipes(Options(), format)
        self._warn = warn
        self._open: tuple[Path, sqlite3.Connection] | None = None
        self._too_new: set[Path] = set()

    def close(self) -> None:
        if self._open:
            self._open[1].close()
            self._open = None

    def stamp(self, item: Item, status: os.stat_result) -> str:
        return versions.stamp(self._recipe, _place(item.source, item.target.parent), status)

    def recall(self, item: Item, stamp: str) -> Summary | None:
        """The summary of the item's score, if that is up to date."""
        if not (row := self._row(item)):
            return None
        if row["stamp"] != stamp and not _first_stamp_fits(row, item, self._first_recipes):
            return None
        files = [names.page_path(item.target, number + 1) for number in range(row["pages"])]
        if row["files"]:
            files = [item.target.with_name(name) for name in json.loads(row["files"])]
        if not all(os.path.isfile(file) and os.path.getsize(file) for file in files):
            return None
        facts: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in json.loads(row["summary"]).items()
        }
        return Summary(**facts)

    def forget(self, item: Item) -> None:
        """Call before replacing a score, lest a kill leave the new one under the old stamp."""
        if os.path.exists(item.target):
            self._execute(item.home, "UPDATE scores SET stamp = '' WHERE target = ?", _key(item))

    def record(self, item: Item, stamp: str, files: Sequence[Path], summary: Summary) -> None:
        self._execute(
            item.home,
            "INSERT OR REPLACE INTO scores VALUES (?, ?, ?, ?, ?, ?)",
            *(_key(item), stamp, len(files), json.dumps(asdict(summary))),
            _stored(item.source, item.target.parent),
            json.dumps([file.name for file in files]),
        )

    def made_from(self, item: Item) -> bool | None:
        """Whether the score at the item's target is that of its source. None if nothing is known.

        An input that has moved, or a copy of one, still has its score.
        """
        if not (row := self._row(item)):
            return None
        if row["source"] is None:
            recipes = self._first_recipes + self._first_defaults
            return _first_stamp_fits(row, item, recipes) or None
        if row["source"] == _stored(item.source, item.target.parent):
            return True
        earlier = Path(os.path.abspath(item.target.parent / os.fsdecode(row["source"])))
        if earlier.name != item.source.name:
            return False
        with contextlib.suppress(OSError):
            return None if filecmp.cmp(earlier, item.source, shallow=False) else False
        return None

    def wrote_report(self, home: Path | None, report: Path) -> bool:
        """Whether the file is a report that a run here wrote, and is still as it was left."""
        query = "SELECT checksum FROM reports WHERE path = ?"
        row = self._execute(home, query, _stored(report, home)) if home else None
        return row is not None and _checksum(report) in row["checksum"].split()

    def record_report(self, home: Path | None, report: Path, *checksums: str) -> None:
        """The report is ours for as long as it has one of these SHA-256 checksums."""
        if home:
            statement = "INSERT OR REPLACE INTO reports VALUES (?, ?)"
            self._execute(home, statement, _stored(report, home), " ".join(checksums))

    def _row(self, item: Item) -> Any:
        if not os.path.exists(item.target):
            return None
        return self._execute(item.home, "SELECT * FROM scores WHERE target = ?", _key(item))

    def _execute(self, home: Path | None, statement: str, *values: object) -> Any:
        """The first row of a statement. Only a statement that adds a row makes a ledger."""
        if home is None or (path := home / FILE_NAME) in self._too_new:
            return None
        try:
            if self._open is None or self._open[0] != path:
                self.close()
                if statement.startswith("INSERT") or os.path.exists(path):
                    self._connect(path)
            return self._open[1].execute(statement, values).fetchone() if self._open else None
        except sqlite3.Error as error:
            self.close()
            if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                with contextlib.suppress(OSError):
                    backup = ownership.move_aside(path)
                    self._warn(f"{path} is damaged; it is kept as {backup.name}, and begun again")
            return None

    def _connect(self, path: Path) -> None:
        database = sqlite3.connect(path, isolation_level=None)
        self._open = path, database
        database.row_factory = sqlite3.Row
        database.execute("PRAGMA synchronous = OFF")
        if versions.migrate(database) > versions.VERSION:
            self.close()
            self._too_new.add(path)
            self._warn(f"{path} is from a later release; it is left alone, and nothing is skipped")


def _key(item: Item) -> bytes:
    return os.fsencode(item.target.relative_to(item.home or item.target.parent).as_posix())


def _place(path: Path, folder: Path) -> str:
    """The path as seen from the folder, so that the two can move together."""
    try:
        return os.path.relpath(path, folder)
    except ValueError:  # they are on different drives
        return os.path.abspath(path)


def _stored(path: Path, folder: Path) -> bytes:
    """`_place`, in the same form on every system."""
    return os.fsencode(Path(_place(path, folder)).as_posix())


def _first_stamp_fits(row: Any, item: Item, recipes: Sequence[str]) -> bool:
    """Whether a row of version 1 was made from the item's source, by one of the recipes."""
    if row["source"] is None:
        with contextlib.suppress(OSError):
            place, status = _place(item.source, item.target.parent), item.source.stat()
            return any(row["stamp"] == versions.stamp(recipe, place, status) for recipe in recipes)
    return False


def _checksum(path: Path) -> str | None:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
    return None
