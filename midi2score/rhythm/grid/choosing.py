"""Choose among the readings of each beat, in the light of what the other beats choose.

Each beat has a few *readings*, and takes the cheapest. What the whole piece chose is then counted,
the readings get new costs, and the beats choose again. So a piece full of triplets gets its
next triplet cheaply, and a figure that repeats is read alike. Costs are in nats.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from midi2score.model.columns import Floats, Ints

PRIOR_WEIGHT = 24  # starting costs count as so many choices; a judgement


@dataclass(frozen=True, eq=False)
class Choice:
    costs: Floats  # (readings, beats); infinite where a beat has fewer readings

    @cached_property
    def best(self) -> Ints:
        """Each beat's cheapest reading."""
        best: Ints = self.costs.argmin(axis=0)
        return best

    @cached_property
    def probabilities(self) -> Floats:
        """(readings, beats)"""
        odds = np.exp(self.costs.min(axis=0) - self.costs)
        probabilities: Floats = odds / odds.sum(axis=0)
        return probabilities


def choose(costs: Floats, costs_again: Callable[[Choice], Floats], recounts: int) -> Choice:
    """The last choice. `costs_again` gives new costs in the light of a choice.

    Here the third beat is won over by the other two:

    >>> costs = np.array([[0, 0, 1.0], [9, 9, 0]])
    >>> by_use = lambda choice: costs - 3 * choice.probabilities.sum(axis=1, keepdims=True)
    >>> [choose(costs, by_use, recounts).best.tolist() for recounts in (0, 1)]
    [[0, 0, 1], [0, 0, 0]]
    """
    choice = Choice(costs)
    for _ in range(recounts):
        choice = Choice(costs_again(choice))
    return choice


def recounted(costs: Floats, chosen: Ints) -> Floats:
    """Costs from how often each was chosen, leaving out one use so that none pays for itself."""
    counts = np.maximum(np.bincount(chosen, minlength=len(costs)) - 1, 0)
    weights = counts + PRIOR_WEIGHT * np.exp(-costs)
    result: Floats = np.log(weights.max() / weights)
    return result
