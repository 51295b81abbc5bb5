"""Move back onto the grid a file, or a part, that lies a constant time away from it.

Recorders start late, and sequencers nudge a track for feel or for a sound that speaks slowly.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import PlayedNotes, TempoMap

# Judgements. Times are in quarter notes.
BINS = 240  # in a quarter note
TOLERANCE = 4  # bins either way
# How much an onset says for a shift, by the division of the quarter that it then falls on.
WEIGHTS = {6: 0.5, 4: 1.0, 3: 1.0, 2: 1.3, 1: 1.6}
SHIFT_COST = 0.1  # for a quarter note, against the mean weight
OPENING_BONUS = 0.05  # for putting the first note on a beat
LEAST_FIT_FACTOR = 1.2  # by which a shift must raise that weight
LEAST_ONSETS = 16
# Shares of the notes. Few may be on eighths as they are; when moved, most must be on sixteenths or
# triplet eighths, and of one part many more than before, since it may play off the beat.
MOST_ON_EIGHTHS, LEAST_ON_GRID, LEAST_GAIN = 0.3, 0.75, 0.2
FILE_REACH, PART_REACH = 0.5, 0.2


def file_delay(parts: Sequence[PlayedPart]) -> float:
    """Quarter notes by which all the music lies after the file's grid."""
    notes = PlayedNotes.join([part.notes for part in parts])
    if _on_eighths(notes) > MOST_ON_EIGHTHS:
        return 0.0
    # Where the parts have delays of their own, the fullest one stands for the file.
    fullest = max((part.notes for part in parts), key=len)
    return _delay(notes, FILE_REACH, 0) or _delay(fullest, FILE_REACH, 0)


def without_own_delays(parts: Sequence[PlayedPart], tempo_map: TempoMap) -> list[PlayedPart]:
    """The parts, each moved onto the grid if it lies a constant time away."""
    delays = [_delay(part.notes, PART_REACH, LEAST_GAIN) for part in parts]
    return [
        replace(part, notes=part.notes.moved(-delay, tempo_map)) if delay else part
        for part, delay in zip(parts, delays, strict=True)
    ]


def _delay(notes: PlayedNotes, reach: float, gain: float) -> float:
    """0, unless the notes are off the grid, and on it when moved."""
    quarters = notes.onset_quarters
    if _on_eighths(notes) > MOST_ON_EIGHTHS or len(np.unique(quarters)) < LEAST_ONSETS:
        return 0.0
    phases, weights = np.rint(quarters * BINS).astype(np.int64) % BINS, _grid_weights()
    shifts = np.arange(-round(reach * BINS), round(reach * BINS) + 1)
    # Long notes are the likeliest to begin on a beat.
    lengths = np.minimum(notes.release_quarters - notes.onset_quarters, 2)
    shares = np.bincount(phases, lengths, BINS) / lengths.sum()
    fits = weights[(np.arange(BINS) - shifts[:, None]) % BINS] @ shares
    opens_on_beat = weights[(phases[quarters.argmin()] - shifts) % BINS] == WEIGHTS[1]
    best = shifts[
        (fits + OPENING_BONUS * opens_on_beat - SHIFT_COST * np.abs(shifts) / BINS).argmax()
    ]
    if fits.max() < LEAST_FIT_FACTOR * fits[shifts == 0]:
        return 0.0
    on_grid = weights[(phases - best) % BINS] >= 1
    if on_grid.mean() < max(LEAST_ON_GRID, np.mean(weights[phases] >= 1) + gain):
        return 0.0
    moved = quarters[on_grid] - best / BINS
    return float(best / BINS + np.median(moved - np.rint(moved * 12) / 12))


def _on_eighths(notes: PlayedNotes) -> float:
    eighths = 2 * notes.onset_quarters
    return float(np.mean(np.abs(eighths - np.rint(eighths)) <= 2 * TOLERANCE / BINS))


@cache
def _grid_weights() -> Floats:
    weights = np.zeros(BINS)
    for division, weight in WEIGHTS.items():
        points = np.arange(0, BINS, BINS // division)
        weights[points[:, None] + np.arange(-TOLERANCE, TOLERANCE + 1)] = weight
    return weights
