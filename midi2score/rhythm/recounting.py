"""The core of quantising, for sequenced and live music alike.

Each beat has a few *readings*, and takes the cheapest. What the whole piece chose is then counted,
the readings are priced afresh, and the beats choose again. So a piece full of triplets gets its
next triplet cheaply, and a figure that repeats is read alike. `grid.quantize` and `live.division`
each bring their own readings and prices. Costs are in nats.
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
    def chances(self) -> Floats:
        """(readings, beats)"""
        odds = np.exp(self.costs.min(axis=0) - self.costs)
        chances: Floats = odds / odds.sum(axis=0)
        return chances


def choose(costs: Floats, price_again: Callable[[Choice], Floats], recounts: int) -> Choice:
    """The last choice. `price_again` gives new costs in the light of a choice.

    Here the third beat is won over by the other two:

    >>> costs = np.array([[0, 0, 1.0], [9, 9, 0]])
    >>> by_use = lambda choice: costs - 3 * choice.chances.sum(axis=1, keepdims=True)
    >>> [choose(costs, by_use, recounts).best.tolist() for recounts in (0, 1)]
    [[0, 0, 1], [0, 0, 0]]
    """
    choice = Choice(costs)
    for _ in range(recounts):
        choice = Choice(price_again(choice))
    return choice


def recounted(costs: Floats, chosen: Ints) -> Floats:
    """Costs from how often each was chosen, leaving out one use so that none pays for itself."""
    counts = np.maximum(np.bincount(chosen, minlength=len(costs)) - 1, 0)
    weights = counts + PRIOR_WEIGHT * np.exp(-costs)
    result: Floats = np.log(weights.max() / weights)
    return result
