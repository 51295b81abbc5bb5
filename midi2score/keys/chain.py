"""The probability of each state at each step of a chain, summed over all its paths."""

import numpy as np

from midi2score.fitted.paths import Costs
from midi2score.model.columns import Floats

TINY = 1e-100  # keeps some path alive, however dear


def state_probabilities(costs: Costs, moves: Costs) -> Floats:
    """`costs[step, state]` is paid for a state, and `moves[step, old, new]` on leaving that step.

    Costs are in nats.

    >>> costs = np.array([[0, 9], [0, 0.0]])
    >>> state_probabilities(costs, np.array([1 - np.eye(2)])).round(2).tolist()
    [[1.0, 0.0], [0.73, 0.27]]
    """
    opening = np.exp(costs[0].min() - costs[0], dtype=np.float64)
    arrivals = np.add(moves, costs[1:, None], dtype=np.float64)
    steps = np.exp(arrivals.min((1, 2), keepdims=True) - arrivals) + TINY
    forward, backward = [opening], [np.ones_like(opening)]
    for ahead, back in zip(steps, steps[::-1], strict=True):
        reached, left = forward[-1] @ ahead, back @ backward[-1]
        forward.append(reached / reached.sum())
        backward.append(left / left.sum())
    probabilities: Floats = np.multiply(forward, backward[::-1])
    probabilities /= probabilities.sum(1, keepdims=True)
    return probabilities
