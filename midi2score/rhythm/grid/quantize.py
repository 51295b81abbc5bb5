"""Move onsets that lie on or near the file's grid onto it.

A beat's readings, for `choosing`, are the families of `steps` that it may use. It pays for those
families, and each onset pays for its timing error and for the fineness of its step. The error's
scale is fitted to the part itself, along with the weighing.

Costs are in nats; the starting ones are judgements.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.grid.choosing import Choice, choose, recounted
from midi2score.rhythm.steps import coarsened, steps_with_costs

# The families that may share a beat, and the cost of each choice.
BEAT_COSTS = {
    (1,): 0.0,
    (3,): 2.5,
    (1, 3): 5.0,
    (5,): 7.5,
    (1, 5): 9.5,
    (3, 5): 11.0,
    (7,): 8.5,
    (1, 7): 10.5,
    (3, 7): 12.0,
    (9,): 10.0,
    (1, 9): 12.0,
}

FIRST_SPREAD_SECONDS = 0.008  # the timing error assumed before it is measured
LOOSE_SPREAD_SECONDS, LEAST_LOOSE_SECONDS = 0.04, 0.022  # for a part that was played
HASTY_SECONDS, HASTE_COST = 0.1, 2.0  # a player's error can pass for so short a step
EARLY_TICKS = QUARTER / 16  # a played note this far ahead of a beat is counted with it
LEAST_SPREAD_TICKS = QUARTER / 300  # files round their own times to about this
# An onset that fits no point costs this much, and a little more for each second that it moves,
# so that one stray note cannot buy a tuplet.
STRAY_COST = 6.5
STRAY_COST_PER_SECOND = 60.0
# A note that lasts this many times as long as it moves is hardly changed, and pays only a share.
SUSTAINED, SUSTAINED_SHARE = 5, 0.55
NEEDLESS_TICKS, NEEDLESS_COST = 0.45 * QUARTER, 4.0  # for a note so long, on a step that fine
RECOUNTS = 1
SIXTEENTH = QUARTER // 4  # onsets that are all exactly on these need no weighing


class Quantized(NamedTuple):
    points: Ints  # of the grid, one for each onset
    doubt: Floats  # the probability that a point is the wrong one
    spread: float  # seconds of timing error


def quantize(
    ticks: Floats,
    seconds_per_tick: Floats,
    bars: Sequence[Bar],
    options: Options,
    *,
    held: Floats | None = None,
    least_spread: float = 0.0,
    loose: bool = False,
) -> Quantized:
    """Place each onset. `held` gives the seconds for which its note sounds.

    `least_spread` is a timing error that is known, in ticks. `loose` starts from a player's errors,
    and lets the part lag or lead.
    """
    if not (loose or options.grid or least_spread or np.any(ticks % SIXTEENTH)) and all(
        bar.downbeat % SIXTEENTH == 0 for bar in bars
    ):
        return Quantized(ticks.astype(np.int64), np.zeros(len(ticks)), 0.0)
    times, first, inverse = np.unique(ticks, return_index=True, return_inverse=True)
    pace = seconds_per_tick[first]
    sustained = np.zeros(len(times))
    if held is not None:
        sustained[:] = np.inf
        np.minimum.at(sustained, inverse, held)
    weighing = _Costs(times, pace, sustained, bars, options, least_spread=least_spread, loose=loose)
    choice = choose(weighing.of_beats(), weighing.again, RECOUNTS + loose)
    step, misses = weighing.measure(choice)
    unsure = 1 - choice.probabilities.max(axis=0)[weighing.beat_of]
    strays = misses > 4 * weighing.scale
    doubt = np.where(strays, 0.5, np.where(weighing.steps[step] < QUARTER, unsure, 0))
    chosen = weighing.points[step, np.arange(len(times))]
    if options.grid:
        chosen = weighing.downbeat + coarsened(chosen - weighing.downbeat, options)
    return Quantized(chosen.astype(np.int64)[inverse], doubt[inverse], weighing.spread)


class _Costs:
    """What each reading of each beat costs, as the part's error and habits come to be known."""

    def __init__(
        self,
        times: Floats,
        pace: Floats,
        sustained: Floats,
        bars: Sequence[Bar],
        options: Options,
        *,
        least_spread: float,
        loose: bool,
    ) -> None:
        self.times, self.pace, self.sustained, self.loose = times, pace, sustained, loose
        # The rhythm is read as it is and only then coarsened, lest 32nds pass for uneven triplets.
        self.steps, self.step_costs, owners = steps_with_costs(replace(options, grid=None))
        readings = [c for c in BEAT_COSTS if all(family in owners for family in c)]
        self.beat_costs = np.array([BEAT_COSTS[reading] for reading in readings])
        self.uses = np.array([[owner in reading for owner in owners] for reading in readings])
        self.downbeat, self.beat_length = _frames(times, bars)
        self.spread = LOOSE_SPREAD_SECONDS if loose else FIRST_SPREAD_SECONDS
        self.least_scale = max(least_spread, LEAST_SPREAD_TICKS) * pace
        self.fitted_step_costs, self.fitted_beat_costs = self.step_costs, self.beat_costs
        steps = self.steps[:, None]
        haste = HASTE_COST * (steps * pace < HASTY_SECONDS) if loose else 0
        # Hardly anyone writes a long note a 32nd off the beat.
        needless = (steps < QUARTER / 6) & (sustained > NEEDLESS_TICKS * pace)
        self.oddness = haste + NEEDLESS_COST * needless
        self._find_points()

    def _find_points(self) -> None:
        """Each onset's nearest point on each step, and its beat."""
        since, steps = self.times - self.downbeat, self.steps[:, None]
        self.points = self.downbeat + np.rint(since / steps) * steps
        self.errors = (self.times - self.points) * self.pace
        early = EARLY_TICKS if self.loose else LEAST_SPREAD_TICKS
        beat = self.downbeat + (since + early) // self.beat_length * self.beat_length
        _, self.starts, self.beat_of = np.unique(beat, return_index=True, return_inverse=True)
        moved = np.abs(self.errors)
        self.stray = STRAY_COST + STRAY_COST_PER_SECOND * moved
        self.stray *= np.where(moved * SUSTAINED < self.sustained, SUSTAINED_SHARE, 1)

    def of_beats(self) -> Floats:
        """(readings, beats). Each onset takes the cheapest step that the reading has."""
        self.scale = np.maximum(self.spread, self.least_scale)
        timing = np.minimum((self.errors / self.scale) ** 2 / 2, self.stray)
        self.costs = timing + self.fitted_step_costs[:, None] + self.oddness
        by_reading = np.array([self.costs[rows].min(axis=0) for rows in self.uses])
        totals: Floats = np.add.reduceat(by_reading, self.starts, axis=1)
        totals += self.fitted_beat_costs[:, None]
        return totals

    def measure(self, choice: Choice) -> tuple[Ints, Floats]:
        """Note the part's lag and spread. Each onset's step, and the seconds that it misses by."""
        usable = self.uses[choice.best[self.beat_of]].T
        step = np.where(usable, self.costs, np.inf).argmin(axis=0)
        errors = self.errors[step, np.arange(len(step))]
        self.lag = float(np.median(errors / self.pace)) if self.loose else 0.0
        misses = np.abs(errors - self.lag * self.pace)
        # Four errors in five lie within about 1.2 standard deviations.
        spread = float(np.sort(misses)[len(misses) * 4 // 5]) / 1.2
        self.spread = max(spread, self.loose * LEAST_LOOSE_SECONDS)
        return step, misses

    def again(self, choice: Choice) -> Floats:
        step, _ = self.measure(choice)
        self.fitted_beat_costs = recounted(self.beat_costs, choice.best)
        self.fitted_step_costs = np.minimum(self.step_costs, recounted(self.step_costs, step) + 1)
        if self.lag:
            self.times = self.times - self.lag
            self._find_points()
        return self.of_beats()


def _frames(ticks: Floats, bars: Sequence[Bar]) -> tuple[Ints, Ints]:
    """For each time, the downbeat of its bar and the span that chooses its families together."""
    bar = bar_at(bars, ticks)
    spans = [bar.metre.beat if bar.metre.compound else QUARTER for bar in bars]
    return np.array([bar.downbeat for bar in bars])[bar], np.array(spans)[bar]
