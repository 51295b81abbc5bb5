"""Follow the pitch wheel: the pitch at which each note sounds, and the course of those that move.

The wheel's curve is cut into *runs*, in each of which one semitone is the nearest. A run is a
*level* if the pitch rests there. It is none if the pitch only passes through, or touches it at the
tip of a vibrato.
"""

from collections import Counter
from typing import NamedTuple

import numpy as np

from midi2score.midi.ids import later_id
from midi2score.midi.timeline import Timeline
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.limits import check_events
from midi2score.model.performance import Bend, Level

# Judgements.
PAST_HALFWAY = 0.2  # semitones: a quarter tone, or a transcriber's two thirds, stay with the key
IN_TUNE = 0.2  # semitones
STEADY_SHARE = 0.6  # of a run's time that is in tune; a straight glide has 0.4
SHORTEST_STEP_SECONDS = 0.06  # of a level that the wheel jumps to
SHORTEST_REST_SECONDS = 0.15  # of one that it glides to; half a period of vibrato is less
SHARE_OF_A_SHORT_NOTE = 0.4  # is also enough
LATE_SECONDS = 0.015  # a bend that comes so soon after a note, or before its end, is out of order


class _Runs(NamedTuple):
    semitones: Ints
    tick: Ints  # at which each begins
    start: Floats  # seconds
    end: Floats
    left: Floats  # when the pitch is last in tune
    reached: Floats  # when it is first in tune
    level: Bools
    shortest: Floats  # seconds for which a note must hold it


def nearest_semitone(semitones: Floats) -> Ints:
    return (np.sign(semitones) * np.floor(np.abs(semitones) + 0.5 - PAST_HALFWAY)).astype(np.int64)


def follow_wheel(
    ticks: Ints,
    semitones: Floats,
    onset: Ints,
    release: Ints,
    ids: Ints,
    taken: set[int],
    timeline: Timeline,
) -> tuple[Ints, dict[int, Bend]]:
    """The semitones by which each note is bent, and by id the course of those that move.

    `taken` holds all ids of the file, and gains those of the levels.
    """
    if not nearest_semitone(semitones).any():
        return np.zeros_like(onset), {}
    runs = _runs(np.append(-1, ticks), np.append(0.0, semitones), timeline)
    start, end = timeline.seconds(onset), timeline.seconds(release)
    slack = np.minimum(LATE_SECONDS, (end - start) / 4)
    first = np.searchsorted(runs.start, start + slack, "right") - 1
    last = np.maximum(np.searchsorted(runs.start, end - slack) - 1, first)
    check_events(int(np.sum(last - first)))
    shift, bends = runs.semitones[first], {}
    for row in np.flatnonzero(last > first).tolist():
        own = _Runs(*(column[first[row] : last[row] + 1] for column in runs))  # type: ignore[arg-type]
        bend = _course(own, start[row], end[row], int(ids[row]), int(onset[row]), taken)
        shift[row], bends[int(ids[row])] = bend.levels[0].semitones, bend
    return shift, bends


def _runs(ticks: Ints, semitones: Floats, timeline: Timeline) -> _Runs:
    seconds, nearest = timeline.seconds(ticks), nearest_semitone(semitones)
    until = np.append(seconds[1:], seconds[-1] + 1e6)
    firsts = np.flatnonzero(np.diff(nearest, prepend=nearest[0] + 1))
    start, end = seconds[firsts], np.append(seconds[firsts[1:]], until[-1])
    tuned = np.abs(semitones - nearest) <= IN_TUNE
    steady = np.add.reduceat((until - seconds) * tuned, firsts) >= STEADY_SHARE * (end - start)
    direction = np.sign(np.diff(semitones, prepend=0.0))
    wavers = np.add.reduceat(np.diff(direction, append=direction[-1]) != 0, firsts) > 2
    jump = np.abs(np.diff(semitones, prepend=-2.0))[firsts] > 1 - 2 * IN_TUNE
    shortest = np.where(jump & tuned[firsts], SHORTEST_STEP_SECONDS, SHORTEST_REST_SECONDS)
    reached = np.minimum.reduceat(np.where(tuned, seconds, np.inf), firsts)
    leaves = np.maximum.reduceat(np.where(tuned, until, -np.inf), firsts)
    return _Runs(
        nearest[firsts],
        ticks[firsts],
        start,
        end,
        np.where(np.isinf(leaves), end, leaves),
        np.where(np.isinf(reached), start, reached),
        (steady | wavers) & (end - start >= shortest),
        shortest,
    )


def _course(runs: _Runs, start: float, end: float, note: int, onset: int, taken: set[int]) -> Bend:
    heard = np.minimum(runs.end, end) - np.maximum(runs.start, start)
    enough = np.minimum(runs.shortest, SHARE_OF_A_SHORT_NOTE * (end - start))
    resting = np.flatnonzero(runs.level & (heard >= enough)).tolist()
    levels: list[Level] = []
    left = start
    for run in resting:
        semitones = int(runs.semitones[run])
        if not levels or semitones != levels[-1].semitones:
            made = later_id(note, int(runs.tick[run]) - onset, taken) if levels else note
            levels.append(Level(semitones, left, max(start, float(runs.reached[run])), made))
        left = max(start, float(runs.left[run]))
    if not levels:
        levels = [Level(_main_pitch(runs.semitones, heard), start, start, note)]
    # Where the pitch keeps coming back, it is the tip of a vibrato.
    visits = Counter(runs.semitones.tolist())
    first, last, top = int(runs.semitones[0]), int(runs.semitones[-1]), max(visits)
    return Bend(
        tuple(levels),
        start=first if visits[first] <= 2 or first == 0 else levels[0].semitones,
        end=last if visits[last] <= 2 else levels[-1].semitones,
        peak=top if visits[top] == 1 else 0,
    )


def _main_pitch(semitones: Ints, seconds: Floats) -> int:
    """Of a note that never rests: the key's own, if it is touched, or else the longest heard."""
    return 0 if (semitones == 0).any() else int(semitones[seconds.argmax()])
