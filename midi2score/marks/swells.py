"""Steady rises and falls in a part's loudness, as against steps and an uneven touch."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from midi2score.marks.loudness import Loudness
from midi2score.model.columns import Floats
from midi2score.model.windows import local_mean

# Judgements, in velocity.
LEAST_SWELL, UNEVEN_SWELL = 13, 2.4  # the second for each unit of unevenness
EVEN = 2.5  # with less unevenness than this, the loudness needs no smoothing
LEAST_SLOPE, LONGEST_PAUSE = 0.3, 3  # a swell gains so much a point, or pauses for so many
MOST_STEP = 0.55  # of a swell, from one point to the next
MOST_ROUGHNESS = 0.15  # of a swell: the mean distance of the loudness from a straight line
LONGEST_SWELL, LONGEST_REST = 96, 4  # beats


def find_swells(level: Floats, part: Loudness, uneven: float) -> Iterator[tuple[int, int]]:
    """The first and last point of each steady rise or fall."""
    least = LEAST_SWELL + UNEVEN_SWELL * uneven
    if np.ptp(level) < least:
        return
    smooth = level if uneven < EVEN else local_mean(level, 1)
    values, beat = smooth.tolist(), part.beat.tolist()
    rests = np.cumsum(np.append(0, np.diff(part.beat) > LONGEST_REST)).tolist()
    for turn, next_turn in pairwise(_turns(values, least / 2)):
        if abs(values[next_turn] - values[turn]) < least:
            continue
        for first, last in _slopes(values, turn, next_turn):
            size = abs(values[last] - values[first])
            if size < least or rests[first] != rests[last] or last - first < 2:
                continue
            own = level[first : last + 1]
            line = own[0] + (own[-1] - own[0]) / (last - first) * np.arange(len(own))
            if (
                beat[last] - beat[first] <= LONGEST_SWELL
                and np.abs(own[1:] - own[:-1]).max() <= MOST_STEP * size
                and np.abs(own - line).sum() <= MOST_ROUGHNESS * size * len(own)
            ):
                yield first, last


def _turns(values: list[float], least: float) -> list[int]:
    """The peaks and troughs in turn, each at least so far from the last."""
    turns, low, high, rising = [], 0, 0, None
    for index, value in enumerate(values):
        if value < values[low]:
            low = index
        if value > values[high]:
            high = index
        if rising is not True and value >= values[low] + least:
            turns.append(low)
            rising, high = True, index
        elif rising is not False and value <= values[high] - least:
            turns.append(high)
            rising, low = False, index
    return [*turns, high if rising else low]


def _slopes(values: list[float], first: int, last: int) -> Iterator[tuple[int, int]]:
    """The parts of a rise or fall that lie between its level stretches."""
    way = 1 if values[last] > values[first] else -1
    start = top = first
    for index in range(first + 1, last + 1):
        if way * (values[index] - values[top]) >= LEAST_SLOPE * (index - top):
            top = index
        elif top == start or index - top > LONGEST_PAUSE:
            yield start, top
            start = top = index
    yield start, top
