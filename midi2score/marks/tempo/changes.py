"""Which changes of tempo are worth a mark.

A lasting tempo gets a metronome mark. A departure from it is a short change, with a mark at each
end, if it is sudden and then holds for a while, and else a rit. or an accel. The more the pace
wanders from bar to bar, the larger a change must be, so ordinary rubato gets nothing.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.marks.series import median, running_median
from midi2score.marks.tempo.pace import Pace
from midi2score.model.columns import Floats
from midi2score.model.windows import local_mean, true_runs


class Margin(NamedTuple):
    """A difference of tempo: so much in strict time, and so many times the wandering besides."""

    strict: float
    wanderings: float

    def at(self, pace: Pace) -> float:
        return self.strict + self.wanderings * pace.wandering


# Judgements.
NEW_TEMPO = Margin(0.05, 6)
STEADY = Margin(0.02, 7)  # the range of a tempo that holds
DEPARTED = Margin(0.015, 1)
WORTH_A_MARK = Margin(0.13, 5)
LASTING_BARS, PLAYED_SHORT_BARS = 4, 2
LEAST_BEATS, PLAYED_BEATS = 2, 4  # of a rit.; a played accel. needs twice as many
LEANING, LEANING_BEATS = 0.002, 5
MOST_STEP = 0.35  # of a played rit. or accel., in one beat


class Slope(NamedTuple):
    """A rit. or an accel., in beats."""

    start: int
    end: int
    slower: bool


def lasting_tempos(pace: Pace) -> dict[int, float]:
    """The tempos that hold for some bars, by the beat where each begins."""
    tempo, bar_of = pace.tempo, pace.beats.bar
    if np.ptp(tempo) < STEADY.strict:
        return {0: median(tempo)}
    least, steady, by_bar = NEW_TEMPO.at(pace), STEADY.at(pace), pace.by_bar
    level = median(by_bar[:LASTING_BARS] if pace.wandering else tempo[pace.sounding.start :][:3])
    levels, bars = {0: level}, by_bar.tolist()
    for bar in range(1, len(bars) - LASTING_BARS + 1):
        if abs(bars[bar] - level) < least:
            continue
        ahead = sorted(bars[bar : bar + LASTING_BARS])
        if ahead[-1] - ahead[0] < steady and not ahead[0] - least < level < ahead[-1] + least:
            level, start = ahead[LASTING_BARS // 2], int(bar_of.searchsorted(bar))
            while not pace.wandering and start and abs(tempo[start - 1] - level) < 1e-3:
                start -= 1
            # One odd bar at the start is an upbeat or a count, not a tempo.
            levels[start if bar > bar_of[pace.sounding.start] + 1 else 0] = level
    return _as_heard(list(levels), pace) if pace.wandering else levels


def _as_heard(starts: list[int], pace: Pace) -> dict[int, float]:
    """The usual tempo of each played passage. One that is after all like the last joins it."""
    bar_of, by_bar = pace.beats.bar, pace.by_bar
    while True:
        spans = pairwise([*starts, len(bar_of)])
        levels = [median(by_bar[bar_of[start] : bar_of[end - 1] + 1]) for start, end in spans]
        steps = np.abs(np.diff(levels))
        if steps.min(initial=np.inf) >= NEW_TEMPO.at(pace) / 2:
            return dict(zip(starts, levels, strict=True))
        del starts[int(steps.argmin()) + 1]


def departures(pace: Pace, lasting: dict[int, float]) -> tuple[dict[int, float], list[Slope]]:
    """The metronome marks with those of the short changes among them, and the gradual changes."""
    marks, slopes = dict(lasting), []
    if np.ptp(pace.tempo) < WORTH_A_MARK.at(pace):
        return marks, []
    tempo = running_median(pace.tempo) if pace.wandering else pace.tempo
    smooth = local_mean(tempo, 1) if pace.wandering else tempo
    for first, stop in pairwise([*lasting, pace.sounding.stop]):
        first, home = max(first, pace.sounding.start), lasting[first]
        for start, end in _far_runs(pace, smooth[first:stop] - home):
            start, end, level = first + start, first + end, home
            while held := _short_change(pace, tempo[start:end] - level, start):
                level = median(tempo[held.start : held.stop])
                marks[held.start if held.start > pace.sounding.start else 0] = level
                start, end = held.stop, held.stop if pace.wandering else end
            if slope := _slope(pace, smooth[start:end] - level, start):
                slopes.append(slope)
            if level != home and end < stop:
                marks[end] = home
    return marks, slopes


def _far_runs(pace: Pace, away: Floats) -> list[tuple[int, int]]:
    """Each run of beats on one side of the tempo that somewhere gets far from it."""
    departed, far = (
        DEPARTED.at(pace),
        np.append(0, np.cumsum(np.abs(away) >= WORTH_A_MARK.at(pace))),
    )
    both = sorted(true_runs(away > departed) + true_runs(away < -departed))
    return [(start, end) for start, end in both if far[end] > far[start]]


def _short_change(pace: Pace, away: Floats, start: int) -> range | None:
    """The beats of a tempo that is taken at once and then held, if a departure opens with one."""
    if len(away) <= LEAST_BEATS:
        return None
    distance, bar_of = np.abs(away), pace.beats.bar
    bar = int(np.ptp(bar_of.searchsorted([bar_of[start], bar_of[start] + 1])))
    if not pace.wandering:
        held = int(np.argmax(np.append(np.abs(away - away[0]) > STEADY.strict, True)))
        # The first bar alone is an upbeat or a count.
        least = max(bar, LEAST_BEATS + 1) + (start == pace.sounding.start)
        far = distance[0] >= WORTH_A_MARK.strict
        return range(start, start + held) if far and held >= least else None
    usual = median(distance[distance >= distance.max() / 2])
    first, last = np.flatnonzero(distance >= 0.75 * usual)[[0, -1]].tolist()
    sudden = first - np.argmax(distance >= 0.3 * usual) <= 1
    holds = last - first + 2 >= PLAYED_SHORT_BARS * max(bar, LEAST_BEATS + 1)
    if not (sudden and holds and distance[first : last + 1].min() >= WORTH_A_MARK.at(pace)):
        return None
    return range(_near_barline(pace, start + first), _near_barline(pace, start + last + 1))


def _near_barline(pace: Pace, beat: int) -> int:
    downbeats = pace.beats.first
    return next(
        (b for b in (beat, beat - 1, beat + 1) if b in pace.sounding and downbeats[b]), beat
    )


def _slope(pace: Pace, away: Floats, start: int) -> Slope | None:
    """The rit. or accel. that a departure is, if any. A drawn rit. may be a single step."""
    distance = np.abs(away)
    if len(away) < LEAST_BEATS or distance.max() < WORTH_A_MARK.at(pace):
        return None
    peak = int(distance.argmax())
    slower = bool(away[peak] < 0)
    if pace.wandering:
        # It begins where the tempo last was near its mark.
        first = int(np.flatnonzero(np.append(True, distance[:peak] < distance[peak] / 5))[-1])
        first = max(first - 1, 0)
        # A beat that was misheard makes a leap, and a player often opens broadly.
        gradual = np.diff(distance[: peak + 1]).max(initial=0) <= MOST_STEP * distance[peak]
        marked = gradual and start + first > pace.sounding.start
        marked &= peak - first + 1 >= PLAYED_BEATS * (1 if slower else 2)
    else:
        # A slight lean that has stood for some beats is not yet the slope.
        first = int(np.argmax(distance >= distance[peak] / 5))
        while first and (
            first <= LEANING_BEATS or np.ptp(distance[first - LEANING_BEATS : first]) > LEANING
        ):
            first -= 1
        marked = peak > 0 or (slower and start > pace.sounding.start)
    return Slope(start + first, start + len(away), slower) if marked else None
