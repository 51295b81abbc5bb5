"""Give each played note a place in its bar, or in its beat, by Viterbi's method.

The search runs from the last note back to the first. So the best way on is known from every place
of every note, and a correction only has to start from another one.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Ints
from midi2score.network.encoder import Outputs, probabilities
from midi2score.network.features import COLUMNS, Table
from midi2score.network.labels import FIRST_PLACE, GAPS, PULSES, Pulse, nearest

DEAREST_GAP, DEAREST_PLACE = 14.0, 12.0
ODD_GAP_COST = 4.0  # for a distance that is not one of the network's classes
PHASE_WEIGHT, BEAT_WEIGHT = 0.3, 0.1  # of the place in the beat, and of the beat in the bar
SLIP_COST = 11.0  # for a bar that has more or fewer beats than the others
SURE_CHORD_COST = 0.005  # a note whose gap of 0 is cheaper is not searched
FIGURE_ROWS, FIGURE_WEIGHT = 4, 0.7  # the notes on each side that make a figure, and its pull


class Distances(NamedTuple):
    """The ways from one place to another fall into kinds, with a row for each number of bars."""

    kind: Ints  # (from, to)
    classes: Ints  # (bars, kinds): of `GAPS`
    odd: Matrix  # likewise: the cost of missing that class


@cache
def _distances(pulse: Pulse) -> Distances:
    within, pair = np.unique(
        (pulse.places - pulse.places[:, None]) % pulse.length, return_inverse=True
    )
    ticks = within + pulse.length * np.arange(GAPS[-1] // pulse.length + 1)[:, None]
    classes = nearest(GAPS, ticks)
    kinds, kind = np.unique(2 * classes + (GAPS[classes] != ticks), axis=1, return_inverse=True)
    odd = (ODD_GAP_COST * (kinds % 2)).astype(np.float32)
    return Distances(kind.ravel()[pair].reshape(len(pulse.places), -1), kinds // 2, odd)


def gap_cost(costs: Matrix, ticks: Ints | int) -> NDArray[np.floating]:
    """Of distances in plain ticks, from one note's costs for the classes."""
    classes = nearest(GAPS, ticks)
    cost: NDArray[np.floating] = costs[classes] + ODD_GAP_COST * (GAPS[classes] != ticks)
    return cost


def gap_costs(outputs: Outputs, table: Table) -> Matrix:
    """Each note's own, drawn towards those of the notes that have its part in a like figure."""
    own = probabilities(outputs, "gap")
    pitch, since = table[:, COLUMNS["pitch"]], np.log2(table[:, COLUMNS["since"]])
    around = (np.arange(len(table))[:, None] + np.arange(-FIGURE_ROWS, FIGURE_ROWS + 1)) % len(
        table
    )
    shape = np.hstack([pitch[around] - pitch[:, None], table[around, COLUMNS["below"]]])
    _, figure = np.unique(
        shape.astype(np.int64) @ 31 ** np.arange(shape.shape[1]), return_inverse=True
    )
    alike = (figure[:, None] == figure) & (np.abs(since[:, None] - since) < 0.6)
    shared = alike.astype(np.float32) @ own / alike.sum(axis=1, keepdims=True, dtype=np.float32)
    costs = -np.log((1 - FIGURE_WEIGHT) * own + FIGURE_WEIGHT * shared + 1e-9)
    bounded: Matrix = np.minimum(costs, np.float32(DEAREST_GAP))
    return bounded


def place_costs(outputs: Outputs, table: Table, pulse: Pulse) -> Matrix:
    """For each note and place. A pulse of one beat takes the evidence of all those like it."""
    rows = [
        row
        for row, other in enumerate(PULSES)
        if other == pulse or (pulse.beats == 1 and other.compound == pulse.compound)
    ]
    places = np.concatenate([np.arange(FIRST_PLACE[row], FIRST_PLACE[row + 1]) for row in rows])
    shares = np.exp(outputs["place"][:, places], dtype=np.float32) + 1e-9
    shares = shares.reshape(len(shares), -1, len(pulse.phases))
    phase = shares.sum(axis=1, keepdims=True)
    costs = PHASE_WEIGHT * np.minimum(-np.log(phase), DEAREST_PLACE)
    if pulse.beats > 1:
        costs = costs + BEAT_WEIGHT * np.minimum(-np.log(shares / phase), DEAREST_PLACE)
    size = table[:, COLUMNS["below"]] + table[:, COLUMNS["above"]] + 1
    result: Matrix = costs.reshape(len(costs), -1) / np.sqrt(size)[:, None]
    return result


