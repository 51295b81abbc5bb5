"""The states and moves of the search for bars.

Costs are in nats. Neighbouring steps repeat each other's evidence, so a slip or a change costs
many times what its rarity alone would ask.
"""

import numpy as np

from midi2score.fitted.paths import best_sparse_path
from midi2score.model.columns import Floats, Ints
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.forms import Demands, Form
from midi2score.rhythm.live.hearing import Hearing

SLIP_COST = 12.0
SURE_WEIGHT = 7.0  # more, for each nat by which the rhythm there is beyond doubt
LEAST_DOUBT = 1e-4
CHANGE_COST = 200.0
CUT_BAR_COST = 40.0  # more, if it cuts a bar short
KINDRED_COST = 200.0  # more, for a form that only groups or signs the same bars otherwise


class Walk:
    """The states, which are the places of all the forms, and the costs of moving among them."""

    def __init__(self, forms: list[Form], hearing: Hearing, demands: Demands) -> None:
        self.forms = forms
        counts = np.array([form.steps for form in forms])
        self.form = np.repeat(np.arange(len(forms)), counts)
        self.place = np.concatenate([np.arange(count) for count in counts])
        self.count = counts[self.form]
        self.onward = np.arange(len(self.form)) - self.place + (self.place + 1) % self.count
        # Each table is by the new state and then the old.
        new, old = self.count[:, None], self.count
        kindred = np.maximum(new, old) % np.minimum(new, old) == 0
        change = CHANGE_COST + KINDRED_COST * kindred + CUT_BAR_COST * (self.place + 1 < old)
        same = self.form[:, None] == self.form
        self._changes: Floats = np.where(
            same, 0, np.where(self.place[:, None] == 0, change, np.inf)
        )
        self._slips: Floats = same.astype(float)
        self._slips[self.onward, np.arange(len(self.form))] = 0
        self._slip_costs = SLIP_COST - SURE_WEIGHT * np.log(np.clip(hearing.doubt, LEAST_DOUBT, 1))
        self._stated = {hearing.nearest_step(event) for event in demands.metres}
        self._held = np.full(len(hearing.doubt), demands.regular)

    def allow_a_slip(self, step: int) -> None:
        self._held[step], self._slip_costs[step] = False, SLIP_COST

    def hold(self, steps: Ints) -> None:
        """Allow no slip or change into these steps."""
        self._held[steps] = True

    def best(self, costs: Floats) -> Ints:
        sources = np.broadcast_to(np.arange(len(self.form)), self._slips.shape)
        stated = np.where(np.isfinite(self._changes), SLIP_COST * self._slips, np.inf)
        held: Floats = self._changes + BOUND_COST * (self._slips + (self._changes > 0))
        slip_costs: list[float] = self._slip_costs.tolist()

        def moves(step: int) -> Floats:
            if step in self._stated:
                return stated
            return held if self._held[step] else self._changes + self._slips * slip_costs[step]

        steps = ((sources, moves(step) + costs[step, :, None]) for step in range(1, len(costs)))
        return best_sparse_path(costs[0], steps).states
