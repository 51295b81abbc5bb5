"""List the likely readings of each beat: a place for each of its strikes.

A beam search reads both hands together, all beats side by side. The same search reads each hand
alone, and the hands' readings are paired: that is how two come to stand against three. The costs
here only decide what is listed. They are in nats, and all are judgements.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.rhythm.live.division.places import (
    COMPOUND,
    DIVISION,
    INSIDE,
    PHASE_CLASS,
    SHARE,
    TICKS,
    Patterns,
    patterns,
    place_of,
)
from midi2score.rhythm.live.division.strikes import Strikes
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, nearest

PLACES_TRIED = 9  # for each strike
READINGS_FIRST, READINGS_TOGETHER, READINGS_ALONE = 6, 16, 3
HOPELESS = 9.0  # a reading that costs so much more than the best is not listed
PHASE_WEIGHT, GAP_WEIGHT, PATTERN_WEIGHT = 0.2, 0.3, 0.6
FIRST_TRUST = 2.0  # in the network, where no judge comes after the search
ALONE_TRUST = 0.4  # and for one hand, since the network has heard the two as one
LEAST_LOG_CHANCE = -11.0
ERROR_SECONDS, ERROR_SHARE = 0.025, 0.09  # a usual error is so long, plus so much of the beat
GAP_ERROR = 0.3  # of the logarithm of a gap
GAP_SOFTENING = 0.05  # seconds added to the gaps that are compared
ODD_GAP_COST = 2.0
RULED_OUT = 1e3

_RARITY = np.log(DIVISION)  # it keeps the plain places among those tried
_APART = TICKS - TICKS[:, None]
_GAP_CLASS = nearest(GAPS, _APART)
_MOVE_COST = np.where(_APART < 0, RULED_OUT, ODD_GAP_COST * (GAPS[_GAP_CLASS] != _APART))


@dataclass(frozen=True, eq=False)
class Readings:
    """The readings of each span follow each other, and so do the *cells* of each reading."""

    span: Ints  # of each reading
    rank: Ints  # among those of its span
    reading: Ints  # of each cell, which stands for one strike of the span
    strike: Ints
    place: Ints

    def by_span(self, costs: Floats) -> Floats:
        """The cost of each reading, as (ranks, spans)."""
        table = np.full((self.rank.max() + 1, self.span[-1] + 1), np.inf)
        table[self.rank, self.span] = costs
        return table

    def total(self, values: Floats | Bools, cells: Ints | slice = slice(None)) -> Floats:
        """Of each reading, from a value for each of those cells."""
        return np.bincount(self.reading[cells], values, len(self.span)).astype(float, copy=False)


class _Found(NamedTuple):
    places: Ints  # (strikes, readings)
    extra: Floats  # (spans, readings): what each costs more than the first


def likeliest(strikes: Strikes, heard: Predictions, allowed: Bools, *, alone: bool) -> Ints:
    """The place of each strike in the search's first reading: of one hand `alone`, or of both."""
    known, trust = (patterns("hand"), 0) if alone else (patterns("both"), FIRST_TRUST)
    return _search(strikes, heard, allowed, known, trust, READINGS_FIRST).places[:, 0]


def list_readings(strikes: Strikes, heard: Predictions, allowed: Bools) -> Readings:
    """Every span gets at least one. `allowed[strike, place]` is what the user permits."""
    leads = np.diff(strikes.event, prepend=-1) > 0
    together = _search(
        strikes.take(leads), heard, allowed[leads], patterns("both"), 1, READINGS_TOGETHER
    )
    places, extras = [together.places[np.cumsum(leads) - 1]], [together.extra]

    inside = INSIDE[places[0][:, 0]]
    busy = [np.bincount(strikes.span, inside & (strikes.lower == hand)) for hand in (False, True)]
    crossing = (busy[0] > 0) & (busy[1] > 0) & (busy[0] + busy[1] > 2)
    if crossing.any():
        ranks = np.indices((READINGS_ALONE, READINGS_ALONE)).reshape(2, -1)
        places.append(np.zeros((len(strikes), ranks.shape[1]), np.int64))
        extras.append(np.tile(np.where(crossing, 0, RULED_OUT)[:, None], ranks.shape[1]))
        for hand, rank in enumerate(ranks):
            rows = crossing[strikes.span] & (strikes.lower == hand)
            alone = _search(
                strikes.take(rows),
                heard,
                allowed[rows],
                patterns("hand"),
                ALONE_TRUST,
                READINGS_ALONE,
            )
            places[-1][rows] = alone.places[:, rank]
            extras[-1][crossing] += alone.extra[:, rank]

    guess = place_of(strikes.guess - strikes.origin, strikes.compound)
    refused = np.bincount(strikes.span, ~allowed[np.arange(len(guess)), guess])
    places.append(guess[:, None])
    extras.append(np.where(refused[:, None], RULED_OUT, 0))
    return _listed(strikes, np.hstack(places), np.hstack(extras) < HOPELESS)


