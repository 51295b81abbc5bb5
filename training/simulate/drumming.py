"""Real drumming as excerpts: each stroke has a written onset, and the drummer's own error."""

from collections.abc import Iterator

import numpy as np

from midi2score.model.signatures import QUARTER
from midi2score.network.labels import PULSES, Pulse
from training.performances import DrumPerformance
from training.simulate.excerpts import FEWEST_ONSETS, NOTE, Excerpt
from training.simulate.quantize import quantized

# Judgements.
DIVISIONS = {2: 0.0, 4: 1.0, 3: 2.0, 6: 6.0, 8: 8.0}
MOST_ERROR = 0.05  # of a beat, in the mean: in a looser take the labels are in doubt


def drum_stretches(take: DrumPerformance) -> Iterator[Excerpt]:
    """The take, if it is long enough and plainly keeps to its click."""
    pulse, period = Pulse.of(take.metre), 60 / take.quarters_per_minute
    if pulse not in PULSES or take.metre != pulse.metre or pulse.compound:
        return
    played = take.notes["onset_quarters"]
    played = played - np.median(played - np.round(2 * played) / 2)
    written = quantized(np.maximum(played, 0), period, DIVISIONS)
    if len(np.unique(written)) < FEWEST_ONSETS or np.abs(played - written).mean() > MOST_ERROR:
        return
    notes = np.zeros(len(played), NOTE)
    notes["pitch"], notes["velocity"] = take.notes["pitch"], take.notes["velocity"]
    notes["onset"], notes["value"] = np.rint(written * QUARTER), QUARTER // 4
    notes["late"], notes["drum"] = (played - written) * period, True
    notes = notes[np.argsort(notes["onset"], kind="stable")]
    tempo = np.zeros(1), np.array([period])
    yield Excerpt(notes, take.metre, *tempo, song=False, popular=True)
