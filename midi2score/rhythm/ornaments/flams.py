"""Flams and drags in sequenced drums: one or two strokes just before another on the same drum."""

from collections.abc import Iterator, Set

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign, distance_to_grid
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import true_runs
from midi2score.rhythm.ornaments.signed import NEAR_TICKS, Ornament

# Judgements.
SLOWEST_SECONDS, SLOWEST_TICKS = 0.075, 0.115 * QUARTER  # between the strokes: less than a 32nd
MOST_STROKES = 4  # a ruff; more are a roll
CLEAR = 1.5  # the strokes before and after are at least so many of its steps away


def find_flams(notes: PlayedNotes, ticks: Floats, taken: Set[int]) -> Iterator[Ornament]:
    """The last stroke is the main one. It is written where the group meets the grid."""
    order = np.argsort(notes.pitch, kind="stable")
    gaps = np.where(np.diff(notes.pitch[order]), np.inf, np.diff(ticks[order]))
    quick = (gaps < SLOWEST_TICKS) & (np.diff(notes.onset_seconds[order]) < SLOWEST_SECONDS)
    around = np.pad(gaps, 1, constant_values=np.inf)
    for start, stop in true_runs(quick & (gaps > 0)):
        *graces, main = rows = order[start : stop + 1].tolist()
        alone = min(around[start], around[stop + 1]) > CLEAR * gaps[start:stop].max()
        if alone and len(rows) <= MOST_STROKES and taken.isdisjoint(rows):
            away = np.minimum(*(distance_to_grid(ticks[rows], QUARTER / n) for n in (4, 3)))
            first = main if away[-1] < away.min() + NEAR_TICKS / 2 else rows[away.argmin()]
            yield Ornament(first, main, {main: Sign.NONE}, graces=graces)
