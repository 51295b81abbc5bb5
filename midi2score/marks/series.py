"""Small tools for series of numbers, which cost less on short ones than numpy's own."""

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints


def runs(flags: Bools) -> list[tuple[int, int]]:
    """The start and end of each run of true values.

    >>> runs(np.array([True, True, False, True]))
    [(0, 2), (3, 4)]
    """
    padded = np.concatenate(([False], flags, [False]))
    edges = np.flatnonzero(padded[1:] != padded[:-1]).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def median(values: Floats | Ints) -> float:
    """The middle value, or the higher of the two; 0 for no values."""
    return float(np.sort(values)[len(values) // 2]) if len(values) else 0.0


def running_median(values: Floats) -> Floats:
    """Of three: it takes out single spikes, and leaves steps and slopes as they are."""
    before, here, after = values[:-2], values[1:-1], values[2:]
    smooth = values.copy()
    smooth[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    return smooth


def running_mean(values: Floats, reach: int) -> Floats:
    """Of each value with so many on each side, as far as there are any."""
    totals, index = np.append(0, np.cumsum(values)), np.arange(len(values))
    first, end = np.maximum(index - reach, 0), np.minimum(index + reach + 1, len(values))
    means: Floats = (totals[end] - totals[first]) / (end - first)
    return means
