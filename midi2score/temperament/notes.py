"""Joins sure peaks into notes: the second half of the conservative transcription."""

from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Columns, Floats, Ints
from midi2score.temperament.peaks import HOP_SECONDS, Peaks

SHORTEST_HEARD = 0.3  # seconds; one of the paper's four settings


@dataclass(frozen=True, eq=False)
class HeardNotes(Columns):
    """Notes in order of onset. `pitch` counts semitones as they sound, with 69 near 440 Hz."""

    onset_seconds: Floats
    release_seconds: Floats


def grid_offset(peaks: Peaks) -> float:
    """How many cents, from -50 to 50, the recording's semitones lie above those of 440 Hz."""
    return float(np.angle(np.exp(2j * np.pi * peaks.cents / 100).sum()) * 100 / (2 * np.pi))


def semitones(peaks: Peaks, offset: float) -> Ints:
    return np.round((peaks.cents - offset) / 100).astype(np.int64)


def transcribe(peaks: Peaks, offset: float) -> HeardNotes:
    """Join the peaks that stay on one semitone from frame to frame, and keep the long runs."""
    pitch = semitones(peaks, offset)
    order = np.lexsort((peaks.frame, pitch))
    pitch, frame = pitch[order], peaks.frame[order]
    begins = np.ones(len(pitch), bool)
    begins[1:] = (np.diff(pitch) != 0) | (np.diff(frame) > 1)
    ends = np.roll(begins, -1)
    seconds = frame.astype(np.float64) * HOP_SECONDS
    runs = HeardNotes(
        pitch[begins], seconds[begins], (frame[ends] + 1).astype(np.float64) * HOP_SECONDS
    )
    runs = runs.take(runs.release_seconds - runs.onset_seconds >= SHORTEST_HEARD)
    return runs.take(np.argsort(runs.onset_seconds, kind="stable"))
