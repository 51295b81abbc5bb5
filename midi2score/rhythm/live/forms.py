"""The forms that the bars of a hearing may have, and the evidence for each.

A *form* is a metre whose bar lasts so many steps, so the same metre at twice the tempo is another
form. Costs are in nats for each step.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.signatures import Metre
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.bar_network import COUNTS, METRES
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.positions import LOG_PERIODS, PULSES, Pulse
from midi2score.rhythm.live.tempo import (
    RUBATO_SPREAD,
    SLOW_BEAT_COST,
    STATED_SPREAD,
    slow_beat_costs,
)

PLACE_FLOOR, FORM_FLOOR = 0.02, 0.002  # no one step rules a place or a form out
RHYTHM_NETWORK_SHARE = 0.6  # of the evidence for a form, from its views on pulse and tempo
ODD_PULSE_CHANCE = 0.1  # for a pulse that it does not know
# The networks lean to bars that are too short. Within these numbers of onsets, fewer cost more.
BAR_ONSETS = (6, 16)
SHORT_BAR_COST = 1.2  # for each unit of their log
SAME_BEAT_SHARE = 0.3  # of the evidence for other metres, for a stated one that keeps their beat
SLOW_EIGHTH_SECONDS = 0.35  # beyond this, a bar of five or seven is rather counted in quarters
TRIPLETS_COST = 0.35  # for writing all the steps as triplets, where compound time would do
MOST_FORMS = 6  # in one search; twice as many after a correction
FORM_RADIUS = 40  # steps: a form is tried first if it is the likeliest over so many to each side


class Form(NamedTuple):
    metre: Metre
    steps: int


@dataclass(frozen=True, kw_only=True)
class Demands:
    """What is known of the bars. Each table is by event."""

    allowed: tuple[Metre, ...] = METRES  # before the first of `metres`
    metres: Mapping[int, Metre] = field(default_factory=dict)  # from that event on
    barlines: tuple[int, ...] = ()
    non_barlines: tuple[int, ...] = ()
    pickup: int | None = None  # ticks from the first event to a barline
    beat_seconds: float | None = None  # of the metre's beat
    opening_bar: tuple[float, int] | None = None  # its seconds, and for how many events they hold
    beat_steps: int | None = None  # where the beats were given: they begin with step `first_beat`
    first_beat: int = 0
    regular: bool = False  # whether all bars are alike, as far as the rest allows


def likely_forms(hearing: Hearing, demands: Demands) -> tuple[list[Form], Floats]:
    """The few forms that are worth a search, and the cost of each at each step."""
    metres = dict.fromkeys([*demands.allowed, *demands.metres.values()])
    forms = [Form(metre, steps) for metre in metres for steps in _counts(metre, demands)]
    open_to = permitted(hearing, demands, forms)
    costs: Floats = np.column_stack([_taste(hearing, form, demands) for form in forms])
    costs[~open_to] += BOUND_COST
    for share, weigh in (
        (1 - RHYTHM_NETWORK_SHARE, _by_bar_network),
        (RHYTHM_NETWORK_SHARE, _by_rhythm_network),
    ):
        chances = weigh(hearing, forms)
        if demands.metres or len(demands.allowed) == 1:
            usual = [Form(metre, steps) for metre in METRES for steps in _counts(metre, Demands())]
            chances += SAME_BEAT_SHARE * weigh(hearing, usual) @ _same_beat(usual, forms)
        among = chances * open_to + 1e-9
        costs -= share * np.log(among / among.sum(axis=1, keepdims=True) + FORM_FLOOR)

    kept: set[int] = set()
    most = MOST_FORMS * (2 if demands.non_barlines or demands.barlines else 1)
    starts = [hearing.nearest_step(event) for event in sorted(demands.metres)]
    for passage in (part for part in np.split(costs, starts) if len(part)):
        wins = np.bincount(local_mean(passage, FORM_RADIUS).argmin(axis=1), minlength=len(forms))
        order = np.lexsort((passage.mean(axis=0), -wins))[:most]
        kept.update(order[passage[0, order] < BOUND_COST / 2].tolist())
        if demands.non_barlines:
            doubled = np.array([form.steps == 2 * forms[order[0]].steps for form in forms])
            means = np.where(doubled, passage.mean(axis=0), np.inf)
            if means.min() < BOUND_COST / 2:
                kept.add(int(means.argmin()))
    rows = sorted(kept)
    return [forms[row] for row in rows], costs[:, rows]


def _same_beat(forms: list[Form], others: list[Form]) -> Bools:
    """For each pair, whether their beats are as long as each other and divide alike."""
    one, other = (
        np.array([(f.steps / Pulse.of(f.metre).beats, Pulse.of(f.metre).compound) for f in side])
        for side in (forms, others)
    )
    same: Bools = (one[:, None] == other).all(axis=2)
    return same


def permitted(hearing: Hearing, demands: Demands, forms: list[Form]) -> Bools:
    """For each step, the forms that it may have."""
    table = np.tile([form.metre in demands.allowed for form in forms], (len(hearing.place), 1))
    for event, metre in sorted(demands.metres.items()):
        table[hearing.nearest_step(event) :] = [form.metre == metre for form in forms]
    return table


def _counts(metre: Metre, demands: Demands) -> list[int]:
    """The numbers of steps that a bar of the metre may have."""
    if demands.beat_steps:
        return [metre.length // metre.beat * demands.beat_steps]
    beats = Pulse.of(metre).beats
    counts = [beats * steps for steps in (1, 2, 3, 4, 6, 8, 12, 16)]
    known = [count for count in counts if count in COUNTS]
    if demands.non_barlines:
        known += [2 * count for count in known if 2 * count > COUNTS[-1]]
    return known or counts[:4]


def _by_bar_network(hearing: Hearing, forms: list[Form]) -> Floats:
    by_count = [table.sum(axis=1) for table in hearing.place_chances.values()]
    chances = np.zeros((len(hearing.place), len(forms)))
    for row, (metre, steps) in enumerate(forms):
        if steps in COUNTS:
            count = COUNTS.tolist().index(steps)
            known = [METRES.index(m) for m in (metre, Pulse.of(metre).metre) if m in METRES]
            signed = np.exp(hearing.metre[:, count, known[0]]) if known else 1
            chances[:, row] = by_count[count] * signed
    return chances


def _by_rhythm_network(hearing: Hearing, forms: list[Form]) -> Floats:
    periods, columns = np.exp(hearing.period), []

    @cache
    def at_tempo(beat_steps: float) -> Floats:
        apart = (LOG_PERIODS - np.log(hearing.seconds * beat_steps)[:, None]).astype(np.float32)
        chances: Floats = (np.exp(-((apart / RUBATO_SPREAD) ** 2) / 2) * periods).sum(axis=1)
        return chances

    for metre, steps in forms:
        pulse = Pulse.of(metre)
        in_pulse = hearing.pulse[:, PULSES.index(pulse)] if pulse in PULSES else ODD_PULSE_CHANCE
        columns.append(at_tempo(steps / pulse.beats) * in_pulse)
    return np.column_stack(columns)


def _taste(hearing: Hearing, form: Form, demands: Demands) -> Floats:
    """The cost of a form against the tempo that is given, or else against what reads well."""
    beat_steps = form.steps * form.metre.beat / form.metre.length
    beat = hearing.seconds * beat_steps
    if demands.beat_seconds:
        return _off_tempo(beat / demands.beat_seconds)
    onsets = np.clip(form.steps * hearing.onsets_a_step, *BAR_ONSETS)
    costs: Floats = SHORT_BAR_COST * np.log(BAR_ONSETS[1] / onsets)
    if beat_steps % 3 == 0 and not form.metre.compound:
        costs += TRIPLETS_COST
    if form.metre.lower == 8 and not form.metre.compound:
        costs += SLOW_BEAT_COST * np.log(beat / SLOW_EIGHTH_SECONDS).clip(0)
    costs += slow_beat_costs(beat, beat_steps * hearing.onsets_a_step, form.metre.compound)
    if demands.opening_bar:
        seconds, events = demands.opening_bar
        steps = slice(hearing.step[events - 1] + 1)
        costs[steps] = _off_tempo(hearing.seconds[steps] * form.steps / seconds)
    return costs


def _off_tempo(ratio: Floats) -> Floats:
    costs: Floats = np.minimum((np.log(ratio) / STATED_SPREAD) ** 2, BOUND_COST / 100)
    return costs


def place_costs(hearing: Hearing, form: Form) -> Floats:
    """At each step, of each place of a form, given that it is the right one.

    The network knows best the bars that it believes in. So where those are longer or shorter by a
    whole factor, their places count too.
    """
    steps, rows = form.steps, len(hearing.place)
    own = hearing.place_chances.get(steps, np.zeros((rows, steps))) + 1e-12
    chances = own.copy()
    for count, table in hearing.place_chances.items():
        if count > steps and count % steps == 0:
            chances += table.reshape(rows, -1, steps).sum(axis=1)
        elif count < steps and steps % count == 0:
            parts = own.reshape(rows, -1, count)
            chances += (table[:, None] * parts / parts.sum(axis=1, keepdims=True)).reshape(rows, -1)
    result: Floats = -np.log(chances / chances.sum(axis=1, keepdims=True) + PLACE_FLOOR)
    return result
