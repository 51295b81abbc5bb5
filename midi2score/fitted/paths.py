"""The path of least cost through a sequence of states, by Viterbi's method.

Costs add up, and may be infinite. `best_path` is for states that all lead to each other, and
`best_sparse_path` for many states with a few ways into each.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from midi2score.model.columns import Floats, Ints

Costs = NDArray[np.floating]

FEW_STATES = 8  # up to here, halving is the quicker way; measured
MOVES_AT_ONCE = 1 << 15  # bounds the memory, however long the sequence is
ROUNDING = 1e-9  # totals that differ by less are equal


def best_path(costs: Costs, moves: Costs, switch_costs: Costs | None = None) -> Ints:
    """The state at each step. Of equal paths, it keeps its state, or else takes the lowest.

    `costs[step, state]` is paid for being in a state. `moves[old, new]` is paid between two steps;
    where that varies, `moves[step, old, new]` leads from `step` to the next. `switch_costs[step]`
    is added to each of those moves that changes the state.

    >>> costs = np.array([[0, 2], [1, 0], [0, 2], [3, 0], [3, 0]], float)
    >>> best_path(costs, moves=1.5 - 1.5 * np.eye(2)).tolist()
    [0, 0, 0, 1, 1]
    """
    count, states = costs.shape
    if not count:
        return np.zeros(0, np.int64)
    moves = np.broadcast_to(np.asarray(moves, float), (count - 1, states, states))
    changes = ~np.eye(states, dtype=bool)
    totals, size = costs.astype(np.float64), max(16, MOVES_AT_ONCE // states**2)
    for first in range(0, count - 1, size):
        block = moves[first : first + size]
        if switch_costs is not None:
            block = block + np.where(changes, switch_costs[first : first + size, None, None], 0)
        _add_arrivals(totals[first : first + size + 1], block)

    stays = totals[:-1] + moves.diagonal(0, 1, 2) + costs[1:] <= totals[1:] + ROUNDING
    path = [state := int(totals[-1].argmin())]
    for step in range(count - 2, -1, -1):
        if not stays.item(step, state):
            ways = totals[step] + moves[step, :, state]
            if switch_costs is not None:
                ways[changes[state]] += switch_costs[step]
            state = int(ways.argmin())
        path.append(state)
    return np.array(path[::-1])


def _add_arrivals(totals: Floats, moves: Costs) -> None:
    """Given the first row's totals, turn the costs in the other rows into totals."""
    if totals.shape[1] <= FEW_STATES:
        priced = np.ascontiguousarray((moves + totals[1:, None]).transpose(1, 2, 0))
        totals[:] = _totals_by_halving(totals[0], priced).T
        return
    least = np.minimum.reduce
    for before, now, move in zip(totals[:-1, :, None], totals[1:], moves, strict=True):
        now += least(before + move)


def _totals_by_halving(opening: Floats, moves: Floats) -> Floats:
    """From (old, new, steps) to (states, steps + 1), by joining the moves in pairs.

    This does more arithmetic than going step by step, but calls numpy far less often.
    """
    count = moves.shape[2]
    totals = np.empty((len(opening), count + 1))
    first, second = moves[..., ::2], moves[..., 1::2]
    if count > 1:
        pairs = (first[:, :, None, : count // 2] + second).min(axis=1)
        totals[:, ::2] = _totals_by_halving(opening, pairs)
    totals[:, 0] = opening
    totals[:, 1::2] = (totals[:, None, :-1:2] + first).min(axis=0)
    return totals


class SparsePath(NamedTuple):
    states: Ints  # the opening one, and then one for each step
    ways: Ints  # taken at each step
    cost: float


def best_sparse_path(opening: Costs, steps: Iterable[tuple[Ints, Costs]]) -> SparsePath:
    """The cheapest path from the opening through all the steps.

    `opening[state]` is paid for starting there. A step is a pair of tables: `sources[state, way]`
    is the state from which that way comes, or -1 for none, and `costs[state, way]` is its cost.
    The costs may be any shape that broadcasts to that. Of equal ways, the first is taken.

    >>> ring = np.array([[0, 2], [1, 0], [2, 1]])  # stay, or come from the state below
    >>> path = best_sparse_path(np.array([0, 9, 9.0]), [(ring, np.array([1, 0.0]))] * 2)
    >>> path.states.tolist(), path.ways.tolist(), path.cost
    ([0, 1, 2], [1, 1], 0.0)
    """
    totals, nowhere, trail = np.asarray(opening, float), np.array([np.inf]), []
    for sources, costs in steps:
        arrivals = np.concatenate([totals, nowhere]).take(sources) + costs
        chosen = arrivals.argmin(axis=1)
        totals = arrivals[np.arange(len(chosen)), chosen]
        trail.append((sources, chosen.astype(np.min_scalar_type(sources.shape[1]))))
    states, ways = [int(totals.argmin())], []
    for sources, chosen in reversed(trail):
        ways.append(chosen.item(states[-1]))
        states.append(sources.item(states[-1], ways[-1]))
    return SparsePath(np.array(states[::-1]), np.array(ways[::-1], np.int64), float(totals.min()))
