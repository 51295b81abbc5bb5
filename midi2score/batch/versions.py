"""The versions of the ledger's database, and the way from each to the next.

Version 1, of release 0.1.0, states no number. It knows a score's input only as part of its stamp,
so a migrated row has no source until its score is written again.
"""

import hashlib
import json
import os
import sqlite3
from dataclasses import asdict

from midi2score.options import Options

# The statements that lead to each version, from an empty database on.
_STEPS = {
    1: [
        """CREATE TABLE IF NOT EXISTS scores (
            target BLOB PRIMARY KEY, stamp TEXT, pages INT, summary TEXT
        )"""
    ],
    2: [
        "ALTER TABLE scores ADD COLUMN source BLOB",  # its path from the target's folder
        "ALTER TABLE scores ADD COLUMN files TEXT",  # a JSON list of names, with pages and parts
        "CREATE TABLE reports (path BLOB PRIMARY KEY, checksum TEXT)",
    ],
}
VERSION = max(_STEPS)

_FIRST_RELEASES = ("0.1.0", "unknown")  # the second is that of a checkout that was not installed
_FIRST_OPTIONS = (
    *("speller", "speller_options", "key", "time_signature", "tempo", "pickup", "grid", "tuplets"),
    *("timing", "beats", "beat_track", "swing", "ornaments", "split_point", "max_voices", "tracks"),
    *("title", "composer", "encoding", "concert_pitch", "pedal", "dynamics", "lyrics", "doubles"),
    *("mark_doubts", "paper"),
)


def migrate(database: sqlite3.Connection) -> int:
    """Bring the database up to date, wholly or not at all. Returns its version, ours or later."""
    if (found := _version(database)) >= VERSION:
        return found
    with database:
        database.execute("BEGIN IMMEDIATE")
        for version in range(
            _version(database) + 1, VERSION + 1
        ):  # another run may have been first
            for statement in _STEPS[version]:
                database.execute(statement)
            database.execute(f"PRAGMA user_version = {version}")
    return VERSION


def stamp(recipe: str, place: str, status: os.stat_result) -> str:
    """A digest of all that a score depends on."""
    facts = json.dumps([recipe, place, status.st_size, status.st_mtime_ns])
    return hashlib.sha256(facts.encode()).hexdigest()[:32]


def recipe(release: str, format: str, options: dict[str, object]) -> str:
    return json.dumps([release, format, options], sort_keys=True, default=sorted)


def first_recipes(options: Options, format: str) -> list[str]:
    """The recipes that version 1 would have for these options: none, if it lacked one of them."""
    known = {name: getattr(options, name) for name in _FIRST_OPTIONS}
    if Options(**known) != options:
        return []
    plain = {name: value for name, value in asdict(options).items() if name in known}
    return [recipe(release, format, plain) for release in _FIRST_RELEASES]


def _version(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])
