"""Move onsets that lie on or near the file's grid onto it.

Every onset takes a point of some *family* of steps: plain values, triplets, quintuplets and so on.
Each beat pays for the families that it uses, and each onset pays for its timing error and for the
fineness of its step. The error's scale and all the prices are then fitted to the part itself, and
the beats choose again: a piece full of triplets gets its next triplet cheaply.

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

# For each family, its steps as divisions of the quarter note, with their costs.
STEP_COSTS = {
    1: {1: 0.0, 2: 0.7, 4: 1.6, 8: 4.0, 16: 6.5, 32: 9.5},
    3: {1: 0.0, 3: 0.9, 6: 2.2, 12: 4.5, 24: 8.0},
    5: {1: 0.0, 5: 1.5, 10: 3.5, 20: 6.0},
    7: {1: 0.0, 7: 1.9, 14: 4.0},
    9: {1: 0.0, 9: 2.2, 18: 5.0},
}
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
TUPLETS = {3: {3, 6}, 5: {5}, 7: {7}, 9: {9}}  # the names under which a user allows each family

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
PRIOR_WEIGHT = 24  # the starting costs count as this many observed beats or onsets
PASSES = 2


class Quantized(NamedTuple):
    points: Ints  # of the grid, one for each onset
    doubt: Floats  # the chance that a point is the wrong one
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
    times, first, inverse = np.unique(ticks, return_index=True, return_inverse=True)
    pace = seconds_per_tick[first]
    sustained = np.zeros(len(times))
    if held is not None:
        sustained[:] = np.inf
        np.minimum.at(sustained, inverse, held)
    # The rhythm is read as it is and only then coarsened, lest 32nds pass for uneven triplets.
    steps, step_costs, owners = _steps(replace(options, grid=None))
    choices = [c for c in BEAT_COSTS if all(family in owners for family in c)]
    beat_costs = np.array([BEAT_COSTS[choice] for choice in choices])
    uses = np.array([[owner in choice for owner in owners] for choice in choices])
    downbeat, beat_length = _frames(times, bars)

    spread, columns = LOOSE_SPREAD_SECONDS if loose else FIRST_SPREAD_SECONDS, np.arange(len(times))
    step_prices, beat_prices = step_costs, beat_costs
    haste = HASTE_COST * (steps[:, None] * pace < HASTY_SECONDS) if loose else 0
    # Hardly anyone writes a long note a 32nd off the beat.
    fine = (steps < QUARTER / 6)[:, None]
    needless = NEEDLESS_COST * (fine & (sustained > NEEDLESS_TICKS * pace))
    early = EARLY_TICKS if loose else LEAST_SPREAD_TICKS
    for _ in range(PASSES + loose):
        points = downbeat + np.rint((times - downbeat) / steps[:, None]) * steps[:, None]
        errors = (times - points) * pace
        beat = downbeat + (times - downbeat + early) // beat_length * beat_length
        _, starts, beat_of = np.unique(beat, return_index=True, return_inverse=True)
        stray = STRAY_COST + STRAY_COST_PER_SECOND * np.abs(errors)
        stray *= np.where(np.abs(errors) * SUSTAINED < sustained, SUSTAINED_SHARE, 1)
        scale = np.maximum(spread, max(least_spread, LEAST_SPREAD_TICKS) * pace)
        costs = (
            np.minimum((errors / scale) ** 2 / 2, stray) + step_prices[:, None] + haste + needless
        )
        by_choice = np.array([costs[rows].min(axis=0) for rows in uses])
        totals = np.add.reduceat(by_choice, starts, axis=1) + beat_prices[:, None]
        choice = totals.argmin(axis=0)
        step = np.where(uses[choice[beat_of]].T, costs, np.inf).argmin(axis=0)
        lag = np.median(errors[step, columns] / pace) if loose else 0
        misses = np.abs(errors[step, columns] - lag * pace)
        times = times - lag
        # Four errors in five lie within about 1.2 standard deviations.
        spread = max(
            float(np.sort(misses)[len(misses) * 4 // 5]) / 1.2, loose * LEAST_LOOSE_SECONDS
        )
        beat_prices = _refit(beat_costs, choice)
        step_prices = np.minimum(step_costs, _refit(step_costs, step) + 1)
    odds = np.exp(totals.min(axis=0) - totals).sum(axis=0)
    unsure = 1 - 1 / odds[beat_of]
    strays = misses > 4 * scale
    doubt = np.where(strays, 0.5, np.where(steps[step] < QUARTER, unsure, 0))
    chosen = points[step, columns]
    if options.grid:
        chosen = downbeat + _coarsened(chosen - downbeat, options)
    return Quantized(chosen.astype(np.int64)[inverse], doubt[inverse], spread)


def allowed_steps(options: Options) -> Floats:
    """The steps, in ticks, whose multiples the user's grid and tuplets allow."""
    return _steps(options)[0]


def _steps(options: Options) -> tuple[Floats, Floats, list[int]]:
    """The allowed steps in ticks, their costs and their families."""
    grid = options.grid or 0
    rows = [
        (max(QUARTER / division, grid if family == 1 or division == 1 else 0), cost, family)
        for family, costs in STEP_COSTS.items()
        if family == 1 or options.tuplets is None or TUPLETS[family] & options.tuplets
        for division, cost in costs.items()
        if division == 1 or QUARTER / division > grid / 2
    ]
    steps, costs, owners = zip(*rows, strict=True)
    return np.array(steps), np.array(costs), list(owners)


def _coarsened(ticks: Floats, options: Options) -> Floats:
    """Ticks since a downbeat, on the user's grid. Tuplets that are long enough stay as they are."""
    allowed = (ticks % allowed_steps(options)[:, None] == 0).any(axis=0)
    grid = options.grid or 1
    return np.where(allowed, ticks, np.ceil(ticks / grid - 0.5) * grid)


def _frames(ticks: Floats, bars: Sequence[Bar]) -> tuple[Ints, Ints]:
    """For each time, the downbeat of its bar and the span that chooses its families together."""
    bar = bar_at(bars, ticks)
    spans = [bar.metre.beat if bar.metre.compound else QUARTER for bar in bars]
    return np.array([bar.downbeat for bar in bars])[bar], np.array(spans)[bar]


def _refit(costs: Floats, chosen: Ints) -> Floats:
    """Costs from how often each was chosen, leaving out one use so that none pays for itself."""
    counts = np.maximum(np.bincount(chosen, minlength=len(costs)) - 1, 0)
    weights = counts + PRIOR_WEIGHT * np.exp(-costs)
    result: Floats = np.log(weights.max() / weights)
    return result
