"""Read a folder of MusicXML scores into arrays.

Times are ticks (`QUARTER` to the quarter note), ties are merged and pitches are sounding ones.
Repeats are not unfolded, and notes that are not printed are left out.
"""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from midi2score import musicxml
from training import cache, folders

VERSION = "scores1"  # of the tables in the cache

NOTE = np.dtype(
    [
        ("pitch", "i2"),
        ("fifths", "i2"),  # the name on the line of fifths: F is -1, C is 0
        ("onset", "i8"),
        ("value", "i8"),  # 0 for a grace note
        ("part", "i2"),
        ("staff", "i2"),  # within the part, from 0
        ("voice", "i2"),  # the file's own number, within the part
        ("key", "i2"),  # the signature in force
        ("signs", "i2"),  # of `Sign`
        ("slurred", "?"),
        ("fermata", "?"),
    ]
)
BAR = np.dtype(
    [
        ("start", "i8"),
        ("length", "i8"),
        ("upper", "i2"),
        ("lower", "i2"),
        ("overfull", "?"),  # a cadenza or a fault of encoding: its rhythm is not to be learnt
    ]
)
TEMPO = np.dtype([("onset", "i8"), ("quarters_per_minute", "f8")])


@dataclass(frozen=True)
class Piece(folders.Source):
    notes: np.ndarray  # of NOTE, by onset; grace notes first and in written order, then by pitch
    bars: np.ndarray  # of BAR
    tempos: np.ndarray  # of TEMPO; may be empty
    staves: tuple[int, ...]  # how many each part has
    openings: tuple[int, ...]  # the bars that are numbered afresh, or follow a final barline

    @property
    def in_overfull_bar(self) -> np.ndarray:
        """For each note, whether it begins in an overfull bar."""
        bar = np.searchsorted(self.bars["start"], self.notes["onset"], "right") - 1
        return self.bars["overfull"][bar]


def load(folder: Path) -> list[Piece]:
    """Every score of a folder, by name."""
    paths = folders.files(folder, *(f"*{suffix}" for suffix in musicxml.SUFFIXES))
    return [
        Piece(
            *folders.label(path),
            tables["notes"],
            tables["bars"],
            tables["tempos"],
            tuple(tables["staves"].tolist()),
            tuple(tables["openings"].tolist()),
        )
        for path, tables in zip(paths, cache.read_all(paths, _read, VERSION), strict=True)
    ]


def _read(path: Path) -> cache.Tables:
    score = musicxml.read(musicxml.parse(path), hidden_notes=False)
    notes = [_row(note) for note in score.notes]
    notes.sort(key=lambda row: (row[2], row[3] and row[0]))
    bars = [
        (round(m.start), round(m.start + m.length) - round(m.start), m.upper, m.lower, m.overfull)
        for m in score.measures
    ]
    openings = [
        index
        for index, (before, measure) in enumerate(pairwise(score.measures), 1)
        if before.final or measure.number in ("0", "1")
    ]
    tempos = {round(onset): tempo for onset, tempo in score.tempos.items()}
    return {
        "notes": np.array(notes, NOTE),
        "bars": np.array(bars, BAR),
        "tempos": np.array(sorted(tempos.items()), TEMPO),
        "staves": np.array(score.staves, int),
        "openings": np.array(openings, int),
    }


def _row(note: musicxml.NotatedNote) -> tuple[int, ...]:
    voice = int(note.voice) if note.voice.strip().isdecimal() else 0
    return (
        *(note.pitch, note.fifths, round(note.onset), round(note.value), note.part, note.staff),
        *(voice, note.key, note.signs, note.slurred, note.fermata),
    )
