"""Price the forms of a hearing, and the hearing itself, by fitted weights of named evidence.

`training/live/forms.py` fits them, so that the sum is the log of the chance that a passage was
written so.
"""

from collections.abc import Mapping
from functools import cache, partial

import numpy as np

from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Bools, Floats
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.bar_network import COUNTS, METRES, MISFIT
from midi2score.rhythm.live.features import gaps_before
from midi2score.rhythm.live.following import BOUND_COST
from midi2score.rhythm.live.forms import PLACE_FLOOR, Demands, Form, permitted, possible_forms
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.positions import LOG_PERIODS, PULSES, Pulse
from midi2score.rhythm.live.tempo import RUBATO_SPREAD, SLOW_BEAT_COST, STATED_SPREAD

WEIGHTS = "live_forms"
# Judgements.
STEP_WEIGHT = 0.55  # from the log chance of a form to its cost at each step of the search
FORM_FLOOR, KIND_FLOOR = 0.002, 0.05  # no one step rules a form or a kind of beat out
LEAST = 0.02  # doubt or rubato: less says no more
ODD_PULSE_CHANCE = 0.1  # for a pulse that the rhythm network does not know
BAR_ONSETS = (6, 16)  # between these, a bar with fewer counts as shorter
SAME_BEAT_SHARE = 0.3  # of the evidence for other metres, for a stated one that keeps their beat
SLOW_EIGHTH_SECONDS = 0.35  # beyond this, a bar of five or seven is rather counted in quarters
TEMPO_EVENTS, PASSAGE_EVENTS = 20, 100  # to each side
MOST_FORMS = 6  # in one search; twice as many after a correction
FORM_RADIUS = 40  # steps: a form is tried first if it is the likeliest over so many to each side

Evidence = Mapping[str, Floats]


def likely_forms(hearing: Hearing, demands: Demands) -> tuple[list[Form], Floats]:
    """The few forms that are worth a search, and the cost of each at each step."""
    forms = possible_forms(demands)
    costs = form_costs(hearing, forms, demands)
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


def form_costs(hearing: Hearing, forms: list[Form], demands: Demands) -> Floats:
    """Of each form at each step."""
    costs = price(describe_forms(hearing, forms, demands))
    return (
        costs
        + tempo_costs(hearing, forms, demands)
        + BOUND_COST * ~permitted(hearing, demands, forms)
    )


def price(evidence: Evidence) -> Floats:
    weights = load_weights(WEIGHTS)
    return np.asarray(-STEP_WEIGHT * sum(weights[name] * table for name, table in evidence.items()))


def describe_forms(hearing: Hearing, forms: list[Form], demands: Demands) -> Evidence:
    """Tables of (steps, forms)."""
    evidence, open_to = {}, permitted(hearing, demands, forms)
    for name, weigh in (
        ("bar_network", partial(_by_bar_network, hearing.form)),
        ("broad_steps", partial(_by_bar_network, hearing.broad_form)),
        ("rhythm_network", partial(_by_rhythm_network, hearing)),
    ):
        chances = weigh(forms)
        if demands.metres or len(demands.allowed) == 1:
            usual = possible_forms(Demands())
            chances += SAME_BEAT_SHARE * weigh(usual) @ _same_beat(usual, forms)
        among = chances * open_to + 1e-9
        evidence[name] = np.log(among / among.sum(axis=1, keepdims=True) + FORM_FLOOR)

    steps, tables = np.array([form.steps for form in forms]), hearing.place_chances.values()
    sure = np.column_stack([table.max(axis=1) / (table.sum(axis=1) + 1e-12) for table in tables])
    sure = sure[:, COUNTS.searchsorted(steps.clip(max=COUNTS[-1]))]
    odd = [Pulse.of(form.metre) not in PULSES for form in forms]
    return evidence | {
        "sure_place": np.log(sure + PLACE_FLOOR),
        "full_bar": np.log(np.clip(np.outer(hearing.onsets_a_step, steps), *BAR_ONSETS)),
        "odd_pulse": np.outer(np.ones(len(sure)), odd),
    }


def describe_hearing(hearing: Hearing, seconds: Floats) -> Evidence:
    """What sets it against another hearing of the same playing: a value for each event."""
    step, gaps = hearing.step, np.diff(hearing.onset).round(4)
    rows = np.flatnonzero(gaps > 0)
    kinds = np.array([pulse.compound for pulse in PULSES]) == hearing.compound[:, None]
    doubt = local_mean(hearing.doubt[step] / np.bincount(step)[step], PASSAGE_EVENTS)
    evidence = {
        "kind_of_beat": np.log((hearing.pulse * kinds).sum(axis=1) + KIND_FLOOR)[step],
        "clear_bars": hearing.place[:, :MISFIT].max(axis=1).astype(float)[step],
        "doubt": np.log(doubt + LEAST),
    }
    if not len(rows):
        return evidence
    # A wrong hearing needs more rubato to explain the playing, and has more kinds of figure.
    pace = np.log(gaps_before(seconds)[rows + 1] / gaps[rows])
    rubato = local_mean(np.abs(pace - local_mean(pace, TEMPO_EVENTS)), PASSAGE_EVENTS)
    figures = gaps[rows] + 1j * np.roll(gaps[rows], 1)
    _, figure, uses = np.unique(figures, return_inverse=True, return_counts=True)
    nearest = rows.searchsorted(np.arange(len(step))).clip(max=len(rows) - 1)
    return evidence | {
        "rubato": np.log(rubato + LEAST)[nearest],
        "usual_figure": np.log(uses[figure] / len(rows))[nearest],
    }


def _same_beat(forms: list[Form], others: list[Form]) -> Bools:
    """For each pair, whether their beats are as long as each other and divide alike."""
    one, other = (
        np.array([(f.steps / Pulse.of(f.metre).beats, Pulse.of(f.metre).compound) for f in side])
        for side in (forms, others)
    )
    same: Bools = (one[:, None] == other).all(axis=2)
    return same


def _by_bar_network(table: Matrix, forms: list[Form]) -> Floats:
    chances = np.zeros((len(table), len(forms)))
    for row, (metre, steps) in enumerate(forms):
        if steps in COUNTS:
            signed = table[:, COUNTS.tolist().index(steps)]
            known = [METRES.index(m) for m in (metre, Pulse.of(metre).metre) if m in METRES]
            chances[:, row] = signed[:, known[0]] if known else signed.sum(axis=1)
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


def tempo_costs(hearing: Hearing, forms: list[Form], demands: Demands) -> Floats:
    """Of each form at each step: against the tempo that is given, or against what reads well."""
    return np.column_stack([_tempo_costs(hearing, form, demands) for form in forms])


def _tempo_costs(hearing: Hearing, form: Form, demands: Demands) -> Floats:
    beat_steps = form.steps * form.metre.beat / form.metre.length
    beat = hearing.seconds * beat_steps
    if demands.beat_seconds:
        return _off_tempo(beat / demands.beat_seconds)
    in_eighths = form.metre.lower == 8 and not form.metre.compound
    costs: Floats = in_eighths * SLOW_BEAT_COST * np.log(beat / SLOW_EIGHTH_SECONDS).clip(0)
    if demands.opening_bar:
        seconds, events = demands.opening_bar
        steps = slice(hearing.step[events - 1] + 1)
        costs[steps] = _off_tempo(hearing.seconds[steps] * form.steps / seconds)
    return costs


def _off_tempo(ratio: Floats) -> Floats:
    costs: Floats = np.minimum((np.log(ratio) / STATED_SPREAD) ** 2, BOUND_COST / 100)
    return costs
