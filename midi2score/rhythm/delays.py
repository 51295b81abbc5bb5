"""Move back onto the grid a file, or a part, that lies a constant time away from it.

Recorders start late, and sequencers nudge a track for feel or for a sound that speaks slowly.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import TempoMap

# Judgements. Times are in quarter notes.
BINS = 240  # in a quarter note
TOLERANCE = 4  # bins either way
# How much an onset says for a shift, by the division of the quarter that it then falls on.
WEIGHTS = {6: 0.5, 4: 1.0, 3: 1.0, 2: 1.3, 1: 1.6}
LEAST_ONSETS = 16
MOST_ON_GRID_BEFORE, LEAST_ON_GRID_AFTER = 0.3, 0.75
FILE_REACH, PART_REACH = 0.5, 0.2


def without_delays(parts: Sequence[PlayedPart], tempo_map: TempoMap) -> tuple[PlayedPart, ...]:
    """The parts, each moved by the file's delay and by its own."""
    onsets = [np.unique(part.notes.onset_quarters) for part in parts]
    shared = _delay(np.concatenate(onsets), FILE_REACH)
    delays = [shared + _delay(own - shared, PART_REACH) for own in onsets]
    return tuple(
        replace(part, notes=part.notes.moved(-delay, tempo_map)) if delay else part
        for part, delay in zip(parts, delays, strict=True)
    )


def _delay(quarters: Floats, reach: float) -> float:
    """0, unless the onsets are off the grid as they stand and on it when moved."""
    phases = np.rint(quarters * BINS).astype(np.int64) % BINS
    weights = _grid_weights()
    if len(quarters) < LEAST_ONSETS or np.mean(weights[phases] >= 1) > MOST_ON_GRID_BEFORE:
        return 0.0
    shifts = np.arange(-round(reach * BINS), round(reach * BINS) + 1)
    shares = np.bincount(phases, minlength=BINS) / len(phases)
    best = shifts[(weights[(np.arange(BINS) - shifts[:, None]) % BINS] @ shares).argmax()]
    on_grid = weights[(phases - best) % BINS] >= 1
    if on_grid.mean() < LEAST_ON_GRID_AFTER:
        return 0.0
    moved = quarters[on_grid] - best / BINS
    return float(best / BINS + np.median(moved - np.rint(moved * 12) / 12))


def _grid_weights() -> Floats:
    weights = np.zeros(BINS)
    for division, weight in WEIGHTS.items():
        points = np.arange(0, BINS, BINS // division)
        weights[points[:, None] + np.arange(-TOLERANCE, TOLERANCE + 1)] = weight
    return weights
