"""Real drumming as excerpts: each stroke has a written onset, and the drummer's own error."""

from collections.abc import Iterator

import numpy as np

from midi2score.model.signatures import QUARTER
from midi2score.rhythm.live.positions import PULSES, Pulse
from training.live.excerpts import FEWEST_ONSETS, NOTE, Excerpt
from training.performances import DrumPerformance

# Judgements: the ways to divide a beat, and the cost of each in squared errors of 25 ms.
DIVISIONS = {2: 0.0, 4: 1.0, 3: 2.0, 6: 6.0, 8: 8.0}
USUAL_ERROR_SECONDS = 0.025
HABIT = 3.0  # the weight of how seldom the drummer chooses a division
MOST_ERROR = 0.05  # of a beat, in the mean: in a looser take the answers are in doubt


def drum_stretches(take: DrumPerformance) -> Iterator[Excerpt]:
    """The take, if it is long enough and plainly keeps to its click."""
    pulse, period = Pulse.of(take.metre), 60 / take.quarters_per_minute
    if pulse not in PULSES or take.metre != pulse.metre or pulse.compound:
        return
    played = take.notes["onset_quarters"]
    played = played - np.median(played - np.round(2 * played) / 2)
    written = _written(np.maximum(played, 0), period)
    if len(np.unique(written)) < FEWEST_ONSETS or np.abs(played - written).mean() > MOST_ERROR:
        return
    notes = np.zeros(len(played), NOTE)
    notes["pitch"], notes["velocity"] = take.notes["pitch"], take.notes["velocity"]
    notes["onset"], notes["value"] = np.rint(written * QUARTER), QUARTER // 4
    notes["late"], notes["drum"] = (played - written) * period, True
    notes = notes[np.argsort(notes["onset"], kind="stable")]
    tempo = np.zeros(1), np.array([period])
    yield Excerpt(notes, take.metre, *tempo, song=False, popular=True, opening=True)


def _written(played: np.ndarray, period: float) -> np.ndarray:
    """In beats. Each beat takes the division that fits best, and leans to those of the others."""
    beat = (played + 0.06).astype(int)
    divisions = np.array(list(DIVISIONS))
    places = np.round(played[:, None] * divisions) / divisions
    errors = ((places - played[:, None]) * period / USUAL_ERROR_SECONDS) ** 2 / 2
    costs = np.tile(list(DIVISIONS.values()), (beat.max() + 1, 1))
    np.add.at(costs, beat, np.minimum(errors, 8))
    habits = np.bincount(costs.argmin(axis=1), minlength=len(divisions)) + 1
    rarity = np.log(habits[1:].max() / habits) * (divisions > 2)
    chosen = (costs + HABIT * rarity).argmin(axis=1)
    return places[np.arange(len(played)), chosen[beat]]
