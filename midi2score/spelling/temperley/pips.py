"""Melisma's clock, which ticks in *pips*, and how much each pip asks for a beat."""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.protocol import Notes

PIP = 0.035  # seconds
LONGEST_STANDSTILL = 20  # seconds; ours, so that the work is bounded by the number of notes
LONGEST_LENGTH = 1.0  # seconds: a longer note is no more of an accent
REGISTER = 9  # semitones within which a later note ends an earlier one's line
ONSET_ACCENT = 0.2
TOP_LEVEL_LENGTH = 0.5  # seconds: the highest level counts every note as this long


class Events(NamedTuple):
    """The notes, in their given order, with times in pips from the first onset."""

    pitch: Ints
    onset: Ints
    release: Ints


def to_pips(notes: Notes, tempo: float) -> Events:
    times, which = np.unique([notes.onset, notes.onset + notes.duration], return_inverse=True)
    gaps = np.minimum(np.diff(times, prepend=times[0]) / tempo, LONGEST_STANDSTILL)
    onset, release = np.floor(gaps.cumsum().round(6) / PIP + 0.5).astype(np.int64)[which]
    pips, chord = np.unique(onset, return_inverse=True)
    merged = pips.tolist()
    for i in range(1, len(merged)):
        if merged[i] == merged[i - 1] + 1:
            merged[i] -= 1
    return Events(notes.pitch, np.array(merged)[chord], release)


def accents_of(events: Events) -> Floats:
    """What a beat earns at each pip: one row for the lower levels and one for the highest."""
    end = int(events.release.max()) + 1
    following = np.empty_like(events.onset)
    for pitch in np.unique(events.pitch):
        near = np.append(events.onset[np.abs(events.pitch - pitch) <= REGISTER], end)
        rows = events.pitch == pitch
        following[rows] = near[np.searchsorted(near, events.onset[rows], "right")]
    length = np.minimum(
        (np.maximum(events.release, following) - events.onset) * PIP, LONGEST_LENGTH
    )
    count = np.bincount(events.onset, minlength=end)
    mean = np.bincount(events.onset, length, end) / np.maximum(count, 1)
    accents: Floats = np.sqrt(count) * [mean, np.full(end, TOP_LEVEL_LENGTH)]
    return accents + ONSET_ACCENT * (count > 0)
