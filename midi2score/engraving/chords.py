"""Gather a part's notes into the chords of its voices."""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.editing import runs
from midi2score.model.transcription import VoicedNotes


class Chords(NamedTuple):
    """A table of chords, voice after voice, in order of time. A single note is a chord too."""

    voice: Ints  # as `VoicedNotes.voice_number`
    onset: Ints
    end: Ints
    signs: Ints
    crossed: Bools
    # The notes' rows, chord after chord: its grace notes as they come, then its own from the
    # lowest. The next three are places in it.
    rows: Ints
    first: Ints
    first_full: Ints
    stop: Ints

    def of_rows(self) -> Ints:
        """For each row of the notes, its chord."""
        chord = np.empty_like(self.rows)
        chord[self.rows] = np.repeat(np.arange(len(self.first)), self.stop - self.first)
        return chord


def gather_chords(notes: VoicedNotes, steps: Ints, alters: Ints) -> Chords:
    voice = notes.voice_number
    rows = np.lexsort((alters, steps, -notes.grace, notes.onset, voice))
    voice, onset, full = voice[rows], notes.onset[rows], notes.grace[rows] == 0
    first, stop = runs(voice, onset)
    return Chords(
        voice[first],
        onset[first],
        onset[first] + np.maximum.reduceat(notes.value[rows], first),
        np.bitwise_or.reduceat(notes.signs[rows] * full, first),
        notes.crossed[rows[stop - 1]],
        rows,
        first,
        stop - np.add.reduceat(full, first),
        stop,
    )
