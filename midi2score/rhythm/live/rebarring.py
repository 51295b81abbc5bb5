"""Bar live playing afresh with the metre model, once its rhythm is written on a grid.

The search that found the rhythm hears a few seconds at a time and keeps one metre. The metre model
hears harmony and repetition over many bars, and may change the metre.
"""

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import Clock
from midi2score.model.windows import local_mean
from midi2score.rhythm.bars import Signatures
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.positions import PULSES, Pulse
from midi2score.rhythm.metre.barring import worth_weighing
from midi2score.rhythm.metre.decoding import agreement, place_costs, readings
from midi2score.rhythm.metre.evidence import EIGHTH, METRES, weigh_places
from midi2score.rhythm.metre.features import GridNotes, count_eighths

# Judgements.
HEARD_BARS_BONUS = 0.5  # for each eighth that keeps to the barlines first heard
STEADINESS = 0.5  # a rhythm found by ear gains or loses a beat more often than a sequencer's
TEMPO_RADIUS = 24  # eighths over which the rubato is evened out


def rebar(
    events: Events, written: Bools, onset: Ints, in_bar: Ints, clock: Clock, pulse: Pulse
) -> Signatures | None:
    """The time signatures, with the same kind of beat as `pulse`; None if the music is too short.

    For each event: whether it is `written` in time, its `onset`, and its ticks `in_bar` so far.
    """
    played = events.notes
    start = onset[events.of_note] / EIGHTH
    release = np.maximum(clock.to_ticks(played.release_seconds) / EIGHTH, start + 0.05)
    notes = GridNotes(played.pitch, start, release, played.velocity, played.track, played.drum)
    notes = notes.take(written[events.of_note])
    if not len(notes) or not worth_weighing(notes):
        return None
    ticks = EIGHTH * np.arange(count_eighths(notes) + 1)
    seconds = local_mean(np.diff(clock.to_seconds(ticks.astype(float))), TEMPO_RADIUS)
    costs = place_costs(weigh_places(notes, np.zeros(0), seconds))
    costs -= HEARD_BARS_BONUS * _as_heard(ticks[:-1], onset, in_bar, pulse)
    metres = [other.metre for other in PULSES if other.compound == pulse.compound]
    reading = next(readings(costs, metres, STEADINESS))
    return [(EIGHTH * eighth, metre) for eighth, metre in reading.signatures()]


def _as_heard(ticks: Ints, onset: Ints, in_bar: Ints, pulse: Pulse) -> Floats:
    """For each of those times, 1 at the places that share the barlines first heard."""
    event = np.minimum(np.searchsorted(onset, ticks), len(onset) - 1)
    eighth = (in_bar[event] + ticks - onset[event]) % pulse.length // EIGHTH
    agreeing: Floats = agreement(METRES.index(pulse.metre)).T[eighth]
    return agreeing
