"""Dynamics and hairpins, from each part's loudness.

A steady rise or fall is a hairpin, or a word if it is long. The rest is cut into stretches of one
level by a best path. The more uneven the playing, the larger and longer a change must be.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.marks.beats import Beats
from midi2score.marks.loudness import Loudness
from midi2score.marks.series import median, running_median
from midi2score.marks.swells import find_swells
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
FAR_SWELL, PASSING = 30, 3  # the second in points of the loudness
LONGEST_HAIRPIN = 16  # beats
REMINDER = 32 * QUARTER  # after so long a rest, the dynamic is given again


class Dynamics(NamedTuple):
    levels: tuple[Label, ...] = ()
    hairpins: tuple[Hairpin, ...] = ()
    words: tuple[Label, ...] = ()


class _PartLoudness(NamedTuple):
    loudness: Loudness
    level: Floats  # without its accents, and shifted with the whole piece
    uneven: float


def dynamics(parts: Sequence[Loudness | None], beats: Beats, *, hairpins: bool) -> list[Dynamics]:
    """The marks of each part. Levels count from the middle of the whole piece's range."""
    levels = [part.level for part in parts if part]
    if not levels:
        return [Dynamics()] * len(parts)
    ordered = np.sort(np.concatenate(levels))
    middle = (ordered[len(ordered) // 20] + ordered[-1 - len(ordered) // 20]) / 2
    shift = min(max(middle, MIDDLES[0]), MIDDLES[1]) - middle
    heard = [_heard(part, shift) for part in parts if part]
    marks = map(_of_part, heard, _changes(heard, beats), repeat(beats), repeat(hairpins))
    return [next(marks) if part else Dynamics() for part in parts]


def _heard(part: Loudness, shift: float) -> _PartLoudness:
    steps = np.diff(part.level)
    uneven = float(np.minimum(np.abs(steps[1:]), np.abs(np.diff(steps))).sum()) / len(part.level)
    level = _without_accents(part.level)
    # A part that is turned up in the mix is not fortissimo throughout.
    level += min(shift, LEVELS[-2] - np.sort(level)[len(level) // 10])
    return _PartLoudness(part, level, uneven)


def _of_part(heard: _PartLoudness, changes: list[int], beats: Beats, hairpins: bool) -> Dynamics:
    part, level, uneven = heard
    swells = list(find_swells(level, part, uneven)) if hairpins else []
    marks = _levels(level, swells, changes, part)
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


def _changes(parts: Sequence[_PartLoudness], beats: Beats) -> list[list[int]]:
    """For each part, where a new stretch of one level begins.

    One path runs through all the parts, and changes for free between them. That is faster.
    """
    sizes = np.array([len(part.level) for part in parts])
    firsts = sizes.cumsum() - sizes
    beat, onset, end, _, _ = map(np.concatenate, zip(*(p.loudness for p in parts), strict=True))
    level, until = np.concatenate([part.level for part in parts]), np.append(onset[1:], 0)
    until[firsts - 1] = end[firsts - 1]
    costs = np.abs(np.clip(level, LEVELS[0], LEVELS[-1])[:, None] - LEVELS)
    costs *= np.minimum((until - onset) / QUARTER, 1)[:, None]
    transition_costs = (
        CHANGE_COST + UNEVEN_COST * np.array([part.uneven for part in parts])
    ).repeat(sizes)
    transition_costs[1:] *= np.where(
        beats.first[beat[1:]] | (onset[1:] > end[:-1]), 1, OFF_DOWNBEAT
    )
    transition_costs[firsts] = 0
    path = best_path(costs, np.zeros((len(LEVELS), len(LEVELS))), transition_costs[1:])
    return [
        (np.flatnonzero(np.diff(own)) + 1).tolist() if np.ptp(part.level) >= LEAST_CHANGE else []
        for part, own in zip(parts, np.split(path, firsts[1:]), strict=True)
    ]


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
        # A swell that turns back at once needs no mark at its top, unless it has gone far. Nor
        # does one that a new level cuts short.
        passing = cut in arrivals and end - cut <= PASSING and end < len(level)
        passing &= end in changes or abs(usual - shown) < FAR_SWELL
        if (changed and not passing) or cut in entries:
            shown, name = (usual, new) if changed else (shown, name)
            yield Label(int(part.onset[cut]), name)
