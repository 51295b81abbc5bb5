"""How the times of a file's syllables meet those of a line's notes. All times are in seconds."""

import numpy as np

from midi2score.model.columns import Floats, Ints

# Judgements.
TOGETHER_SECONDS = 0.12
TUNE_WEIGHT = 0.5  # of the share of a line's own onsets that meet a syllable
# A lead counts if it brings so many of the syllables this near to notes.
LONGEST_LEAD_SECONDS, LEAST_LED, EXACT_SECONDS = 0.5, 0.8, 0.03


def nearest(onsets: Floats, times: Floats) -> tuple[Ints, Floats]:
    """The place of the onset nearest to each time, and how far away it is. Onsets rise."""
    index = np.searchsorted((onsets[1:] + onsets[:-1]) / 2, times)
    return index, np.abs(onsets[index] - times)


def in_step(onsets: Floats, times: Floats) -> Floats:
    """The times of the syllables, less any lead by which a karaoke file shows them early."""
    following = onsets[onsets[:-1].searchsorted(times)]
    lead = min(max(float(np.median(following - times)), 0), LONGEST_LEAD_SECONDS)
    met = [float(np.mean(nearest(onsets, times + by)[1] < EXACT_SECONDS)) for by in (0, lead)]
    return times + lead if met[1] > max(met[0], LEAST_LED) else times


def shares_met(onsets: Floats, times: Floats) -> tuple[float, float]:
    """The share of the syllables that meet a note, and of the notes that meet a syllable."""
    index, distance = nearest(onsets, in_step(onsets, times))
    met = distance < TOGETHER_SECONDS
    return float(met.mean()), len(np.unique(index[met])) / len(onsets)
