"""The states and moves of the search for bars.

Costs are in nats. Neighbouring steps repeat each other's evidence, so a slip or a change costs
many times what its rarity alone would ask.
"""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.forms import Demands, Form
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.positions import Pulse

SLIP_COST = 12.0
SURE_WEIGHT = 7.0  # more, for each nat by which the rhythm there is beyond doubt
LEAST_DOUBT = 1e-4
CHANGE_COST = 500.0
CUT_BAR_COST = 40.0  # more, if it cuts a bar short
KINDRED_COST = 300.0  # more, for a form that only groups the same bars otherwise
SAME_BARS_COST = 2000.0  # more again, if it only signs them otherwise, in longer or shorter values


class Walk:
    """The states, which are the places of all the forms, and the costs of moving among them."""

    def __init__(self, forms: list[Form], hearing: Hearing, demands: Demands) -> None:
        self.forms = forms
        counts = np.array([form.steps for form in forms])
        self.form = np.repeat(np.arange(len(forms)), counts)
        self.place = np.concatenate([np.arange(count) for count in counts])
        self.count = counts[self.form]
        self.onward = np.arange(len(self.form)) - self.place + (self.place + 1) % self.count
        # By the new form, which begins with a barline, and then by the old state.
        new, old = counts[:, None], self.count
        kindred = np.maximum(new, old) % np.minimum(new, old) == 0
        beats = np.array([Pulse.of(form.metre).beats for form in forms])
        same_bars = (new == old) & (np.log2(beats[:, None] / beats[self.form]) % 1 == 0)
        change = CHANGE_COST + KINDRED_COST * kindred + SAME_BARS_COST * same_bars
        change += CUT_BAR_COST * (self.place + 1 < old)
        self._changes: Floats = np.where(
            np.arange(len(forms))[:, None] == self.form, np.inf, change
        )
        self._slip_costs = SLIP_COST - SURE_WEIGHT * np.log(np.clip(hearing.doubt, LEAST_DOUBT, 1))
        self._stated = {hearing.nearest_step(event) for event in demands.metres}
        self._held = np.full(len(hearing.doubt), demands.regular)

    def allow_a_slip(self, step: int) -> None:
        self._held[step], self._slip_costs[step] = False, SLIP_COST

    def hold(self, steps: Ints) -> None:
        """Allow no slip or change into these steps."""
        self._held[steps] = True

    def best(self, costs: Floats) -> Ints:
        """The cheapest path. All slips into a step cost the same, so they start from one state."""
        firsts, before = np.flatnonzero(self.place == 0), np.argsort(self.onward)
        slips = np.where(self._held, BOUND_COST, self._slip_costs)
        slips[list(self._stated)] = SLIP_COST
        held, stated = self._changes + BOUND_COST, np.where(self._changes < np.inf, 0, np.inf)
        changes = [
            stated if step in self._stated else held if is_held else self._changes
            for step, is_held in enumerate(self._held.tolist())
        ]
        totals = costs.astype(float)
        for old, new, slip, change in zip(totals, totals[1:], slips[1:], changes[1:], strict=False):
            slipped = np.minimum.reduceat(old, firsts) + slip
            arrivals = np.minimum(old[before], slipped[self.form])
            arrivals[firsts] = np.minimum(arrivals[firsts], (old + change).min(axis=1))
            new += arrivals

        path = [state := int(totals[-1].argmin())]
        for step in range(len(costs) - 1, 0, -1):
            form = self.form[state]
            other = np.inf if self.place[state] else changes[step][form]
            moves = np.where(self.form == form, slips[step], other)
            moves[before[state]] = 0
            path.append(state := int((totals[step - 1] + moves).argmin()))
        return np.array(path[::-1])
