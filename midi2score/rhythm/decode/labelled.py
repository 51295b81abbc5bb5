"""What the decoder makes of each played note."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.network.encoder import Outputs, probabilities
from midi2score.network.labels import WRITTEN


class Labelled(NamedTuple):
    """By the rows of the network's input."""

    onset: Ints  # ticks
    doubt: Floats  # the probability that the gap before it is another
    role: Matrix  # probabilities
    swing: Matrix  # the probability that the music swings
    left: Matrix  # the log odds of the left hand
    value: Matrix  # the log probabilities of `labels.VALUES`
    scale: Floats  # the written ticks in a plain one

    @property
    def solid(self) -> Bools:
        """The notes that are in time; or all, if none is."""
        written: Bools = self.role.argmax(axis=1) == WRITTEN
        return written | (not written.any())

    @classmethod
    def of(cls, outputs: Outputs, scale: float | Floats) -> "Labelled":
        """With no onsets yet."""
        zeros, hand = np.zeros(len(outputs["gap"])), outputs["hand"].astype(np.float32)
        return cls(
            zeros.astype(np.int64),
            zeros,
            probabilities(outputs, "role"),
            probabilities(outputs, "swing")[:, 1],
            hand[:, 1] - hand[:, 0],
            outputs["value"].astype(np.float32),
            zeros + scale,
        )

    @classmethod
    def join(cls, parts: Sequence["Labelled"]) -> "Labelled":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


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
