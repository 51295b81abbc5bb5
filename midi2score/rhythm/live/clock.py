"""The clock that a player kept, from the times of the written onsets."""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER


def onset_clock(seconds: Floats, onset: Ints, seconds_a_tick: float) -> Clock:
    """A clock through the mean time of each written onset, and on at the pace of the last few.

    The pace given serves where there is one onset only.
    """
    ticks, rows = np.unique(onset, return_inverse=True)
    times = np.bincount(rows, seconds) / np.bincount(rows)
    rising = times > np.maximum.accumulate(np.append(-np.inf, times[:-1])) + 1e-4
    times, ticks = times[rising], ticks[rising]
    before = after = seconds_a_tick
    if reach := min(6, len(times) - 1):
        before = (times[reach] - times[0]) / (ticks[reach] - ticks[0])
        after = (times[-1] - times[-1 - reach]) / (ticks[-1] - ticks[-1 - reach])
    return Clock(
        np.concatenate([[times[0] - before * QUARTER], times, [times[-1] + after * QUARTER]]),
        np.concatenate([[ticks[0] - QUARTER], ticks, [ticks[-1] + QUARTER]]).astype(float),
    )
