"""Sums over the neighbours of each row of a table, and its runs of true values."""

import numpy as np
from numpy.typing import NDArray

from midi2score.model.columns import Bools, Floats, Ints

Features = NDArray[np.float32]
Column = Floats | Ints | Bools | Features


def true_runs(flags: Bools) -> list[tuple[int, int]]:
    """The start and end of each run of true values.

    >>> true_runs(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    padded = np.concatenate(([False], flags, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def covered(starts: Ints, stops: Ints, count: int) -> Bools:
    """Whether each of so many places lies in some range. No range stops before it starts.

    >>> covered(np.array([1, 3]), np.array([3, 3]), 4).tolist()
    [False, True, True, False]
    """
    begun, ended = (np.bincount(edges, minlength=count) for edges in (starts, stops))
    return np.cumsum(begun - ended) > 0


def window_sum(values: Column, start: int, stop: int) -> Floats:
    """For each row i, the sum of rows i + start up to i + stop, as far as they exist."""
    sums = np.zeros((len(values) + 1, *values.shape[1:]))
    np.cumsum(values, axis=0, out=sums[1:])
    rows = np.arange(len(values))
    result: Floats = sums.take(rows + stop, 0, mode="clip") - sums.take(
        rows + start, 0, mode="clip"
    )
    return result


def local_mean(values: Column, radius: int) -> Floats:
    """Of each row with so many on each side, as far as there are any."""
    rows = np.arange(len(values))
    counts = np.minimum(rows + radius + 1, len(values)) - np.maximum(rows - radius, 0)
    means: Floats = (window_sum(values, -radius, radius + 1).T / counts).T
    return means
