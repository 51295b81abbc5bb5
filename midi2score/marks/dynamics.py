"""Dynamics and hairpins, from each part's loudness.

A steady rise or fall is a hairpin, or a word if it is long. The rest is cut into stretches of one
level by a best path. The more uneven the playing, the larger and longer a change must be.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.marks.beats import Beats
from midi2score.marks.loudness import Loudness
from midi2score.marks.series import median, running_mean, running_median
from midi2score.model.columns import Floats
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Hairpin, Label

NAMES = ("pp", "p", "mp", "mf", "f", "ff")
LEVELS = np.array([33.0, 49, 64, 80, 96, 112])  # the velocities that notation programs give them

# Judgements, in velocity. Unevenness is the mean step from beat to beat, apart from steady slopes.
MIDDLES = (45, 84)  # a piece is shifted until the middle of its range lies between these
LEAST_CHANGE = 12
CHANGE_COST, UNEVEN_COST = 18, 11  # velocity times beats; the second for each unit of unevenness
OFF_DOWNBEAT = 1.15  # times the cost
LEAST_SWELL, UNEVEN_SWELL = 13, 2.4
MOST_STEP = 0.55  # of a swell, in one beat
MOST_ROUGHNESS = 0.15  # of a swell: the mean distance of the loudness from a straight line
LEAST_SLOPE, LONGEST_PAUSE = 0.3, 3  # a swell gains so much a beat, or pauses for so many
EVEN = 2.5  # with less unevenness than this, the loudness needs no smoothing
LONGEST_HAIRPIN, LONGEST_SWELL, LONGEST_REST = 16, 96, 4  # beats
REMINDER = 32 * QUARTER  # after so long a rest, the dynamic is given again


class Dynamics(NamedTuple):
    levels: tuple[Label, ...] = ()
    hairpins: tuple[Hairpin, ...] = ()
    words: tuple[Label, ...] = ()


def dynamics(parts: Sequence[Loudness | None], beats: Beats, *, hairpins: bool) -> list[Dynamics]:
    """The marks of each part. Levels count from the middle of the whole piece's range."""
    levels = [part.level for part in parts if part]
    if not levels:
        return [Dynamics()] * len(parts)
    ordered = np.sort(np.concatenate(levels))
    middle = (ordered[len(ordered) // 20] + ordered[-1 - len(ordered) // 20]) / 2
    shift = min(max(middle, MIDDLES[0]), MIDDLES[1]) - middle
    return [_of_part(part, shift, beats, hairpins) if part else Dynamics() for part in parts]


def _of_part(part: Loudness, shift: float, beats: Beats, hairpins: bool) -> Dynamics:
    steps = np.diff(part.level)
    uneven = float(np.minimum(np.abs(steps[1:]), np.abs(np.diff(steps))).sum()) / len(part.level)
    level = _without_accents(part.level)
    # A part that is turned up in the mix is not fortissimo throughout.
    level += min(shift, LEVELS[-2] - np.sort(level)[len(level) // 10])
    swells = list(_swells(level, part, uneven)) if hairpins else []
    marks = _levels(level, swells, _changes(level, part, beats, uneven), part)
    lines, words = [], []
    for first, last in swells:
        louder = level[last] > level[first]
        # The last level point is often the upbeat to a swell.
        start = int(part.onset[first + _is_downbeat(part, first + 1, beats)])
        if part.beat[last] - part.beat[first] > LONGEST_HAIRPIN:
            words.append(Label(start, "cresc." if louder else "dim."))
        else:
            lines.append(
                Hairpin(start, int(part.onset[last]), "crescendo" if louder else "diminuendo")
            )
    return Dynamics(tuple(marks), tuple(lines), tuple(words))


def _is_downbeat(part: Loudness, point: int, beats: Beats) -> bool:
    beat = part.beat[point]
    return bool(beats.first[beat] and beats.edges[beat] == part.onset[point])


def _without_accents(level: Floats) -> Floats:
    """Spikes are taken out, but not the top of a swell, which is reached by like steps."""
    smooth, steps = running_median(level), np.diff(level)
    arrives = np.zeros(len(level), bool)
    arrives[2:] = np.abs(steps[1:] - steps[:-1]) <= np.abs(steps[:-1]) / 3
    return np.where(arrives, level, smooth)


def _changes(level: Floats, part: Loudness, beats: Beats, uneven: float) -> list[int]:
    """Where a new stretch of one level begins."""
    if np.ptp(level) < LEAST_CHANGE:
        return []
    costs = np.abs(np.clip(level, LEVELS[0], LEVELS[-1])[:, None] - LEVELS)
    costs *= np.minimum(np.diff(part.onset, append=part.end[-1]) / QUARTER, 1)[:, None]
    opens = beats.first[part.beat[1:]] | (part.onset[1:] > part.end[:-1])
    tolls = (CHANGE_COST + UNEVEN_COST * uneven) * np.where(opens, 1, OFF_DOWNBEAT)
    path = best_path(costs, np.zeros((len(LEVELS), len(LEVELS))), tolls)
    changes: list[int] = (np.flatnonzero(np.diff(path)) + 1).tolist()
    return changes


def _swells(level: Floats, part: Loudness, uneven: float) -> Iterator[tuple[int, int]]:
    """The first and last point of each steady rise or fall."""
    least = LEAST_SWELL + UNEVEN_SWELL * uneven
    if np.ptp(level) < least:
        return
    smooth = level if uneven < EVEN else running_mean(level, 1)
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
        low, high = (
            (index if value < values[low] else low),
            (index if value > values[high] else high),
        )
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


def _levels(
    level: Floats, swells: list[tuple[int, int]], changes: list[int], part: Loudness
) -> Iterator[Label]:
    """A mark for each stretch that differs from the last, and for where a swell arrives."""
    swelling = np.zeros(len(level), bool)
    for first, last in swells:
        swelling[first + 1 : last + 1] = True
    # A dynamic waits for the next note.
    strikes = np.append(np.flatnonzero(part.struck), len(level))
    next_strike = strikes[strikes.searchsorted(np.arange(len(level)))].tolist()
    starts, arrivals = {first for first, _ in swells}, {next_strike[last] for _, last in swells}
    entries = set((np.flatnonzero(part.onset[1:] - part.end[:-1] >= REMINDER) + 1).tolist())
    changes = [next_strike[cut] for cut in changes if not swelling[cut] and cut - 1 not in entries]
    cuts = sorted({0, *changes, *arrivals, *entries} - {len(level)})
    ends = sorted({*cuts, *(first + 1 for first in starts), len(level)})
    following = dict(pairwise(ends))
    shown, name = -np.inf, ""
    for cut in cuts:
        end = following[cut]
        usual = median(level[cut:end])
        new = NAMES[np.abs(LEVELS - usual).argmin()]
        changed = new != name and abs(usual - shown) >= LEAST_CHANGE
        # The top of a swell that turns at once needs no mark, unless it has gone far.
        passing = cut in arrivals and end - cut <= 2 and abs(usual - shown) < 2.5 * LEAST_CHANGE
        if (changed and not (passing and end < len(level))) or cut in entries:
            shown, name = (usual, new) if changed else (shown, name)
            yield Label(int(part.onset[cut]), name)
