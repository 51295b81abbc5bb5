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
PLAIN_LENGTH_COST = 15.0  # the same, where no miscounting explains the correction
KEPT_FORM_COST = 0.7  # for another form, once a barline has been moved
READ_BARS_BONUS = 1.0  # for keeping the places well before a correction
ON_STEP = 0.1  # of a step
OPENING_BARS = 2  # of a section
NEAR_BARS = 4.5  # between two corrections of the same fault
# The weight that is left to the evidence after a barline that contradicts it: once, and again.
DOUBTED_WEIGHT, MISLED_WEIGHT = 0.3, 0.15
ASTRAY_COST = 2.0
RETURN_DOUBT = 0.3  # of the rhythm, where the search may go back to that evidence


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
        self.walk, self.hearing, self.costs, self.evidence = walk, hearing, costs, evidence
        self.path = self.unbound = walk.best(costs + evidence)
        self.misled = np.zeros(len(costs), bool)
        self.barline: int | None = None  # the step of the latest that was marked
        self.lag: int | None = None  # the place that the unbound path gave it
        self.joined: int | None = None  # the step of the latest taken out of ordinary bars

    def after(self, marks: list[Mark]) -> Ints:
        for mark in marks:
            wrong = mark.forbidden[self.path[mark.step]]
            if mark.kind != "no barline":
                self.costs[mark.step] += BOUND_COST * mark.forbidden
                self.walk.allow_a_slip(mark.step)
                if wrong and not self._shorten_bars(mark):
                    self._move_bars(mark)
                self.barline = mark.step
            elif wrong or self.barline == mark.step - self.walk.count[self.path[mark.step]]:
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
        """A barline too many says that all bars may be too short: as a section opens, or twice.

        Any other is left for the rhythm to mend.
        """
        walk, step = self.walk, mark.step
        count = walk.count[self.path[step]]
        start = int(np.flatnonzero(np.diff(walk.form[self.path[: step + 1]], prepend=-1))[-1])
        ordinary = self.hearing.is_ordinary(step - count, step + count)
        again = ordinary and _near(self.joined, step, count)
        self.joined = step if ordinary else None
        if again or step - start <= OPENING_BARS * count:
            longer = walk.count == 2 * count
            self._prefer(start, step, longer, PLAIN_LENGTH_COST if ordinary else OTHER_LENGTH_COST)
            self.costs[step] += BOUND_COST * (longer & (walk.place != count))
            self.path = self.unbound = self._search()

    def _move_bars(self, mark: Mark) -> None:
        """Either the rhythm is miscounted near the mark, or the evidence after it is wrong."""
        walk, step, unbound = self.walk, mark.step, self.unbound
        count = walk.count[self.path[step]]
        if step > count:
            before = np.arange(step - walk.place[self.path[step]] - count // 2 + 1)
            self.costs[before, self.path[before]] -= READ_BARS_BONUS
        if mark.kind == "barline":
            self._prefer(0, step, walk.form == walk.form[self.path[step]], KEPT_FORM_COST)
        # Wrong evidence goes on up to its next slip or change.
        breaks = np.append(
            np.flatnonzero(walk.onward[unbound[:-1]] != unbound[1:]) + 1, len(unbound)
        )
        end, lag = breaks[breaks > step][0], walk.place[unbound[step]]
        again = lag == self.lag and _near(self.barline, step, count)
        self.lag = lag
        # The search may go back to it where the rhythm is in doubt: but not if it has just been
        # wrong in the same way, or if the barline is the first, or one of two that sound alike.
        misled = again or not step or 2 * lag == count
        self.evidence[step:end] *= MISLED_WEIGHT if misled else DOUBTED_WEIGHT
        later = np.arange(step + 1, end)
        walk.hold(later if misled else later[self.hearing.doubt[later] < RETURN_DOUBT])
        self.path = self._search()
        self.misled[step:end] |= self.path[step:end] != unbound[step:end]


def _near(earlier: int | None, step: int, count: int) -> bool:
    return earlier is not None and step - earlier <= NEAR_BARS * count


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
