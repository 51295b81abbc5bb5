"""The truth of a test piece: each note of its MIDI file, and how the published score writes it.

It is a tab-separated table, with times in quarter notes, written as fractions. A note that the
score lacks, such as part of a trill, has only `seconds` and `pitch`. A *full* truth has the columns
of `FULL` below a line such as `#{"played": false, "symbols": 842}`. A *partial* one has no such
line, and either `staff` alone, or `onset`, `downbeat`, `beats`, `key` and `chord`.
"""

import csv
import json
from dataclasses import dataclass
from fractions import Fraction
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from midi2score.model.signatures import QUARTER
from midi2score.musicxml import Notation, Ticks, to_ticks

FULL = ("fifths", "onset", "value", "downbeat", "beats", "key", "staff", "voice")


class Note(NamedTuple):
    """A note of either score."""

    pitch: int
    fifths: int
    onset: Ticks
    value: Ticks  # 0 for a grace note
    downbeat: bool
    beats: int  # the upper figure of the time signature
    key: int
    staff: int  # from 1, at the top of the score
    voice: str
    chord: str = ""  # the labelled root and triad, such as "9:min"


class Played(NamedTuple):
    seconds: float
    pitch: int
    published: Note | None


@dataclass(frozen=True)
class Truth:
    played: list[Played]
    columns: tuple[str, ...] = FULL
    live: bool = False  # the file does not say which value is the beat
    symbols: int = 0  # note heads and rests in the published score

    @property
    def published(self) -> list[Note]:
        return [note.published for note in self.played if note.published]


def notes_of(score: Notation) -> list[Note]:
    """A score's notes by onset: grace notes first, and then by pitch."""
    first_staff = list(accumulate(score.staves, initial=1))
    notes = []
    for n in score.notes:
        bar = score.measures[n.bar]
        downbeat = bar.has_downbeat and n.onset == bar.start
        place = first_staff[n.part] + n.staff, f"{n.part}.{n.voice}"
        notes.append(Note(n.pitch, n.fifths, n.onset, n.value, downbeat, bar.upper, n.key, *place))
    return sorted(notes, key=lambda note: (note.onset, note.value > 0, note.pitch))


def read_truth(path: Path) -> Truth:
    lines = path.read_text("utf-8-sig").splitlines()
    facts = json.loads(lines.pop(0)[1:]) if lines[0].startswith("#") else {}
    rows = csv.DictReader(lines, delimiter="\t")
    known = "onset" if "onset" in rows.fieldnames else "staff"
    played = [
        Played(float(row["seconds"]), int(row["pitch"]), _published(row) if row[known] else None)
        for row in rows
    ]
    columns = tuple(rows.fieldnames[2:])
    return Truth(played, columns, facts.get("played", False), facts.get("symbols", 0))


def _published(row: dict[str, str]) -> Note:
    return Note(
        int(row["pitch"]),
        int(row.get("fifths", 0)),
        to_ticks(row.get("onset", "0")),
        to_ticks(row.get("value", "1")),
        row.get("downbeat") == "1",
        int(row.get("beats", 0)),
        int(row.get("key") or 0),
        int(row.get("staff", 0)),
        row.get("voice", ""),
        row.get("chord", ""),
    )


def write_truth(truth: Truth, path: Path) -> None:
    """Write a full truth."""
    with path.open("w", encoding="utf-8", newline="") as file:
        print("#" + json.dumps({"played": truth.live, "symbols": truth.symbols}), file=file)
        table = csv.writer(file, delimiter="\t", lineterminator="\n")
        table.writerow(["seconds", "pitch", *FULL])
        for seconds, pitch, n in truth.played:
            cells = [""] * len(FULL)
            if n:
                times = Fraction(n.onset, QUARTER), Fraction(n.value, QUARTER)
                cells = [n.fifths, *times, int(n.downbeat), n.beats, n.key, n.staff, n.voice]
            table.writerow([f"{seconds:.4f}", pitch, *cells])
