"""Measures of how a line's notes lie together."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats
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


def accompanied(notes: PlayedNotes, others: Sequence[PlayedNotes]) -> Bools:
    """For each note, whether one of the others sounds at its middle, or a beat into it."""
    onsets = np.sort(np.concatenate([own.onset_quarters for own in others]))
    releases = np.sort(np.concatenate([own.release_quarters for own in others]))
    times = notes.onset_quarters + np.minimum(
        (notes.release_quarters - notes.onset_quarters) / 2, 1
    )
    sounding: Bools = onsets.searchsorted(times) > releases.searchsorted(times)
    return sounding


def overlap(lines: Sequence[PlayedNotes], *, unisons: bool = False) -> float:
    """The greatest share of a line's notes that another line accompanies, but for `unisons`."""
    shares = []
    for line in lines:
        others = [own for own in lines if own is not line]
        met = accompanied(line, others)
        if not unisons:
            stride = 2 * max(own.onset_seconds[-1] for own in lines) + 1
            places = np.sort(np.concatenate([stride * o.pitch + o.onset_seconds for o in others]))
            met &= distance_to(stride * line.pitch + line.onset_seconds, places) > TOGETHER_SECONDS
        shares.append(float(met.mean()))
    return max(shares)


def restruck(notes: PlayedNotes) -> Bools:
    """The notes that begin with another of their pitch, which is at least as long."""
    order = np.lexsort((-notes.release_seconds, notes.onset_seconds, notes.pitch))
    a, b = order[:-1], order[1:]
    same = notes.pitch[a] == notes.pitch[b]
    same &= notes.onset_seconds[b] - notes.onset_seconds[a] < TOGETHER_SECONDS
    found = np.zeros(len(notes), bool)
    found[np.where(notes.release_seconds[a] < notes.release_seconds[b], a, b)[same]] = True
    return found


def distance_to(times: Floats, others: Floats) -> Floats:
    """How far each time is from the nearest of `others`, which rise and are at least one."""
    nearest = np.searchsorted((others[1:] + others[:-1]) / 2, times)
    return np.abs(others[nearest] - times)
