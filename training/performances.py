"""Read real performances: pianists with a track for each hand, and drummers on a click."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from midi2score import midi
from midi2score.errors import InputError
from midi2score.model.performance import Performance
from midi2score.model.signatures import Metre
from training import cache, folders

VERSION = "1"  # of the tables in the cache

PLAYED = [
    ("pitch", "i2"),
    ("velocity", "i2"),
    ("onset_seconds", "f8"),
    ("release_seconds", "f8"),  # of the key: the pedal does not lengthen a note
]
ON_FILE_GRID = [("onset_quarters", "f8"), ("release_quarters", "f8")]
HAND_NOTE = np.dtype([*PLAYED, ("hand", "i2")])  # 0 is the right and 1 the left, like staves
DRUM_NOTE = np.dtype(PLAYED + ON_FILE_GRID)
PEDAL = np.dtype([("down_seconds", "f8"), ("up_seconds", "f8")])


@dataclass(frozen=True)
class PianoPerformance(folders.Source):
    path: Path
    notes: np.ndarray  # of HAND_NOTE, by onset and then pitch
    pedal: np.ndarray  # of PEDAL, in order; may be empty


@dataclass(frozen=True)
class DrumPerformance(folders.Source):
    path: Path
    notes: np.ndarray  # of DRUM_NOTE, by onset; the click's first downbeat is at 0
    quarters_per_minute: float
    metre: Metre


def load_hands(folder: Path) -> list[PianoPerformance]:
    """Every performance of a folder like `train-hands`, where the right hand's track is first."""
    paths = folders.files(folder, "*.mid")
    pieces = cache.read_all(paths, _read_hands, f"hands{VERSION}")
    return [
        PianoPerformance(*folders.label(path), path, **tables)
        for path, tables in zip(paths, pieces, strict=True)
    ]


def load_drums(folder: Path) -> list[DrumPerformance]:
    """Every performance of a folder like `train-drums`, whose files state the click."""
    paths = folders.files(folder, "*.mid")
    pieces = cache.read_all(paths, _read_drums, f"drums{VERSION}")
    return [
        DrumPerformance(
            *folders.label(path),
            path,
            tables["notes"],
            tables["tempo"].item(),
            Metre(*tables["metre"].tolist()),
        )
        for path, tables in zip(paths, pieces, strict=True)
    ]


def note_table(performance: Performance, dtype: np.dtype) -> np.ndarray:
    """A row for each note, with the played columns filled in and the others at 0."""
    notes = np.zeros(len(performance.notes), dtype)
    for name, _ in PLAYED + ON_FILE_GRID:
        if name in dtype.names:
            notes[name] = getattr(performance.notes, name)
    return notes


def pedal_table(performance: Performance) -> np.ndarray:
    """The presses of the pedal. One that several tracks repeat counts once."""
    presses = {(press.down_seconds, press.up_seconds) for press in performance.pedal}
    return np.array(sorted(presses), PEDAL)


def _read_hands(path: Path) -> cache.Tables:
    performance = midi.read(path)
    notes = note_table(performance, HAND_NOTE)
    tracks, notes["hand"] = np.unique(performance.notes.track, return_inverse=True)
    if len(tracks) != 2:
        raise InputError(f"has notes on {len(tracks)} tracks, not on one for each hand")
    return {"notes": notes, "pedal": pedal_table(performance)}


def _read_drums(path: Path) -> cache.Tables:
    performance = midi.read(path)
    if not performance.metres:
        raise InputError("states no time signature")
    metre = performance.metres[0].metre
    return {
        "notes": note_table(performance, DRUM_NOTE),
        "tempo": performance.tempo_map.quarters_per_minute[:1],
        "metre": np.array([metre.upper, metre.lower]),
    }
