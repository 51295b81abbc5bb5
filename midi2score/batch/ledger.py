"""What earlier runs have converted: a small database in the output folder.

A score is up to date if it is there and was made from the same file (place, size and time of last
change) with the same options and the same release. The ledger is only a record: if it is lost,
damaged or cannot be written, the cost is that files are converted again.
"""

import contextlib
import hashlib
import json
import os
import sqlite3
from dataclasses import asdict
from pathlib import Path
from typing import Any

from midi2score.batch.job import release
from midi2score.batch.plan import Item
from midi2score.files import writing
from midi2score.model.summary import Summary
from midi2score.options import Options

FILE_NAME = ".midi2score.db"

_SCHEMA = """
    PRAGMA synchronous = OFF;
    CREATE TABLE IF NOT EXISTS scores (
        target BLOB PRIMARY KEY, stamp TEXT, pages INT, summary TEXT
    );
"""


class Ledger:
    """The ledgers of one run, of which one is open at a time. Close it after use."""

    def __init__(self, options: Options, format: str) -> None:
        self._recipe = json.dumps(
            [release(), format, asdict(options)], sort_keys=True, default=sorted
        )
        self._open: tuple[Path, sqlite3.Connection] | None = None

    def close(self) -> None:
        if self._open:
            self._open[1].close()
            self._open = None

    def stamp(self, item: Item, status: os.stat_result) -> str:
        """A digest of all that the score depends on."""
        try:  # relative, so that the two folders can move together
            place = os.path.relpath(item.source, item.target.parent)
        except ValueError:  # they are on different drives
            place = os.path.abspath(item.source)
        facts = json.dumps([self._recipe, place, status.st_size, status.st_mtime_ns])
        return hashlib.sha256(facts.encode()).hexdigest()[:32]

    def recall(self, item: Item, stamp: str) -> Summary | None:
        """The summary of the item's score, if that is up to date."""
        if not os.path.exists(item.target):
            return None
        row = self._execute(
            item, "SELECT pages, summary FROM scores WHERE target = ? AND stamp = ?", stamp
        )
        if row is None:
            return None
        pages = (writing.page_path(item.target, number + 1) for number in range(row[0]))
        if not all(os.path.isfile(page) and os.path.getsize(page) for page in pages):
            return None
        facts: dict[str, Any] = {
            name: tuple(value) if isinstance(value, list) else value
            for name, value in json.loads(row[1]).items()
        }
        return Summary(**facts)

    def forget(self, item: Item) -> None:
        """Call before replacing a score, lest a kill leave the new one under the old stamp."""
        if os.path.exists(item.target):
            self._execute(item, "DELETE FROM scores WHERE target = ?")

    def record(self, item: Item, stamp: str, pages: int, summary: Summary) -> None:
        facts = json.dumps(asdict(summary))
        self._execute(
            item, "INSERT OR REPLACE INTO scores VALUES (?, ?, ?, ?)", stamp, pages, facts
        )

    def _execute(self, item: Item, statement: str, *values: object) -> Any:
        """The first row of a statement whose first value is the item's target."""
        if item.home is None:
            return None
        path = item.home / FILE_NAME
        target = os.fsencode(item.target.relative_to(item.home).as_posix())
        try:
            if self._open is None or self._open[0] != path:
                self.close()
                self._open = path, sqlite3.connect(path, isolation_level=None)
                self._open[1].executescript(_SCHEMA)
            return self._open[1].execute(statement, (target, *values)).fetchone()
        except sqlite3.Error as error:
            self.close()
            if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
                with contextlib.suppress(OSError):
                    path.unlink()
            return None
