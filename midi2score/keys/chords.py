"""Group notes into chords, and count pitch classes around them. Both tonal networks read these.

Notes are sorted by onset, and times are in seconds.
"""

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats, Ints

CHORD_SPREAD = 0.055  # seconds within which notes count as struck together; a judgement


def group_chords(onset: Floats) -> Ints:
    """Each note's chord, counted from 0."""
    opens = np.append(True, onset[1:] > onset[:-1] + CHORD_SPREAD)
    firsts = np.flatnonzero(opens)
    ends = np.append(firsts[1:], len(onset))
    spread = onset[ends - 1] > onset[firsts] + CHORD_SPREAD  # runs of notes too long for one chord
    if spread.any():
        following = np.searchsorted(onset, onset + CHORD_SPREAD, "right").tolist()
        for row, end in zip(firsts[spread].tolist(), ends[spread].tolist(), strict=True):
            while (row := following[row]) < end:
                opens[row] = True
    return np.cumsum(opens) - 1


def shares_around(weights: Matrix, reaches: tuple[int, ...]) -> Matrix:
    """For each reach, two tables: each column's share in the rows before, and in those after."""
    totals = np.concatenate([np.zeros((1, 12)), np.cumsum(weights, 0, np.float64)])
    rows, reach = np.arange(len(weights)), np.array(reaches)[:, None]
    sums = np.empty((2 * len(reaches), *weights.shape), np.float32)
    sums[::2] = totals[1:] - totals.take(rows - reach, 0, mode="clip")
    sums[1::2] = totals.take(rows + reach + 1, 0, mode="clip") - totals[:-1]
    return root_shares(sums)


def root_shares(weights: Matrix) -> Matrix:
    """Square roots of each row's shares, which keep a rare note apart from an absent one."""
    total = weights @ np.ones((12, 1), np.float32) + np.float32(1e-6)
    shares: Matrix = np.sqrt(3 * np.maximum(weights, 0) / total)
    return shares
