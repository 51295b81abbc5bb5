"""Gather the notes that are struck together into events, the steps of every later search."""

from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import PlayedNotes

# Pianists seldom play two written onsets this close. The network joins chords that are looser.
TOGETHER_SECONDS = 0.032
LONGEST_SECONDS = 0.085  # so that a glissando is not one event


@dataclass(frozen=True, eq=False)
class Events:
    notes: PlayedNotes  # by onset
    first: Ints  # each event's first note
    of_note: Ints  # each note's event
    seconds: Floats  # each event's mean onset

    def __len__(self) -> int:
        return len(self.first)


def gather(notes: PlayedNotes) -> Events:
    """The events of one or more notes, which are sorted by onset."""
    starts, began, last = [], -np.inf, -np.inf
    for row, seconds in enumerate(notes.onset_seconds.tolist()):
        if seconds - last > TOGETHER_SECONDS or seconds - began > LONGEST_SECONDS:
            starts.append(row)
            began = seconds
        last = seconds
    first = np.array(starts)
    sizes = np.diff(first, append=len(notes))
    means = np.add.reduceat(notes.onset_seconds, first) / sizes
    return Events(notes, first, np.repeat(np.arange(len(first)), sizes), means)
