"""The first of Temperley's tonal-pitch-class preference rules, on its own.

Every earlier note pulls on the next chord with a weight of its duration over its age. To avoid
summing the whole history for each chord, 1/age is written as the integral of exp(-rate * age) over
all rates, and the integral as a sum: each exponential then needs one running total.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import ClassVar

import numpy as np

from midi2score.spelling.names import CENTRE, fold, place_from
from midi2score.spelling.protocol import MICROSECONDS, Notes

PLACES = (-26, 32)
TIE = 1e-9  # fifths: two names as near as this to equally far are tied, and the sharper wins
# With these three, the sum of exponentials is within 1e-12 of 1/age, relatively.
RATE_STEP = 0.3  # between the logarithms of neighbouring rates
SLOWEST = 1e-13  # the least rate times the greatest age
FASTEST = 40  # the greatest rate times the least age


@dataclass(frozen=True)
class Tpr1:
    """Puts each note nearest the mean of all earlier ones, recent and long ones weighing most."""

    source: ClassVar[str] = "Temperley, The Cognition of Basic Musical Structures, 2001, rule 1"

    def spell(self, notes: Notes) -> list[int]:
        bounds = notes.chord_bounds()
        gaps = np.maximum(np.diff(notes.onset[bounds[:-1]], append=np.inf), 1 / MICROSECONDS)
        gaps[-1] = 1  # nothing follows the last chord
        durations = np.maximum(notes.duration, 1 / MICROSECONDS).tolist()
        slowest, fastest = math.log(SLOWEST / gaps.sum()), math.log(FASTEST / gaps.min())
        rates = np.exp(np.arange(slowest, fastest + RATE_STEP, RATE_STEP))
        moments, masses = totals = np.zeros((2, len(rates)))
        pitches = notes.pitch.tolist()
        fifths: list[int] = []
        centre: float = CENTRE
        for (start, end), gap in zip(pairwise(bounds.tolist()), gaps.tolist(), strict=True):
            flattest = math.floor(centre + TIE) - 5
            chord = [fold(place_from(pitch, flattest), *PLACES) for pitch in pitches[start:end]]
            fifths += chord
            moments += sum(q * d for q, d in zip(chord, durations[start:end], strict=True))
            masses += sum(durations[start:end])
            totals *= np.exp(rates * -gap)
            moment, mass = (totals @ rates).tolist()
            centre = moment / mass
        return fifths
