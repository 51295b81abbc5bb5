"""Rewrite excerpts as a tutor book would: a plain tune in quarter notes, at a walking pace."""

from dataclasses import replace

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from training.live.excerpts import FEWEST_ONSETS, Excerpt

# Judgements.
BEAT_SECONDS = (0.38, 0.95)
LEAST_EVEN = 0.45  # of the tune's gaps have its commonest length
ALONE_SHARE = 0.7
# By the number of the tune's commonest values in the score's bar.
BEATS = {2: 2, 3: 3, 4: 4, 6: 3, 8: 4, 12: 3}


def for_a_beginner(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt | None:
    """The top line, perhaps over a slow bass, if it moves evenly enough."""
    notes = excerpt.notes[(excerpt.notes["value"] > 0) & ~excerpt.notes["drum"]]
    if len(notes) < FEWEST_ONSETS or excerpt.swung:
        return None
    notes = notes[np.lexsort((notes["pitch"], notes["onset"]))]
    tune = notes[notes["line"] == notes["line"].min()]
    tune = tune[np.diff(tune["onset"], append=-1) != 0]
    gaps, counts = np.unique(np.diff(tune["onset"]), return_counts=True)
    if len(tune) < FEWEST_ONSETS or counts.max() < LEAST_EVEN * len(tune):
        return None
    unit, pulse = int(gaps[counts.argmax()]), excerpt.pulse
    units = pulse.length / unit
    if (
        units not in BEATS
        or unit < QUARTER // 2
        or (units > 4 and BEATS[units] == 3) != pulse.compound
    ):
        return None
    beats = BEATS[units]
    kept = tune[2 * tune["onset"] % unit == 0]
    if rng.random() > ALONE_SHARE:
        span = unit * (2 if beats == 4 and rng.random() < 0.4 else beats)
        bass = notes[(np.diff(notes["onset"], prepend=-1) > 0) & (notes["onset"] % span == 0)]
        bass["value"] = span
        kept = np.concatenate([bass[bass["line"] != tune["line"][0]], kept])
    for field in ("onset", "value"):
        kept[field] = kept[field] * QUARTER // unit
    kept["signs"] = 0
    return replace(
        excerpt,
        notes=kept[np.argsort(kept["onset"], kind="stable")],
        metre=Metre(beats, 4),
        tempo_ticks=np.zeros(1),
        periods=np.exp(rng.uniform(*np.log(BEAT_SECONDS), 1)),
    )