def _search(
    own: Strikes,
    heard: Predictions,
    allowed: Bools,
    known: Patterns,
    trust: float,
    width: int,
) -> _Found:
    """The `width` cheapest readings of each span. No two of the strikes are of one event."""
    tried, place_cost = _places_to_try(own, heard, allowed, trust)
    follows = np.diff(own.event, prepend=-2) == 1
    gap_cost = -trust * GAP_WEIGHT * np.maximum(heard.gap[own.event], LEAST_LOG_CHANCE)
    gap_cost *= follows[:, None]
    played = np.diff(own.seconds, prepend=0) + GAP_SOFTENING

    totals = np.tile(np.where(np.arange(width), np.inf, 0), (len(own.firsts), 1))
    states = np.tile(place_of(0 * own.firsts, own.compound[own.firsts])[:, None], width)
    places, sources = np.zeros((2, len(own), width), np.int64)
    steps = [np.flatnonzero(own.sizes > rank) for rank in range(own.sizes.max())]
    for rank, spans in enumerate(steps):
        rows = own.firsts[spans] + rank
        new, state = tried[rows, None], states[spans, :, None]
        costs = totals[spans, :, None] + place_cost[rows, None]
        costs += PATTERN_WEIGHT * known.step_cost[state, new]
        if rank:
            old, row = places[rows - 1, :, None], rows[:, None, None]
            written = np.abs(SHARE[new] - SHARE[old]) * own.period[row] + GAP_SOFTENING
            costs += np.log1p((np.log(played[row] / written) / GAP_ERROR) ** 2)
            costs += _MOVE_COST[old, new] + gap_cost[row, _GAP_CLASS[old, new]]
        reached = known.after[state, new]
        last = (own.sizes[spans] == rank + 1)[:, None, None]
        costs += PATTERN_WEIGHT * last * known.end_cost[reached]
        best = np.argsort(costs.reshape(len(rows), -1), axis=1)[:, :width]
        sources[rows], column = np.divmod(best, PLACES_TRIED)
        kept = np.arange(len(rows))[:, None], sources[rows], column
        totals[spans], states[spans] = costs[kept], reached[kept]
        places[rows] = tried[rows[:, None], column]

    way = np.tile(np.arange(width), (len(totals), 1))
    for rank, spans in reversed(list(enumerate(steps))):
        rows = own.firsts[spans] + rank
        cells = rows[:, None], way[spans]
        places[rows], way[spans] = places[cells], sources[cells]
    return _Found(places, totals - totals[:, :1])


def _places_to_try(
    strikes: Strikes, heard: Predictions, allowed: Bools, trust: float
) -> tuple[Ints, Floats]:
    """For each strike, its cheapest places and their costs. The next beat is always among them."""
    usual = ERROR_SECONDS / strikes.period + ERROR_SHARE
    costs = 1.5 * np.log1p(((strikes.share[:, None] - SHARE) / usual[:, None]) ** 2 / 2)
    chances = np.maximum(heard.phase[strikes.event][:, PHASE_CLASS], LEAST_LOG_CHANCE)
    costs -= trust * PHASE_WEIGHT * chances
    costs[~allowed] += RULED_OUT
    costs[strikes.compound[:, None] != COMPOUND] = np.inf
    liking = np.where((SHARE == 1) & np.isfinite(costs), -np.inf, costs + _RARITY)
    tried = np.argpartition(liking, PLACES_TRIED, axis=1)[:, :PLACES_TRIED]
    return tried, np.take_along_axis(costs, tried, axis=1)


def _listed(strikes: Strikes, places: Ints, wanted: Bools) -> Readings:
    """The wanted columns of each span, each once."""
    salt = np.random.default_rng(0).integers(1, 1 << 40, len(strikes))
    prints = np.add.reduceat(places * salt[:, None], strikes.firsts)
    earlier = np.tri(places.shape[1], k=-1, dtype=bool) & wanted[:, None]
    span, column = np.nonzero(wanted & ~((prints[:, :, None] == prints[:, None]) & earlier).any(2))
    sizes = strikes.sizes[span]
    reading = np.repeat(np.arange(len(span)), sizes)
    strike = np.arange(len(reading)) + (strikes.firsts[span] - np.cumsum(sizes) + sizes)[reading]
    rank = np.arange(len(span)) - np.searchsorted(span, span)
    return Readings(span, rank, reading, strike, places[strike, column[reading]])
