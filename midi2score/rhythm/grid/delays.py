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
LEAST_ONSETS = 16
MOST_ON_GRID_BEFORE, LEAST_ON_GRID_AFTER = 0.3, 0.75
FILE_REACH, PART_REACH = 0.5, 0.2


def without_delays(parts: Sequence[PlayedPart], tempo_map: TempoMap) -> tuple[PlayedPart, ...]:
    """The parts, each moved by the file's delay and by its own."""
    shared = _delay(PlayedNotes.join([part.notes for part in parts]), 0, FILE_REACH)
    delays = [shared + _delay(part.notes, shared, PART_REACH) for part in parts]
    return tuple(
        replace(part, notes=part.notes.moved(-delay, tempo_map)) if delay else part
        for part, delay in zip(parts, delays, strict=True)
    )


def _delay(notes: PlayedNotes, known: float, reach: float) -> float:
    """Beyond the `known` one: 0, unless the notes are off the grid, and on it when moved."""
    quarters = notes.onset_quarters - known
    phases = np.rint(quarters * BINS).astype(np.int64) % BINS
    weights = _grid_weights()
    if (
        np.mean(weights[phases] >= 1) > MOST_ON_GRID_BEFORE
        or len(np.unique(quarters)) < LEAST_ONSETS
    ):
        return 0.0
    shifts = np.arange(-round(reach * BINS), round(reach * BINS) + 1)
    # Long notes are the likeliest to begin on a beat.
    lengths = np.minimum(notes.release_quarters - notes.onset_quarters, 2)
    shares = np.bincount(phases, lengths, BINS) / lengths.sum()
    fits = weights[(np.arange(BINS) - shifts[:, None]) % BINS] @ shares
    best = shifts[(fits - SHIFT_COST * np.abs(shifts) / BINS).argmax()]
    on_grid = weights[(phases - best) % BINS] >= 1
    if on_grid.mean() < LEAST_ON_GRID_AFTER:
        return 0.0
    moved = quarters[on_grid] - best / BINS
    return float(best / BINS + np.median(moved - np.rint(moved * 12) / 12))


@cache
def _grid_weights() -> Floats:
    weights = np.zeros(BINS)
    for division, weight in WEIGHTS.items():
        points = np.arange(0, BINS, BINS // division)
        weights[points[:, None] + np.arange(-TOLERANCE, TOLERANCE + 1)] = weight
    return weights
