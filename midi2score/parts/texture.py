"""Measures of how a line's notes lie together."""

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import PlayedNotes

TOGETHER_SECONDS = 0.04  # notes that begin so close are struck together
SPREAD_QUARTERS = 0.2  # of a strummed chord


def chord_share(notes: PlayedNotes) -> float:
    """The share of the notes through whose first half an earlier one sounds."""
    ends = np.maximum.accumulate(notes.release_seconds)[:-1]
    middles = (notes.onset_seconds + notes.release_seconds)[1:] / 2
    return float(np.sum(ends > middles) / len(notes))


def struck_together(notes: PlayedNotes) -> float:
    """The share of the notes that begin with the one before."""
    return float(np.sum(np.diff(notes.onset_seconds) < TOGETHER_SECONDS) / len(notes))


def held_over(notes: PlayedNotes) -> float:
    """How many earlier notes go on sounding past an onset, in the mean."""
    onsets = np.unique(notes.onset_quarters)
    begun = np.searchsorted(notes.onset_quarters, onsets - SPREAD_QUARTERS)
    ended = np.searchsorted(np.sort(notes.release_quarters), onsets + SPREAD_QUARTERS)
    return float(np.maximum(begun - ended, 0).mean())


def distance_to(times: Floats, others: Floats) -> Floats:
    """How far each time is from the nearest of `others`, which rise and are at least one."""
    nearest = np.searchsorted((others[1:] + others[:-1]) / 2, times)
    return np.abs(others[nearest] - times)