def fill_bar(pulse: Pulse, gaps: Matrix, now: Ints) -> tuple[Ints, float]:
    """New places for notes of which the last must start the next bar, and how much more they cost.

    `now` are their plain ticks since the barline. The first note stays, and `gaps` are the others'.
    """
    places = np.union1d([now[0], pulse.length], pulse.places[pulse.places > now[0]])
    apart = places - places[:, None]
    fineness = np.log(pulse.beat / np.gcd(places, pulse.beat))
    totals, trail = np.where(places == now[0], 0, np.inf), []
    before = sum(float(gap_cost(costs, gap)) for costs, gap in zip(gaps, np.diff(now), strict=True))
    for costs, gap, place in zip(gaps, np.diff(now), now[1:], strict=True):
        allowed = apart > 0 if gap else apart == 0  # chords stay chords
        ways = np.where(allowed, totals[:, None] + gap_cost(costs, apart), np.inf)
        trail.append(ways.argmin(axis=0))
        totals = ways.min(axis=0) + PHASE_WEIGHT * fineness * (gap > 0)
        before += PHASE_WEIGHT * np.log(pulse.beat / np.gcd(place, pulse.beat)) * (gap > 0)
    path = [len(places) - 1]
    for sources in reversed(trail):
        path.append(sources[path[-1]])
    return places[path[::-1]], float(totals[-1] - before)


@dataclass(frozen=True, eq=False)
class Search:
    pulse: Pulse
    gaps: Matrix  # (notes, classes): costs
    totals: Matrix  # (notes, places): the cost of the best way on from there
    onward: NDArray[np.int16]  # (notes, places of the note before): its place, or -1 for a slip

    @classmethod
    def run(cls, pulse: Pulse, gaps: Matrix, places: Matrix, *, slips: bool) -> "Search":
        kind, classes, odd = _distances(pulse)
        by_kind = (gaps[:, classes] + odd).min(axis=1)
        states = np.arange(len(pulse.places))
        to_beat = _distances(Pulse(1, pulse.compound))
        slipping = SLIP_COST + (gaps[:, to_beat.classes] + to_beat.odd).min(axis=1)
        slipping = slipping[:, np.tile(to_beat.kind[:, 0], pulse.beats)]
        totals, onward = places.copy(), np.tile(states.astype(np.int16), (len(gaps), 1))
        for row in range(len(gaps) - 1, 0, -1):
            best = totals[row]
            if gaps[row, 0] > SURE_CHORD_COST:
                ways = by_kind[row].take(kind) + best
                onward[row] = chosen = ways.argmin(axis=1)
                best = ways[states, chosen]
                if slips:
                    slipped = slipping[row] + totals[row, 0]
                    onward[row, slipped < best] = -1
                    best = np.minimum(best, slipped)
            totals[row - 1] += best
        return cls(pulse, gaps, totals, onward)

    def step(self, row: int, place: int) -> tuple[int, int, bool]:
        """From a place of the note before: the note's own, its gap, and whether the bar slips."""
        to, places = self.onward.item(row, place), self.pulse.places
        if to == place and self.gaps.item(row, 0) <= SURE_CHORD_COST:
            return to, 0, False
        cycle = self.pulse.beat if to < 0 else self.pulse.length
        ticks = np.arange((places[max(to, 0)] - places[place]) % cycle, GAPS[-1] + cycle, cycle)
        return max(to, 0), int(ticks[gap_cost(self.gaps[row], ticks).argmin()]), to < 0
