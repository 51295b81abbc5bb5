"""Find the metre and the barlines of music whose beats are known.

A *state* is a metre with its barlines at some offset, in steps of the grid. Viterbi's method finds
the best sequence of states. Neighbouring onsets repeat each other's evidence, so a change costs
many times what its rarity alone would ask.
"""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import QUARTER, Metre, Signatures
from midi2score.network.encoder import Outputs, probabilities
from midi2score.network.labels import FIRST_PLACE, LOG_PERIODS, METRES, PULSES, Pulse
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.signatures import metre_of_length

EIGHTH = QUARTER // 2
EARLY = 0.2  # steps: a note that is so far ahead of one counts with it

FLOOR = 0.01  # no one onset rules a state out
NESTED_SHARE = 0.15  # of the evidence for bars twice or half as long
CHANGE_COST, SLIP_COST = 220.0, 90.0
OFF_BEAT_COST = 60.0  # more, for a slip between the beats
NESTED_COST = 250.0  # more, for a new metre that only halves or doubles the bars
TEMPO_TOLERANCE = 0.3  # in log period, between the network's beat and a metre's
# What a file says gains this much at each onset, and once.
METRE_BONUS, BARLINE_BONUS, OVERRULING_COST = 0.3, 1.2, 40.0
REST_BONUS = 0.6  # more, if the file opens with a rest that somebody must have meant
ZERO_BONUS = 8.0  # once, where only time zero speaks for a barline
SURE_COST = 0.5  # at most, in the mean, for barlines that overrule a notation program's
STATED_STEADINESS = 1.3  # times the costs of a slip or a change


