"""The forms that the bars of a hearing may have, and the evidence for their places.

A *form* is a metre whose bar lasts so many steps, so the same metre at twice the tempo is another
form. Costs are in nats for each step.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.signatures import Metre
from midi2score.rhythm.live.bar_network import COUNTS, METRES
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.positions import Pulse

PLACE_FLOOR = 0.02  # no one step rules a place out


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


def possible_forms(demands: Demands) -> list[Form]:
    metres = dict.fromkeys([*demands.allowed, *demands.metres.values()])
    return [Form(metre, steps) for metre in metres for steps in _counts(metre, demands)]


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
