"""The takes that were recorded and the files that were last opened, in an SQLite database."""

import contextlib
import sqlite3
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from midi2score.errors import InputError, OutputError
from midi2score.options import values
from midi2score.review.takes import Click, Event, Take
from midi2score.review.upload import Upload

VERSION = 1
MOST_PIECES = 12

_SCHEMA = f"""
    BEGIN IMMEDIATE;
    CREATE TABLE IF NOT EXISTS pieces (
        checksum TEXT PRIMARY KEY, name TEXT, opened REAL, data BLOB
    );
    CREATE TABLE IF NOT EXISTS takes (
        id INTEGER PRIMARY KEY, started REAL, tempo REAL, metre TEXT, first INT, stop INT
    );
    CREATE TABLE IF NOT EXISTS events (
        take INT, number INT, seconds REAL, message BLOB, PRIMARY KEY (take, number)
    ) WITHOUT ROWID;
    PRAGMA user_version = {VERSION};
    COMMIT;
"""
_TAKES = """
    SELECT id, started, tempo, metre, count(*) AS notes, max(seconds) - min(seconds) AS seconds
    FROM takes JOIN events ON take = id
    WHERE message >= x'90' AND message < x'A0' AND substr(message, 3) != x'00'
    GROUP BY id ORDER BY id DESC
"""


class Library:
    """Each call is one transaction, which is on the disk when it returns."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def contents(self) -> dict[str, list[dict[str, Any]]]:
        """The latest first. Takes in which no note was played are left out."""
        if not self._path.exists():
            return {"pieces": [], "takes": []}
        with self._open() as database:
            pieces = database.execute("SELECT checksum, name, opened FROM pieces ORDER BY -opened")
            return {
                "pieces": list(map(dict, pieces)),
                "takes": [dict(row, name=_name(row["id"])) for row in database.execute(_TAKES)],
            }

    def remember(self, upload: Upload) -> None:
        """The list of recent files is a convenience, so a failure is of no account."""
        with contextlib.suppress(OutputError), self._open() as database:
            row = upload.checksum, upload.name, time.time(), upload.data
            database.execute("INSERT OR REPLACE INTO pieces VALUES (?, ?, ?, ?)", row)
            latest = "SELECT checksum FROM pieces ORDER BY -opened LIMIT ?"
            database.execute(f"DELETE FROM pieces WHERE checksum NOT IN ({latest})", [MOST_PIECES])

    def piece(self, checksum: str) -> Upload:
        with self._open() as database:
            found = database.execute("SELECT name, data FROM pieces WHERE checksum = ?", [checksum])
            if not (row := found.fetchone()):
                raise InputError("that file is no longer among the recent ones")
            return Upload(*row)

    def start_take(self, click: Click | None) -> int:
        with self._open() as database:
            row = time.time(), click and click.tempo, click and str(click.metre)
            statement = "INSERT INTO takes (started, tempo, metre) VALUES (?, ?, ?)"
            return database.execute(statement, row).lastrowid or 0

    def add_events(self, take: int, first: int, events: Sequence[Event]) -> None:
        """`first` counts the events before these, so sending some again does no harm."""
        with self._open() as database:
            rows = [(take, number, *event) for number, event in enumerate(events, first)]
            database.executemany("INSERT OR IGNORE INTO events VALUES (?, ?, ?, ?)", rows)

    def take(self, id: int) -> Take:
        with self._open() as database:
            if not (row := database.execute("SELECT * FROM takes WHERE id = ?", [id]).fetchone()):
                raise InputError("there is no such take")
            query = "SELECT seconds, message FROM events WHERE take = ? ORDER BY seconds, number"
            events = [(seconds, message) for seconds, message in database.execute(query, [id])]
        click = Click(row["tempo"], values.metre(row["metre"])) if row["tempo"] else None
        return Take(id, _name(id), click, events, slice(row["first"], row["stop"]))

    def trim(self, take: Take) -> None:
        """Keep its trim. The notes outside it stay too."""
        with self._open() as database:
            row = take.trim.start, take.trim.stop, take.id
            database.execute("UPDATE takes SET first = ?, stop = ? WHERE id = ?", row)

    @contextlib.contextmanager
    def _open(self) -> Iterator[sqlite3.Connection]:
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            with contextlib.closing(sqlite3.connect(self._path)) as database, database:
                database.row_factory = sqlite3.Row
                if (version := database.execute("PRAGMA user_version").fetchone()[0]) > VERSION:
                    raise OutputError(f"{self._path} is from a later release of midi2score")
                if not version:
                    database.executescript(_SCHEMA)
                yield database
        except (OSError, sqlite3.Error) as error:
            cause = getattr(error, "strerror", None) or error
            raise OutputError(f"{self._path}: cannot be used ({cause})") from error


def _name(take: int) -> str:
    return f"Take {take}"
