"""Gathers measured notes into one tuning for each of the twelve pitch classes.

This is the paper's duration-weighted mean, with two guards against false notes: a note counts for
less when its partials disagree, and when it lies far from the others of its pitch class.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.temperament.estimators import Estimator, row_medians
from midi2score.temperament.notes import HeardNotes

# Judgements, checked on the benchmark's design sets.
ENOUGH_PARTIALS = 6  # or as many as the recording's typical note has
LONGEST_SECONDS = 2.0  # that one note counts for, lest a drone or a hum outvote the music
USUAL_SCATTER = 2.0  # cents between a note's partials at which its weight is halved
WORST_SCATTER = 6.0  # cents; beyond it the partials are not those of one string
USUAL_SPREAD = 4.0  # cents from its pitch class at which a note's weight is quartered
REWEIGHTINGS = 3
TUNER_VARIANCE = 1.0  # cents squared: the error in a pitch class that no evidence removes
NOTE_VARIANCE = 1.5  # cents squared, with one second of evidence


@dataclass(frozen=True, eq=False)
class Profile:
    """Twelve rows, from C. A pitch class without notes has zeros."""

    cents: Floats
    seconds: Floats  # of evidence: durations, discounted for doubt
    notes: Ints

    @property
    def precision(self) -> Floats:
        """One over the variance of `cents`."""
        return self.seconds / (TUNER_VARIANCE * self.seconds + NOTE_VARIANCE)

    def renamed(self, semitones: int) -> "Profile":
        """The profile with every note named so many semitones higher."""
        return Profile(
            np.roll(self.cents, semitones),
            np.roll(self.seconds, semitones),
            np.roll(self.notes, semitones),
        )


def gather(notes: HeardNotes, partials: Floats, estimator: Estimator) -> Profile:
    """The profile of the notes, whose partials are as `measure_notes` gives them."""
    found = np.isfinite(partials).sum(axis=1)
    enough = min(ENOUGH_PARTIALS, np.median(found[found > 0])) if found.any() else 1
    notes, partials = notes.take(found >= enough), partials[found >= enough]
    cents, misses = estimator(partials, notes.pitch)
    scatter = row_medians(np.abs(misses))
    sure = scatter < WORST_SCATTER
    notes, cents, scatter = notes.take(sure), cents[sure], scatter[sure]

    weight = np.minimum(notes.release_seconds - notes.onset_seconds, LONGEST_SECONDS)
    weight /= 1 + (scatter / USUAL_SCATTER) ** 2
    classes = notes.pitch % 12
    centres, seconds = np.zeros(12), np.zeros(12)
    for index in np.unique(classes):
        rows = classes == index
        centres[index], seconds[index] = _robust_mean(cents[rows], weight[rows])
    return Profile(centres, seconds, np.bincount(classes, minlength=12))


def _robust_mean(cents: Floats, weight: Floats) -> tuple[float, float]:
    """The weighted mean with outliers discounted, and the weight that remains."""
    centre = float(np.quantile(cents, 0.5, weights=weight, method="inverted_cdf"))
    for _ in range(REWEIGHTINGS):
        trusted = weight / (1 + ((cents - centre) / USUAL_SPREAD) ** 2) ** 2
        centre = float(np.average(cents, weights=trusted))
    return centre, float(trusted.sum())
