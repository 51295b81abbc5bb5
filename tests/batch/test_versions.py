"""A ledger of the first release, and one of a later release."""

import contextlib
import json
import os
import sqlite3
from pathlib import Path

import pytest

from midi2score.batch import versions
from tests.batch.collection import fill, scores
from tests.cli.running import here

pytestmark = pytest.mark.usefixtures("quick_workers")

TRIAD = bytes.fromhex(
    "4d546864 00000006 0000 0001 0060 4d54726b 0000001c"
    "00903c50 60803c00 00904050 60804000 00904350 60804300 00ff2f00"
)
LEDGER = "out/.midi2score.db"
PLAIN = ("in", "-o", "out")  # the first of the two runs that made the ledger
IN_F = ("in/c.mid", "in/sub", "-o", "out", "--key", "F", "--tuplets", "3,5")
SCORES = ["a.musicxml", "b.musicxml", "c.musicxml", "sub/b.musicxml"]


def ask(statement):
    with contextlib.closing(sqlite3.connect(LEDGER, isolation_level=None)) as database:
        return database.execute(statement).fetchall()


@pytest.fixture(autouse=True)
def first_release(folder):
    for name in ("a.kar", "sub/b.mid", "c.mid"):
        fill("in", name, data=TRIAD)
        os.utime(Path("in", name), ns=(10**18, 10**18))
    fill("out", *SCORES, data=b"perhaps edited")
    with contextlib.closing(sqlite3.connect(LEDGER)) as database:
        database.executescript(Path(__file__).with_name("ledger-1.sql").read_text())


def rows(*arguments):
    here(*arguments, "--report", "report.jsonl")
    found = map(json.loads, Path("report.jsonl").read_text().splitlines())
    return {row["input"]: row for row in found}


def test_every_row_survives_and_what_was_up_to_date_still_is():
    before = ask("SELECT * FROM scores")
    assert [(row["outcome"], row["key"]) for row in rows(*IN_F).values()] == [
        ("skipped", "F major")
    ] * 2
    assert ask("PRAGMA user_version") == [(versions.VERSION,)]
    assert ask("SELECT target, stamp, pages, summary FROM scores") == before
    assert scores("out") == SCORES


def test_its_scores_keep_their_names_and_are_backed_up_before_they_are_replaced():
    fill("in", "a.mid")
    done = rows(*PLAIN)
    assert {name: (row["outcome"], row["output"]) for name, row in done.items()} == {
        "in/a.kar": ("skipped", "out/a.musicxml"),
        "in/a.mid": ("converted", "out/a.mid.musicxml"),
        "in/c.mid": ("converted", "out/c.musicxml"),
        "in/sub/b.mid": ("skipped", "out/sub/b.musicxml"),
    }
    assert Path("out/c.backup1.musicxml").read_text() == "perhaps edited"
    assert rows(*PLAIN, "--key", "D")["in/a.kar"]["output"] == "out/a.musicxml"
    assert Path("out/a.backup1.musicxml").read_text() == "perhaps edited"


def test_a_migration_that_fails_changes_nothing(monkeypatch):
    before = Path(LEDGER).read_bytes()
    monkeypatch.setitem(versions._STEPS, 2, [*versions._STEPS[2], "DROP TABLE missing"])
    assert here(*PLAIN).status == 0
    assert Path(LEDGER).read_bytes() == before


def test_a_later_release_s_ledger_is_left_alone():
    ask(f"PRAGMA user_version = {versions.VERSION + 1}")
    before = Path(LEDGER).read_bytes()
    status, lines = here(*PLAIN)
    assert status == 0
    assert sum("later release" in line for line in lines) == 1
    assert Path(LEDGER).read_bytes() == before