@dataclass(frozen=True)
class Grid:
    metres: tuple[Metre, ...] = METRES
    step: int = EIGHTH

    @cached_property
    def lengths(self) -> Ints:
        """For each state, the steps in its bar."""
        steps = [metre.length // self.step for metre in self.metres]
        return np.repeat(steps, steps)

    @cached_property
    def metre_of(self) -> Ints:
        return np.repeat(np.arange(len(self.metres)), [m.length // self.step for m in self.metres])

    @cached_property
    def offset(self) -> Ints:
        return np.arange(len(self.metre_of)) - self.metre_of.searchsorted(self.metre_of)

    @cached_property
    def nested(self) -> Bools:
        """For two states, whether all the barlines of one are the other's too."""
        shorter = np.minimum.outer(self.lengths, self.lengths)
        divides = np.maximum.outer(self.lengths, self.lengths) % shorter == 0
        nested: Bools = divides & (np.subtract.outer(self.offset, self.offset) % shorter == 0)
        return nested


class Evidence(NamedTuple):
    """For each step of a grid that has an onset."""

    steps: Ints
    states: Matrix  # the probability of each
    downbeat: Floats  # the probability that a bar starts there


def state_probabilities(grid: Grid, outputs: Outputs, ticks: Floats, quarter: Floats) -> Matrix:
    """For each note. `quarter` is the log of the seconds that the grid's quarter note lasts."""
    slots = probabilities(outputs, "place") @ _slots(grid)
    tempos = probabilities(outputs, "metre").reshape(len(ticks), len(PULSES), -1) + 1e-9
    for row, metre in enumerate(grid.metres):
        pulse = Pulse.of(metre)
        own = tempos[:, PULSES.index(pulse)]
        period = quarter + np.log(metre.length / pulse.beats / QUARTER)
        fits = np.abs(LOG_PERIODS - period[:, None]) < TEMPO_TOLERANCE
        slots[:, grid.metre_of == row] *= ((own * fits).sum(1) / own.sum(1) + 0.02)[:, None]
    slots /= slots.sum(axis=1, keepdims=True) + 0.01
    return as_states(grid, np.floor(ticks / grid.step + EARLY).astype(np.int64), slots)


def as_states(grid: Grid, steps: Ints, places: Matrix) -> Matrix:
    """From a column for each step of each metre's bar, to one for each state."""
    in_bar = (steps[:, None] - grid.offset) % grid.lengths
    return np.take_along_axis(places, np.arange(len(grid.offset)) - grid.offset + in_bar, axis=1)


@cache
def _slots(grid: Grid) -> Matrix:
    """From the network's places to the steps of each metre's bar."""
    slots = np.zeros((FIRST_PLACE[-1], len(grid.offset)), np.float32)
    for row, metre in enumerate(grid.metres):
        pulse, first = Pulse.of(metre), grid.metre_of.searchsorted(row)
        steps = metre.length // grid.step
        step = np.floor(pulse.places * steps / pulse.length + EARLY).astype(int) % steps
        slots[FIRST_PLACE[PULSES.index(pulse)] + np.arange(len(step)), first + step] = 1
    return slots


def by_step(grid: Grid, ticks: Floats, states: Matrix) -> Evidence:
    """The mean evidence of the notes in each step."""
    steps, row = np.unique(
        np.floor(ticks / grid.step + EARLY).astype(np.int64), return_inverse=True
    )
    means = np.zeros((len(steps), states.shape[1]), np.float32)
    np.add.at(means, row, states / np.bincount(row)[row, None])
    return evidence_of(grid, steps, means)


def evidence_of(grid: Grid, steps: Ints, states: Matrix) -> Evidence:
    starts = (steps[:, None] - grid.offset) % grid.lengths == 0
    return Evidence(steps, states, (states * starts).sum(axis=1, dtype=float))


def stated_state(grid: Grid, said: Constraint) -> int | None:
    """That of a metre with a barline, if both are said and the grid has them."""
    if said.metre not in grid.metres or said.tick is None or said.tick % grid.step:
        return None
    first = int(grid.metre_of.searchsorted(grid.metres.index(said.metre)))
    return first + said.tick % said.metre.length // grid.step


def best_states(
    grid: Grid,
    evidence: Evidence,
    said: Constraint,
    *,
    trusted: bool,
    regular: bool,
    notated: bool = False,
) -> Ints:
    """The state at each onset.

    `said.tick` is a barline that is `trusted`, or else just where the file starts. Ticks count from
    the step that holds the first note. `regular` bars are all alike. The bars of a
    `notated` file only yield to barlines of which the network is sure.
    """
    pooled = evidence.states @ grid.nested.astype(np.float32)
    costs = -np.log((1 - NESTED_SHARE) * evidence.states + NESTED_SHARE * pooled + FLOOR)
    for_barlines = -np.log(pooled + FLOOR)
    stated = stated_state(grid, said) if trusted else None
    allowed = grid.lengths * grid.step > (said.pickup or 0)
    if said.metre in grid.metres:
        own = grid.metre_of == grid.metres.index(said.metre)
        if said.binding:
            allowed, costs = own, (costs + for_barlines) / 2
        costs[:, own] -= METRE_BONUS * (stated is not None)
    if stated is not None:
        bonus = METRE_BONUS + BARLINE_BONUS + REST_BONUS * (grid.offset[stated] > 0)
        costs[:, stated] = for_barlines[:, stated] - bonus
        costs[0, stated] -= OVERRULING_COST
    elif said.tick is not None:
        on_it = (said.tick - grid.step * grid.offset) % (grid.step * grid.lengths) == 0
        costs[0, ~on_it] += np.inf if said.pickup is not None else ZERO_BONUS
    means = np.where(allowed, costs.mean(axis=0), np.inf)
    path = np.full(len(costs), means.argmin())
    if not regular:
        # Only the states that are the best somewhere are searched.
        likely = np.unique([path[0], *np.where(allowed, costs, np.inf).argmin(axis=1)])
        moves = _moves(grid)[np.ix_(likely, likely)] * (1 if stated is None else STATED_STEADINESS)
        path = likely[best_path(costs[:, likely], moves)]
    if stated is None:
        return path
    moved = np.flatnonzero(path != stated)
    unsure = notated and for_barlines[moved, path[moved]].sum() > SURE_COST * len(moved)
    # Music that leaves a file's barlines and comes back to them is syncopated.
    return np.full(len(path), stated) if unsure or path[0] == path[-1] == stated else path


@cache
def _moves(grid: Grid) -> Floats:
    beat = np.array(
        [
            max(1, min(m.beat, 3 * EIGHTH if m.compound else QUARTER) // grid.step)
            for m in grid.metres
        ]
    )
    off_beat = np.subtract.outer(grid.offset, grid.offset) % beat[grid.metre_of] > 0
    slips = SLIP_COST + OFF_BEAT_COST * off_beat
    moves = np.where(
        grid.metre_of[:, None] == grid.metre_of, slips, CHANGE_COST + NESTED_COST * grid.nested
    )
    return np.where(np.eye(len(moves)), 0, moves)


def signatures_of(grid: Grid, evidence: Evidence, path: Ints) -> Signatures:
    """Each new state starts at a barline of its own, where the old one leaves off best.

    What is left over of the bar before joins the one before that, if it is a beat or less.
    """
    signatures = [(grid.step * int(grid.offset[path[0]]), grid.metres[grid.metre_of[path[0]]])]
    for row in np.flatnonzero(np.diff(path)) + 1:
        (start, old), state = signatures[-1], path[row]
        metre, at = grid.metres[grid.metre_of[state]], grid.step * int(evidence.steps[row])
        before = at - (at - grid.step * int(grid.offset[state])) % metre.length
        near = [before + count * metre.length for count in (0, 1, -1, 2)]
        tick = min(
            near, key=lambda t: abs(t - at) + 2 * metre.length * ((t - start) % old.length > 0)
        )
        if tick <= start:
            signatures[-1] = (tick if len(signatures) == 1 else start), metre
            continue
        over = (tick - start) % old.length
        begin = tick - over - old.length
        if 0 < over <= min(old.beat, old.length // 3) and begin > start:
            signatures.append((begin, metre_of_length(tick - begin, old) or old))
        signatures.append((tick, metre))
    return signatures
