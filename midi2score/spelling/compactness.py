"""Honingh's compactness model. The lattice point (x, y) is x fifths and y major thirds from C."""

from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import combinations
from typing import Annotated, ClassVar

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.names import CENTRE, alteration_of, place_from
from midi2score.spelling.protocol import Notes
from midi2score.spelling.settings import Between

REACH = 18  # the greatest squared distance tried from a block's lowest pitch class
DIGITS = 9  # distances that agree to this many decimal places are tied


@dataclass(frozen=True)
class Compactness:
    """Names a few notes at a time so that they lie closest on a lattice of fifths and thirds."""

    source: ClassVar[str] = "Honingh, Pitch spelling: investigating reductions of the search space"
    n: Annotated[int, Between(1, 7), "notes in a block"] = 6

    def spell(self, notes: Notes) -> list[int]:
        classes = (notes.pitch % 12).tolist()
        fifths: list[int] = []
        previous = earlier = 0.0  # the last block's mean place, and the sum of those before it
        for number, start in enumerate(range(0, len(classes), self.n)):
            block = classes[start : start + self.n]
            if number == 0:
                names = min(_candidates(block, CENTRE), key=_plainness)
            else:
                target = (previous + earlier / (number - 1)) / 2 if number > 1 else previous
                names = min(_candidates(block, target), key=lambda c: _nearness(c, target))
                earlier += previous
            previous = sum(names) / len(names)
            fifths += names
        return fifths


def _plainness(names: list[int]) -> tuple[float, ...]:
    return sum(abs(alteration_of(name)) for name in names), *_nearness(names, CENTRE)


def _nearness(names: list[int], target: float) -> tuple[float, ...]:
    mean = sum(names) / len(names)
    return round(abs(mean - target), DIGITS), round(abs(mean - CENTRE), DIGITS), mean


def _candidates(block: list[int], target: float) -> list[list[int]]:
    """Each most compact spelling, at its nearest positions below and above `target`."""
    lowest = min(block)
    counts = tuple(sorted(Counter(pitch_class - lowest for pitch_class in block).items()))
    candidates = []
    for shape in _most_compact(counts):
        offsets = [shape[pitch_class - lowest] for pitch_class in block]
        below = place_from(lowest, int((target - sum(offsets) / len(block)) // 1) - 11)
        candidates += [[base + offset for offset in offsets] for base in (below, below + 12)]
    return candidates


@lru_cache(maxsize=20_000)
def _most_compact(counts: tuple[tuple[int, int], ...]) -> list[dict[int, int]]:
    """Fifths above the lowest class for each interval above it, in each most compact shape."""
    intervals = [interval for interval, _ in counts]
    spread = np.zeros([len(_points(interval)) for interval in intervals])  # an axis for each class
    for (i, (one, many)), (j, (other, more)) in combinations(enumerate(counts), 2):
        axes = [size if axis in (i, j) else 1 for axis, size in enumerate(spread.shape)]
        spread += many * more * _distances(one, other).reshape(axes)
    shapes = {
        tuple(int(_points(i)[point] @ (1, 4)) for i, point in zip(intervals, best, strict=True))
        for best in np.argwhere(spread <= spread.min() + 10.0**-DIGITS)
    }
    return [dict(zip(intervals, shape, strict=True)) for shape in sorted(shapes)]


@cache
def _points(semitones: int) -> Ints:
    """The lattice points that lie this interval above the origin."""
    if semitones == 0:
        return np.zeros((1, 2), np.int64)
    x, y = grid = np.mgrid[-REACH:REACH, -REACH:REACH].reshape(2, -1)
    near: Ints = grid.T[(x * x + y * y <= REACH) & ((7 * x + 4 * y) % 12 == semitones)]
    return near


@cache
def _distances(one: int, other: int) -> Floats:
    distances: Floats = np.linalg.norm(_points(one)[:, None] - _points(other), axis=2)
    return distances
