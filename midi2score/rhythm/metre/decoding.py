"""The likeliest walk through the places of the bars, and its runners-up.

Costs are in nats for each eighth. Neighbouring eighths repeat each other's evidence, so the costs
of a change are many times what its rarity alone would ask. They were chosen on held-back works.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from midi2score.fitted.paths import Costs, best_path
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import Metre
from midi2score.rhythm.fixed_barlines import metre_of_length
from midi2score.rhythm.metre.evidence import EIGHTH, EIGHTH_OF, LENGTHS, METRE_OF, METRES

FLOOR = 0.01  # no one eighth rules a place out
POOLED_SHARE = 0.2
CHANGE_COST = 150.0  # for a new metre
SLIP_COST = 110.0  # for a bar that ends early, on one of its beats
OFF_BEAT_COST = 100.0  # more, if it ends between them
KINDRED_COST = 250.0  # more, for a new metre that only halves or doubles the bars
MOST_METRES = 4  # the search leaves out the metres with less evidence than these
BEATS = np.array([min(metre.beat // EIGHTH, 3 if metre.compound else 2) for metre in METRES])


@dataclass(frozen=True, eq=False)
class Reading:
    """One way to bar the music."""

    places: Ints  # of each eighth
    cost: float

    @property
    def metre(self) -> Metre:
        """The one that holds for longest."""
        return METRES[np.bincount(METRE_OF[self.places]).argmax()]

    def signatures(self) -> list[tuple[int, Metre]]:
        """Where each time signature begins, in eighths; the first begins at 0 or before.

        A bar that ends early gets a signature of its own, unless it is one beat or less: then it
        lengthens the bar before.
        """
        starts = np.flatnonzero(EIGHTH_OF[self.places[1:]] == 0) + 1
        rows = METRE_OF[self.places[np.append(0, starts)]].tolist()
        barlines = [-int(EIGHTH_OF[self.places[0]]), *starts.tolist()]
        lengths = np.diff(barlines, append=barlines[-1] + LENGTHS[rows[-1]]).tolist()
        bars: list[tuple[int, int, Metre]] = []
        for start, length, row in zip(barlines, lengths, rows, strict=True):
            if bars and length <= BEATS[row] and length < LENGTHS[row]:
                start, before, _ = bars.pop()
                length += before
            metre = METRES[row]
            bars.append((start, length, metre_of_length(length * EIGHTH, metre) or metre))
        return [(s, m) for i, (s, _, m) in enumerate(bars) if i == 0 or m != bars[i - 1][2]]


def place_costs(chances: Costs) -> Floats:
    result: Floats = -np.log(chances + FLOOR, dtype=float)
    return result


def pooled(chances: Costs) -> Floats:
    """The chances, each helped by those of the places in other metres that share its barlines."""
    result: Floats = (1 - POOLED_SHARE) * chances + POOLED_SHARE * chances @ _agreements()
    return result


def agreement(row: int) -> Floats:
    """For every place, which places of one metre share its barlines, as far as the shorter goes."""
    lengths, own = LENGTHS[METRE_OF, None], LENGTHS[row : row + 1]
    in_step = (EIGHTH_OF[:, None] - np.arange(own[0])) % np.minimum(lengths, own) == 0
    return np.where(in_step & kindred(lengths, own), 1.0, 0.0)


@cache
def _agreements() -> Floats:
    return np.hstack([agreement(row) for row in range(len(METRES))])


def likely_metres(chances: Costs, allowed: Sequence[Metre] = METRES) -> list[Metre]:
    """Of those allowed, the few that are worth a search."""
    evidence = np.bincount(METRE_OF, chances.sum(axis=0))
    return sorted(allowed, key=lambda metre: -evidence[METRES.index(metre)])[:MOST_METRES]


def readings(costs: Floats, metres: Sequence[Metre], steadiness: float = 1.0) -> Iterator[Reading]:
    """The cheapest reading in these metres, and then each time the cheapest that is new throughout.

    `costs` has a row for each eighth and a column for each place. The costs of slips and changes
    are multiplied by `steadiness`: where that is infinite, all the bars are alike.
    """
    places = np.flatnonzero(np.isin(METRE_OF, [METRES.index(metre) for metre in metres]))
    moves, left = _moves(places, steadiness), costs[:, places]
    eighths = np.arange(len(costs))
    while True:
        path = best_path(left, moves)
        cost = left[eighths, path].sum() + moves[path[:-1], path[1:]].sum()
        if not np.isfinite(cost):
            return
        yield Reading(places[path], float(cost))
        left[eighths, path] = np.inf


def kindred(one: Ints, other: Ints) -> Bools:
    """Whether the longer of two bars, given in eighths, is a whole number of the shorter."""
    whole: Bools = np.maximum(one, other) % np.minimum(one, other) == 0
    return whole


def _moves(places: Ints, steadiness: float) -> Floats:
    metre, eighth = METRE_OF[places], EIGHTH_OF[places]
    length, same = LENGTHS[metre], metre[:, None] == metre
    onward = same & ((eighth[:, None] + 1) % length == eighth)
    early = (eighth + 1 < length) * (SLIP_COST + OFF_BEAT_COST * ((eighth + 1) % BEATS[metre] > 0))
    change = ~same * (CHANGE_COST + KINDRED_COST * kindred(length[:, None], length))
    moves = np.where(onward, 0, np.where(eighth == 0, early[:, None] + change, np.inf))
    moves[~onward] *= steadiness
    return moves
