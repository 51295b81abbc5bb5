"""Estimates a note's pitch from its partials, which a stiff string stretches upwards.

Partial k lies at k * f0 * sqrt(1 + B * k**2). In cents above k * f0 that is, for a harpsichord's
small B, proportional to k**2. Every table here is notes by partials, in cents from the harmonic
series on the note's semitone, with NaN for a partial that was not found.
"""

from collections.abc import Callable

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.temperament.partials import PARTIALS

# From the table and each note's semitone to the note's cents, and each partial's miss of the fit.
Estimator = Callable[[Floats, Ints], tuple[Floats, Floats]]

DROPPED_PARTIALS = 3  # by the paper's method L
SIMILAR_STRINGS = 6  # semitones within which strings are about equally stiff
EXACT_FIT_CENTS = 0.1  # partials that fit this closely show their own string's stiffness


def row_medians(table: Floats) -> Floats:
    """The median of each row's numbers, or NaN where it has none."""
    ordered, count = np.sort(table), np.isfinite(table).sum(axis=1)
    rows = np.arange(len(table))
    return np.asarray(ordered[rows, (count - 1) // 2] + ordered[rows, count // 2]) / 2


def median(table: Floats, pitch: Ints) -> tuple[Floats, Floats]:
    """The paper's method M: the median of f_k / k, which takes the stretch to be negligible."""
    cents = row_medians(table)
    return cents, table - cents[:, None]


def line(table: Floats, pitch: Ints) -> tuple[Floats, Floats]:
    """The paper's method L: a line through f_k / k, less its worst points, read at k = 1."""
    kept = np.isfinite(table)
    fitted = _least_squares(table, kept.astype(float))
    for _ in range(DROPPED_PARTIALS):
        worst = np.where(kept, np.abs(table - fitted), -1).argmax(axis=1)
        spare = np.flatnonzero(kept.sum(axis=1) > 2)
        kept[spare, worst[spare]] = False
        fitted = _least_squares(table, kept.astype(float))
    return fitted[:, 0], table - fitted


def stiff(table: Floats, pitch: Ints) -> tuple[Floats, Floats]:
    """Fit the stiff string's equation: take the stretch out of each partial, then the median.

    A note's stretch is the median slope between its partials. Other notes disturb it, so unless
    the fit is exact, the median over the notes of similar strings is used.
    """
    squares = PARTIALS**2
    low, high = np.triu_indices(len(squares), 1)
    own = row_medians((table[:, high] - table[:, low]) / (squares[high] - squares[low]))
    shared = np.zeros(len(own))
    for key in np.unique(pitch):
        similar = own[(np.abs(pitch - key) <= SIMILAR_STRINGS) & np.isfinite(own)]
        shared[pitch == key] = max(np.median(similar), 0) if len(similar) else 0
    _, misses = median(table - np.outer(own, squares), pitch)
    exact = row_medians(np.abs(misses)) < EXACT_FIT_CENTS
    exact &= np.isfinite(table).sum(axis=1) >= len(squares) // 2  # a few points fit any curve
    return median(table - np.outer(np.where(exact, own, shared), squares), pitch)


def _least_squares(table: Floats, weights: Floats) -> Floats:
    """Each row's straight line, at every partial."""
    share = weights / weights.sum(axis=1, keepdims=True)
    values = np.nan_to_num(table)
    across = PARTIALS - (share @ PARTIALS)[:, None]
    slope = (share * across * values).sum(1) / np.maximum((share * across**2).sum(1), 1e-9)
    return np.asarray((share * values).sum(1, keepdims=True) + slope[:, None] * across)


ESTIMATORS: dict[str, Estimator] = {"stiff": stiff, "median": median, "line": line}
