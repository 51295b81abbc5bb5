"""Small tools for series of numbers, which cost less on short ones than numpy's own."""

import numpy as np

from midi2score.model.columns import Floats, Ints


def median(values: Floats | Ints) -> float:
    """The middle value, or the higher of the two; 0 for no values."""
    return float(np.sort(values)[len(values) // 2]) if len(values) else 0.0


def running_median(values: Floats) -> Floats:
    """Of three: it takes out single spikes, and leaves steps and slopes as they are."""
    before, here, after = values[:-2], values[1:-1], values[2:]
    smooth = values.copy()
    smooth[1:-1] = np.maximum(np.minimum(before, here), np.minimum(np.maximum(before, here), after))
    return smooth
