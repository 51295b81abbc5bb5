"""A part as its voices go from chord to chord, with the touch that each chord was given."""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.editing import runs
from midi2score.model.performance import PlayedNotes
from midi2score.model.transcription import VoicedNotes


class StruckChords(NamedTuple):
    """Single notes count as chords, and grace notes not at all. By voice, and then by onset."""

    row: Ints  # of the top note
    voice: Ints
    onset: Ints
    end: Ints
    joined: Bools  # whether the voice goes on to the next chord without a rest
    velocity: Ints  # the greatest
    onset_seconds: Floats
    release_seconds: Floats  # the latest
    of_row: Ints  # for each of the part's notes, its chord; -1 for a grace note


def struck_chords(notes: VoicedNotes, played: PlayedNotes) -> StruckChords:
    rows = np.flatnonzero(notes.grace == 0)
    rows = rows[np.argsort(notes.voice_number[rows], kind="stable")]
    voice, onset, source = notes.voice_number[rows], notes.onset[rows], notes.source[rows]
    firsts, stops = runs(voice, onset)
    top = rows[stops - 1]
    voice, onset = voice[firsts], onset[firsts]
    end = onset + notes.value[top]
    of_row = np.full(len(notes), -1)
    of_row[rows] = np.arange(len(firsts)).repeat(stops - firsts)
    return StruckChords(
        row=top,
        voice=voice,
        onset=onset,
        end=end,
        joined=np.append((voice[1:] == voice[:-1]) & (onset[1:] == end[:-1]), False),
        velocity=np.maximum.reduceat(played.velocity[source], firsts),
        onset_seconds=np.minimum.reduceat(played.onset_seconds[source], firsts),
        release_seconds=np.maximum.reduceat(played.release_seconds[source], firsts),
        of_row=of_row,
    )
