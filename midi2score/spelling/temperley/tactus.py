"""The main level of beats, by dynamic programming over nine ranges of tempo at once.

A state is a beat's pip, a range, and the span in pips since the beat before.
"""

import numpy as np
from numpy.typing import NDArray

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.temperley.pips import PIP

Scores = NDArray[np.float32]  # single precision, as a state is kept for every pip

UNEVENNESS = 0.105  # for each pip beyond the first by which neighbouring spans differ
SHORTEST, LONGEST = np.rint(np.outer((0.4, 0.72), 1.1 ** np.arange(9)) / PIP).astype(np.int64)

_RANGE, _CHOICE = np.arange(len(SHORTEST))[:, None], np.arange((LONGEST - SHORTEST).max() + 1)
_SPAN = SHORTEST[:, None] + _CHOICE
_BARRED = np.where(LONGEST[:, None] < _SPAN, -np.inf, 0).astype(np.float32)
_WEIGHT = np.sqrt(PIP * (_SPAN[:, :, None] + _SPAN[:, None, :]) / 2).astype(np.float32)
_SLOPE = (UNEVENNESS * _CHOICE).astype(np.float32)


def unevenness(span: Ints, other: Ints) -> Floats:
    cost: Floats = UNEVENNESS * np.maximum(0, np.abs(span - other) - 1.0)
    return cost


_CHANGE = _BARRED[:, :, None] - unevenness(_CHOICE[:, None], _CHOICE).astype(np.float32)


def find_tactus(accent: Floats) -> Ints:
    """The pips of the best row of beats."""
    end, step = len(accent), int(SHORTEST.min())  # no beat in a step follows another in it
    scores = np.empty((end + step + _SPAN.max(), *_SPAN.shape), np.float32)
    scores[: _SPAN.max()] = -np.inf
    ahead = np.arange(step)[:, None, None] * _SPAN.size
    ahead = ahead + np.ravel_multi_index((_SPAN, _RANGE, _CHOICE), scores.shape)
    special = (accent > 0) | (np.arange(end) < 2 * LONGEST.max())
    for start in range(0, end, step):
        for pip in (start + np.flatnonzero(special[start : start + step])).tolist():
            scores[pip] = _arrivals(scores, pip, float(accent[pip])).max(axis=2)
        scores[start:].reshape(-1)[ahead] = _onward(scores[start : start + step], end - start)

    last = np.arange(max(0, end - LONGEST.max()), end)
    endings = np.where((end - last[:, None] <= LONGEST)[:, :, None], scores[last], -np.inf)
    row, tempo, choice = np.unravel_index(endings.argmax(), endings.shape)
    beats = [int(last[row])]
    while (before := beats[-1] - int(_SPAN[tempo, choice])) >= 0:
        choice = _arrivals(scores, beats[-1], float(accent[beats[-1]]))[tempo, choice].argmax()
        beats.append(before)
    return np.array(beats[::-1])


def _arrivals(scores: Scores, pip: int, accent: float) -> Scores:
    """The score of a beat here, by range, span, and the span before that."""
    before = pip - _SPAN
    earlier = scores[np.maximum(before, 0), _RANGE]
    arrivals: Scores = earlier + accent * _WEIGHT + _CHANGE
    if pip < 2 * LONGEST.max():
        second = earlier + (accent * np.sqrt(PIP * _SPAN) + _BARRED)[:, :, None]
        arrivals = np.where(before[:, :, None] < _SPAN[:, None, :], second, arrivals)
        arrivals = np.where(before[:, :, None] < 0, (accent + _BARRED)[:, :, None], arrivals)
    return arrivals


def _onward(scores: Scores, count: int) -> Scores:
    """The score of a beat with no accent, one span after each of these pips.

    The cost of a change of span grows in a straight line, so two running maxima find the best
    span to come from without trying every pair.
    """
    scores[count:] = -np.inf  # past the end
    near = scores.copy()
    np.maximum(near[..., 1:], scores[..., :-1], out=near[..., 1:])
    np.maximum(near[..., :-1], scores[..., 1:], out=near[..., :-1])
    from_shorter = np.maximum.accumulate(near + _SLOPE, axis=2) - _SLOPE
    from_longer = np.maximum.accumulate((near - _SLOPE)[..., ::-1], axis=2)[..., ::-1] + _SLOPE
    onward: Scores = np.maximum(from_shorter, from_longer) + _BARRED
    return onward
