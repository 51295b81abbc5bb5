"""What two more networks say of each step's place in the bar, once its form is chosen.

The rhythm network has then heard the playing in that metre, and the metre model of sequenced files
reads the rhythm as it would be written. They err in other places than the bar network does.
"""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import true_runs
from midi2score.rhythm.live.forms import PLACE_FLOOR, Form
from midi2score.rhythm.live.hearing import Hearing
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import PULSES, Pulse
from midi2score.rhythm.live.reading import Reading
from midi2score.rhythm.metre.evidence import DOWNBEATS, LENGTHS, weigh_places
from midi2score.rhythm.metre.features import GridNotes, count_eighths

# Against 1 for the bar network.
RHYTHM_NETWORK_WEIGHT = 0.7
METRE_MODEL_WEIGHT = 0.7
FEWEST_NOTES = 12


def second_opinions(hearing: Hearing, reading: Reading, heard: Predictions) -> dict[Form, Floats]:
    """For each form in use, the cost of each place at each step: 0 where another form holds."""
    opinions = {}
    for row in np.unique(reading.form).tolist():
        form = reading.forms[row]
        costs = np.zeros((len(reading.form), form.steps))
        for start, stop in true_runs(reading.form == row):
            steps = np.arange(start, stop)
            for weight, chances in (
                (RHYTHM_NETWORK_WEIGHT, _by_rhythm(hearing, form, steps, heard)),
                (METRE_MODEL_WEIGHT, _by_metre(hearing, form, steps)),
            ):
                if chances is not None:
                    chances = chances / chances.sum(axis=1, keepdims=True)
                    costs[steps] -= weight * np.log(chances + PLACE_FLOOR)
        opinions[form] = costs - costs.min(axis=1, keepdims=True)
    return opinions


def _by_rhythm(hearing: Hearing, form: Form, steps: Ints, heard: Predictions) -> Floats | None:
    pulse = Pulse.of(form.metre)
    if pulse not in PULSES:
        return None
    event = np.searchsorted(hearing.onset, steps - 0.01).clip(max=len(hearing.onset) - 1)
    # Where that event would stand in the bar, for each place of the step.
    ahead = (hearing.onset[event] - steps)[:, None] + np.arange(form.steps)
    beat, phase = np.divmod(np.rint(ahead * pulse.length / form.steps).astype(int), pulse.beat)
    beats = np.exp(heard.beat[event, pulse.beat_classes].astype(float))
    phases = np.exp(heard.phase[event, pulse.phase_classes].astype(float))
    near = np.abs(pulse.phases[:, None] - pulse.phases) < pulse.length / form.steps / 3
    column = np.searchsorted(pulse.phases, phase).clip(max=len(pulse.phases) - 1)
    chances: Floats = np.take_along_axis(beats, beat % pulse.beats, axis=1)
    chances *= np.take_along_axis(phases @ near, column, axis=1)
    return chances + 1e-9


def _by_metre(hearing: Hearing, form: Form, steps: Ints) -> Floats | None:
    """The steps stand for eighths, in whichever metre has as many and the same kind of beat."""
    notes = hearing.notes
    notes = notes.take((notes.onset >= steps[0]) & (notes.onset < steps[-1] + 0.8))
    # A longer bar is read in pairs of steps, beginning with either step of a pair.
    size = 2 ** max(0, int(np.ceil(np.log2(form.steps / LENGTHS.max()))))
    eighths, over = divmod(form.steps, size)
    parts = 2 if eighths < 3 else 1
    rows = np.flatnonzero(eighths * parts == LENGTHS)
    if over or not len(rows) or len(notes) < FEWEST_NOTES:
        return None
    chances = np.zeros((len(steps), form.steps))
    for shift in range(size):
        onset, release = (
            (t - steps[0] + shift) * parts / size for t in (notes.onset, notes.release)
        )
        grid = GridNotes(notes.pitch, onset, release, notes.velocity, notes.part, notes.drum)
        seconds = np.full(count_eighths(grid), np.median(hearing.seconds[steps]) * size / parts)
        places = weigh_places(grid, np.zeros(0), seconds)
        pooled = places[:, DOWNBEATS[rows, None] + np.arange(eighths * parts)].sum(axis=1)
        eighth, within = np.divmod(steps - steps[0] + shift, size)
        own = pooled[(eighth * parts).clip(max=len(places) - 1), ::parts]
        chances[np.arange(len(steps))[:, None], size * np.arange(eighths) + within[:, None]] = own
    return chances + 1e-9
