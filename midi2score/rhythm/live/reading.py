"""One search through metre, tempo and place in the bar, over the steps of a hearing.

It walks through the places of the likely forms. At a cost it may slip to another place, above all
where the rhythm is in doubt, or change the form at a barline. What the user says binds it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import local_mean
from midi2score.rhythm.bars import COMMON_TIME
from midi2score.rhythm.live.bar_network import DOWNBEATS
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.forms import Demands, Form, permitted, place_costs
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.judging import STEP_WEIGHT, likely_forms
from midi2score.rhythm.live.mending import ON_STEP, Mending, find_marks
from midi2score.rhythm.live.positions import Pulse
from midi2score.rhythm.live.walk import Walk

# These are paid once, in nats, and settle music of a few notes.
UNCOMMON_COST = 3.0  # for opening in another metre than 4/4
UPBEAT_COST = 3.0  # for opening before a barline
HALF_BAR_COST = 20.0  # more, for opening half a bar before it: the two halves sound much alike
HALVES_ALIKE = 0.85  # the share of the evidence for one half of a bar of four that is dropped
OPINIONS_SCALE = 0.5  # of the summed costs of several networks, against those of slips
CHANGE_RADIUS = 12  # steps by which a second reading may move a change of form


@dataclass(frozen=True, eq=False)
class Reading:
    forms: list[Form]
    chances: Floats  # of each form, through the opening section
    # The rest have a row for each step.
    form: Ints
    place: Ints  # steps since the barline
    barline_chance: Floats
    costs: dict[Form, Floats]  # of each of its places, as far as the user left them open


def read_bars(hearing: Hearing, demands: Demands) -> Reading:
    """The cheapest walk that meets the demands."""
    forms, form_costs = likely_forms(hearing, demands)
    by_place = [place_costs(hearing, form) for form in forms]
    # How sure each form is of its places is already in its own cost.
    by_place = [costs - costs.min(axis=1, keepdims=True) for costs in by_place]
    form, place, barline_chance, left = _search(hearing, demands, forms, form_costs, by_place)
    opening = np.logical_and.accumulate(form == form[0])
    means = form_costs[opening].mean(axis=0)
    chances = np.exp((means.min() - means) / STEP_WEIGHT)
    return Reading(forms, chances / chances.sum(), form, place, barline_chance, left)


def read_again(
    hearing: Hearing, demands: Demands, reading: Reading, opinions: Mapping[Form, Floats]
) -> Reading:
    """The places afresh, with more costs for them. The forms stay about where they are."""
    forms, rows = list(opinions), np.array([reading.forms.index(form) for form in opinions])
    near = local_mean(reading.form[:, None] == rows, CHANGE_RADIUS) > 0
    costs = [(place_costs(hearing, form) + opinions[form]) * OPINIONS_SCALE for form in forms]
    demands = _with_doubled_bars_kept(hearing, demands, reading)
    form_costs = np.where(near & permitted(hearing, demands, forms), 0, BOUND_COST)
    form, place, barline_chance, left = _search(hearing, demands, forms, form_costs, costs)
    return Reading(reading.forms, reading.chances, rows[form], place, barline_chance, left)


def _with_doubled_bars_kept(hearing: Hearing, demands: Demands, reading: Reading) -> Demands:
    """Where a barline that was taken out is now the middle of a bar, demand that bar's end."""
    barlines = set(demands.barlines)
    for step in map(hearing.nearest_step, demands.non_barlines):
        half = int(reading.place[step])
        if 2 * half == reading.forms[reading.form[step]].steps:
            ends = np.flatnonzero(np.abs(hearing.onset - step - half) < ON_STEP)
            barlines.update(ends[:1].tolist())
    return replace(demands, barlines=tuple(sorted(barlines)))


def _search(
    hearing: Hearing, demands: Demands, forms: list[Form], by_form: Floats, by_place: list[Floats]
) -> tuple[Ints, Ints, Floats, dict[Form, Floats]]:
    """The last four fields of a `Reading`."""
    walk = Walk(forms, hearing, demands)
    evidence = np.hstack([_halves_alike(*pair) for pair in zip(forms, by_place, strict=True)])
    costs = by_form[:, walk.form] + _opening_costs(walk, hearing, demands)
    if demands.beat_steps:
        beats = np.arange(len(costs))[:, None] - demands.first_beat - walk.place
        costs += BOUND_COST * (beats % demands.beat_steps > 0)

    marks = list(find_marks(walk, hearing, demands))
    path = Mending(walk, hearing, costs, evidence).after(marks)
    barline_chance = np.exp(hearing.place[:, DOWNBEATS]).sum(axis=1, dtype=float)
    barline_chance[[mark.step for mark in marks]] = 1
    left = {form: evidence[:, walk.form == row] for row, form in enumerate(forms)}
    return walk.form[path], walk.place[path], barline_chance, left


def _halves_alike(form: Form, costs: Floats) -> Floats:
    """A theme may return on the third of four beats. The barlines do not move with it."""
    if Pulse.of(form.metre).beats != 4 or form.steps % 2:
        return costs
    either = np.minimum(costs, np.roll(costs, form.steps // 2, axis=1))
    result: Floats = costs + HALVES_ALIKE * (either - costs)
    return result


def _opening_costs(walk: Walk, hearing: Hearing, demands: Demands) -> Floats:
    costs = np.zeros((len(hearing.seconds), len(walk.form)))
    uncommon = np.array([form.metre != COMMON_TIME for form in walk.forms])[walk.form]
    costs[0] = UNCOMMON_COST * uncommon + UPBEAT_COST * (walk.place > 0)
    costs[0] += HALF_BAR_COST * (2 * walk.place == walk.count) * (walk.count > 4)
    return costs
