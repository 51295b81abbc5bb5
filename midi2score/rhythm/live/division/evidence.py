"""Describe each reading of a beat, for the fitted judge: on its own, and beside the whole piece."""

from functools import cached_property

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.windows import Column, Features
from midi2score.rhythm.live.division.places import (
    BEAT_TICKS,
    INSIDE,
    PHASE_CLASS,
    SHARE,
    TICKS,
    patterns,
    place_of,
)
from midi2score.rhythm.live.division.readings import LEAST_LOG_CHANCE, Readings
from midi2score.rhythm.live.division.strikes import Strikes
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, GRACE, WRITTEN, nearest

LEAST_SECONDS = 0.012  # of a player's usual error
GAP_SOFTENING = 0.03  # seconds added to the gaps that are compared
HASTY_SECONDS = 0.075
# What each place needs: no tuplet, a triplet, or another tuplet.
PLAIN, TRIPLET, OTHER = range(3)
FAMILY = np.select([TICKS % (BEAT_TICKS[0] // 32) == 0, TICKS % 35 == 0], [PLAIN, TRIPLET], OTHER)


def misfit(error: Floats, scale: Floats | float) -> Floats:
    """A cost that grows ever more slowly, as by Student's law."""
    cost: Floats = np.log1p((error / scale) ** 2)
    return cost


class Cells:
    """The cells of all readings, with what their descriptions share."""

    def __init__(self, strikes: Strikes, readings: Readings) -> None:
        self.strikes, self.readings = strikes, readings
        self.own = strikes.take(readings.strike)
        self.ticks = self.own.origin + TICKS[readings.place]
        self.late = self.own.share - SHARE[readings.place]  # in beats
        self.pace = self.own.period / BEAT_TICKS[self.own.compound]  # seconds a tick
        self.before = strikes.neighbour(-1)[readings.strike]
        self.after = strikes.neighbour(1)[readings.strike]

    def ticks_of(self, other: Ints) -> Ints:
        """Where each cell's reading puts another strike. In another beat, the guess stands."""
        cell = np.arange(len(other)) + other - self.readings.strike
        return np.where(
            self.shares_beat(other), self.ticks.take(cell, mode="clip"), self.strikes.guess[other]
        )

    def shares_beat(self, other: Ints) -> Bools:
        same: Bools = (other >= 0) & (self.strikes.beat[other] == self.own.beat)
        return same

    @cached_property
    def struck(self) -> Bools:
        """(readings, hands, places): what is struck inside the beat."""
        struck = np.zeros((len(self.readings.span), 2, len(TICKS)), bool)
        struck[self.readings.reading, self.own.lower.astype(int), self.readings.place] = True
        inside: Bools = struck & INSIDE
        return inside

    @cached_property
    def families(self) -> Bools:
        """(readings, hands, families): whether the hand uses the family inside the beat."""
        used = np.zeros((len(self.readings.span), 2, 3), bool)
        rows = INSIDE[self.readings.place]
        reading, place = self.readings.reading[rows], self.readings.place[rows]
        used[reading, self.own.lower[rows].astype(int), FAMILY[place]] = True
        return used

    @cached_property
    def usual_error(self) -> float:
        """Seconds by which the player misses the places inside the beat."""
        strikes = self.strikes
        place = place_of(strikes.guess - strikes.origin, strikes.compound)
        errors = np.abs(strikes.share - SHARE[place]) * strikes.period
        errors = errors[INSIDE[place]] if INSIDE[place].any() else errors
        # Half of all errors lie within two thirds of a standard deviation.
        return max(LEAST_SECONDS, 1.5 * float(np.median(errors)))


def describe_alone(cells: Cells, heard: Predictions, *, steady: bool) -> Features:
    """A row for each reading: how well it fits the playing, and how common its patterns are."""
    own, readings = cells.own, cells.readings
    written = np.exp(heard.role[own.event, WRITTEN])
    part = 1 / np.bincount(cells.strikes.event)[own.event]  # of its event
    error = cells.late * own.period
    phase = heard.phase[own.event, PHASE_CLASS[readings.place]]
    of_cells = [
        -part * np.maximum(phase, LEAST_LOG_CHANCE) / 2,
        part * np.exp(phase),
        part * (cells.ticks != own.guess),
        part * written * misfit(error, 0.03),
        part * written * misfit(error, 0.12),
        part * written * misfit(cells.late, 0.1),
        part * written * misfit(error, 2 * cells.usual_error),
        part * written * np.minimum((error / cells.usual_error) ** 2, 25) / 8,
        part * written * np.minimum(cells.late, 0) * 5,
        part * (1 - written) * np.abs(cells.late) * 5,
        (SHARE[readings.place] == 0) * own.share * 5,
        (SHARE[readings.place] == 1) * (1 - own.share) * 5,
    ]
    columns = [readings.total(values) for values in of_cells]
    columns += _between_strikes(cells, heard) + _within_hands(cells, written)
    return np.column_stack([*columns, *_patterns(cells), _setting(cells, steady=steady)]).astype(
        np.float32
    )


def _links(cells: Cells, before: Ints, after: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Each step into a strike, and the steps out of the beat: its cell, two strikes and ticks."""
    entering = np.flatnonzero(before >= 0)
    leaving = np.flatnonzero((after >= 0) & ~cells.shares_beat(after))
    strike = cells.readings.strike
    ticks_in = (cells.ticks - cells.ticks_of(before))[entering]
    ticks_out = cells.strikes.guess[after[leaving]] - cells.ticks[leaving]
    return (
        np.append(entering, leaving),
        np.append(before[entering], strike[leaving]),
        np.append(strike[entering], after[leaving]),
        np.append(ticks_in, ticks_out),
    )


def _stretch(seconds: Floats, written: Floats) -> Floats:
    stretch: Floats = np.log((np.abs(seconds) + GAP_SOFTENING) / (np.abs(written) + GAP_SOFTENING))
    return stretch


def _overlap(strikes: Strikes, old: Ints, new: Ints) -> Floats:
    """Near 1 where the earlier strike is held well into the later, and below 0 where it is over."""
    ends = strikes.seconds[old] + strikes.held[old]
    overlap: Floats = np.tanh((ends - strikes.seconds[new]) / 0.1)
    return overlap


def _between_strikes(cells: Cells, heard: Predictions) -> list[Floats]:
    strikes, strike = cells.strikes, cells.readings.strike
    following = np.where(strike + 1 < len(strikes), strike + 1, -1)
    cell, old, new, ticks = _links(cells, strike - 1, following)
    seconds, written = strikes.seconds[new] - strikes.seconds[old], ticks * cells.pace[cell]
    one_event = strikes.event[new] == strikes.event[old]
    kind = nearest(GAPS, ticks)
    chance = np.maximum(heard.gap[strikes.event[new], kind], LEAST_LOG_CHANCE)
    apart, joined = ~one_event & (ticks > 0), ~one_event & (ticks == 0)
    stretch = _stretch(seconds, written)
    of_links = [
        -1 / 2 * chance * ~one_event,
        np.exp(chance) * ~one_event,
        apart & (GAPS[kind] != ticks),
        apart * misfit(stretch, 0.15),
        apart * misfit(stretch, 0.5),
        apart & (written < HASTY_SECONDS),
        joined,
        joined * stretch,
        joined * stretch * (strikes.lower[old] & ~strikes.lower[new]),
        joined * (strikes.pitch[new] > strikes.pitch[old]),
        joined * np.minimum(seconds / 0.15, 3) ** 2 / 2,
        joined * np.exp(heard.role[strikes.event[old], GRACE]),
        joined * _overlap(strikes, old, new),
        ~one_event & (ticks < 0),
        one_event & (ticks != 0),
        (one_event | (ticks < 0)) * np.minimum(np.abs(seconds - written) / 0.05, 6) * (ticks != 0),
    ]
    return [cells.readings.total(values, cell) for values in of_links]


def _within_hands(cells: Cells, in_time: Floats) -> list[Floats]:
    strikes, own = cells.strikes, cells.own
    cell, old, new, ticks = _links(cells, cells.before, cells.after)
    seconds, written = strikes.seconds[new] - strikes.seconds[old], ticks * cells.pace[cell]
    stretch, joined = _stretch(seconds, written), ticks <= 0
    of_links = [
        ~joined * misfit(stretch, 0.15),
        ~joined * misfit(stretch, 0.5),
        ~joined & (written < HASTY_SECONDS),
        joined,
        joined * stretch,
        joined * _overlap(strikes, old, new),
        joined & (np.abs(strikes.pitch[new] - strikes.pitch[old]) <= 2),
        joined & (np.minimum(strikes.size[new], strikes.size[old]) > 1),
    ]

    # The values on each side of a strike, as written and as played.
    first = cells.ticks - cells.ticks_of(cells.before)
    second = cells.ticks_of(cells.after) - cells.ticks
    between = (cells.before >= 0) & (cells.after >= 0) & (first > 0) & (second > 0)
    contrast = _stretch(second * cells.pace, first * cells.pace)
    played = _stretch(
        strikes.seconds[cells.after] - own.seconds, own.seconds - strikes.seconds[cells.before]
    )
    of_cells = [
        between & (first == second),
        between * (first != second) * np.exp(-((played / 0.25) ** 2)),
        between * in_time * misfit(played - contrast, 0.25),
    ]
    return [cells.readings.total(values, cell) for values in of_links] + [
        cells.readings.total(values) for values in of_cells
    ]


def _patterns(cells: Cells) -> list[Column]:
    struck, used = cells.struck, cells.families
    compound = cells.strikes.compound[cells.strikes.firsts][cells.readings.span]
    both, either = struck[:, 0] | struck[:, 1], used[:, 0] | used[:, 1]
    upper, lower = (patterns("hand").cost(struck[:, hand], compound) for hand in (0, 1))
    sizes = struck.sum(axis=2)
    return [
        patterns("both").cost(both, compound) / 3,
        (upper + lower) / 3,
        both.sum(axis=1),
        sizes.sum(axis=1),
        either[:, TRIPLET],
        either[:, OTHER],
        used[..., TRIPLET].sum(axis=1) == 1,
        (both.sum(axis=1) > sizes.max(axis=1)) & either[:, TRIPLET:].any(axis=1),
    ]


def _setting(cells: Cells, *, steady: bool) -> Floats:
    """A row for each reading, with what all the readings of its beat share."""
    strikes = cells.strikes
    period, compound = strikes.period[strikes.firsts], strikes.compound[strikes.firsts]
    stretch = np.log(period / np.median(period))
    same = (steady, np.log(cells.usual_error / 0.025))
    columns = [np.log(period / 0.6), np.tanh(3 * stretch), compound, np.log(strikes.sizes / 3)]
    table = np.column_stack([*columns, np.tile(same, (len(period), 1))])
    return table[cells.readings.span]
