"""The beats at which marks may stand."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import QUARTER, Bar, Metre


class Beats(NamedTuple):
    """Beats of about a quarter note: 2/2 has four, 6/8 two, and 5/8 two and a half."""

    edges: Ints  # ticks; one more than there are beats
    bar: Ints
    first: Bools  # whether the beat is a downbeat
    middle: Bools  # whether it begins the second half of a bar of four or more

    def at(self, ticks: Ints | Floats) -> Ints:
        """The beat that holds each time, or else the first or last."""
        return np.searchsorted(self.edges[1:-1], ticks, "right")


def beats_of(bars: Sequence[Bar]) -> Beats:
    start, downbeat, length, step = np.array(
        [(bar.start, bar.downbeat, bar.metre.length, _step(bar.metre)) for bar in bars]
    ).T
    skipped = (start - downbeat) // step
    counts = -((downbeat - np.append(start[1:], bars[-1].end)) // step) - skipped
    bar = np.repeat(np.arange(len(bars)), counts)
    place = np.arange(len(bar)) - (np.cumsum(counts) - counts - skipped)[bar]
    edges = np.maximum(downbeat[bar] + place * step[bar], start[bar])
    counted = edges - downbeat[bar]
    middle = (2 * counted == length[bar]) & (place > 1)
    return Beats(np.append(edges, bars[-1].end), bar, counted == 0, middle)


def _step(metre: Metre) -> int:
    return metre.beat if metre.compound and metre.lower >= 8 else QUARTER
