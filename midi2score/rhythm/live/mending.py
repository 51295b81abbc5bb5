"""Bind the search for bars to the user's barlines, and draw what follows from each."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.forms import Demands
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.walk import Walk

# Judgements. Costs are in nats for each step.
OTHER_LENGTH_COST = 3.0  # for bars of another length than a correction suggests
READ_BARS_BONUS = 1.0  # for keeping the places well before a correction
ON_STEP = 0.1  # of a step
OPENING_BARS = 2  # of a section
MISLED_WEIGHT = 0.15  # of the evidence that a corrected barline contradicts
ASTRAY_COST = 2.0
RETURN_DOUBT, RETURN_BARS = 0.3, 2  # where the search may still go back to that evidence


class Mark(NamedTuple):
    """Something that the user says of one step."""

    step: int
    forbidden: Bools  # the states that it may not have
    kind: Literal["pickup", "barline", "no barline"]


class Mending:
    """Search again after each mark that the path goes against. The costs are changed in place.

    A user reads from the left, so a mark also says that the bars well before it are right.
    """

    def __init__(self, walk: Walk, hearing: Hearing, costs: Floats, evidence: Floats) -> None:
        self.walk, self.doubt, self.costs, self.evidence = walk, hearing.doubt, costs, evidence
        self.path = self.unbound = walk.best(costs + evidence)
        self.misled = np.zeros(len(costs), bool)
        self.barline: int | None = None  # the step of the latest that was marked
        self.lag: int | None = None  # the place that the unbound path gave it

    def after(self, marks: list[Mark]) -> Ints:
        for mark in marks:
            wrong = mark.forbidden[self.path[mark.step]]
            if mark.kind != "no barline":
                self.costs[mark.step] += BOUND_COST * mark.forbidden
                self.walk.allow_a_slip(mark.step)
                if wrong and not self._shorten_bars(mark):
                    self._move_bars(mark)
                self.barline = mark.step
            elif wrong:
                self._lengthen_bars(mark)
        # Where the user has overruled the evidence, the path takes its place.
        astray = np.arange(len(self.walk.form)) != self.path[self.misled, None]
        self.evidence[self.misled] = ASTRAY_COST * astray
        return self.path

    def _search(self) -> Ints:
        return self.walk.best(self.costs + self.evidence)

    def _prefer(self, start: int, step: int, states: Bools, cost: float) -> None:
        """From `start` on, wherever the path has the form that it has at `step`."""
        form = self.walk.form[self.path]
        self.costs[start:] += cost * np.outer(form[start:] == form[step], ~states)

    def _shorten_bars(self, mark: Mark) -> bool:
        """Two barlines that are a half or a third of a bar apart give the length of all bars."""
        if self.barline is None:
            return False
        apart, count = mark.step - self.barline, self.walk.count[self.path[mark.step]]
        if count not in (2 * apart, 3 * apart) or apart not in self.walk.count:
            return False
        self._prefer(self.barline, mark.step, self.walk.count == apart, OTHER_LENGTH_COST)
        self.path = self.unbound = self._search()
        return True

    def _lengthen_bars(self, mark: Mark) -> None:
        """A barline too many as a section opens says that all its bars may be too short.

        Any other is left for the rhythm to mend.
        """
        walk, step = self.walk, mark.step
        count = walk.count[self.path[step]]
        start = int(np.flatnonzero(np.diff(walk.form[self.path[: step + 1]], prepend=-1))[-1])
        if step - start <= OPENING_BARS * count:
            longer = walk.count == 2 * count
            self._prefer(start, step, longer, OTHER_LENGTH_COST)
            self.costs[step] += BOUND_COST * (longer & (walk.place != count))
            self.path = self.unbound = self._search()

    def _move_bars(self, mark: Mark) -> None:
        """Either the rhythm is miscounted near the mark, or the evidence after it is wrong."""
        walk, step, unbound = self.walk, mark.step, self.unbound
        count = walk.count[self.path[step]]
        if step > count:
            before = np.arange(step - walk.place[self.path[step]] - count // 2 + 1)
            self.costs[before, self.path[before]] -= READ_BARS_BONUS
        # Wrong evidence goes on up to its next slip or change.
        breaks = np.append(
            np.flatnonzero(walk.onward[unbound[:-1]] != unbound[1:]) + 1, len(unbound)
        )
        end = breaks[breaks > step][0]
        self.evidence[step:end] *= MISLED_WEIGHT
        self.misled[step:end] = True
        # The search may soon go back to it, unless it has been wrong in the same way before.
        again, self.lag = self.lag == walk.place[unbound[step]], walk.place[unbound[step]]
        doubtful = (self.doubt > RETURN_DOUBT) & (mark.kind == "barline" and not again)
        doubtful[step + RETURN_BARS * count :] = False
        walk.hold(np.setdiff1d(np.arange(step + 1, end), np.flatnonzero(doubtful)))
        self.path = self._search()


def find_marks(walk: Walk, hearing: Hearing, demands: Demands) -> Iterator[Mark]:
    """In order of time."""
    if demands.pickup is not None:
        lengths = np.array([form.metre.length for form in walk.forms])[walk.form]
        place = np.rint(-demands.pickup % lengths / lengths * walk.count - hearing.onset[0])
        yield Mark(0, walk.place != place % walk.count, "pickup")
    for event in sorted({*demands.barlines, *demands.non_barlines}):
        step = hearing.nearest_step(event)
        if event in demands.barlines:
            yield Mark(step, walk.place > 0, "barline")
        elif abs(hearing.onset[event] - step) < ON_STEP:
            yield Mark(step, walk.place == 0, "no barline")
