"""Accents, on notes struck plainly harder than those on both sides of them.

The stress that a player or a sequencer gives to the same beat of every bar is no accent.
"""

import numpy as np

from midi2score.marks.beats import Beats
from midi2score.marks.series import median
from midi2score.marks.touch import StruckChords
from midi2score.model.columns import Bools, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Effect
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VoicedNotes

# Judgements.
LEAST_RISE, DRUM_RISE = 8, 24  # in velocity, over the louder neighbour
LEAST_SHARE = 0.15  # of that neighbour's velocity
TIMES_UNEVENNESS = 4  # the rise must be greater by so many of the usual steps between notes
FARTHEST_NEIGHBOUR = 4 * QUARTER
MOST_REGULAR = 0.4  # of the notes at one place in the bar; with more, it is the groove
PLAIN_RISE = 30  # against the metre, so great a rise is marked however often it comes
FEW = 3  # accents are no pattern
MOST_ACCENTED = 0.2  # of a part's chords; more are a pattern of the style


def accents(part: PlayedPart, notes: VoicedNotes, chords: StruckChords, beats: Beats) -> Bools:
    """For each note, whether it has an accent."""
    accented = np.zeros(len(notes), bool)
    if part.instrument.drums:  # each drum has a loudness of its own
        ghost = part.notes.effects[notes.source] & Effect.GHOST
        rows = np.flatnonzero((notes.grace == 0) & (ghost == 0))
        rows = rows[np.argsort(notes.pitch[rows], kind="stable")]
        velocity = part.notes.velocity[notes.source[rows]]
        accented[rows] = _standing_out(
            notes.pitch[rows], notes.onset[rows], velocity, beats, DRUM_RISE
        )
    else:
        full = chords.of_row >= 0
        loud = _standing_out(chords.voice, chords.onset, chords.velocity, beats, LEAST_RISE)
        accented[full] = loud[chords.of_row[full]]
    return accented


def _standing_out(line: Ints, onset: Ints, velocity: Ints, beats: Beats, least: int) -> Bools:
    """The arrays are in order of line, and then of onset."""
    near = (line[1:] == line[:-1]) & (np.diff(onset) <= FARTHEST_NEIGHBOUR)
    between = near[:-1] & near[1:]
    rise = np.zeros(len(line))
    rise[1:-1] = between * (velocity[1:-1] - np.maximum(velocity[:-2], velocity[2:]))
    usual = TIMES_UNEVENNESS * median(np.abs(np.diff(velocity))[near])
    loud: Bools = rise >= np.maximum(least, LEAST_SHARE * (velocity - rise)) + usual
    if not loud.any():
        return loud
    # The second neighbours count too, or a note between two soft ones would pass.
    for this, other in ((slice(2, None), slice(-2)), (slice(-2), slice(2, None))):
        loud[this] &= ~between | loud[other] | (velocity[this] - velocity[other] > least / 2)
    beat = beats.at(onset)
    in_bar = onset - beats.edges[beats.bar.searchsorted(beats.bar[beat])]
    place = np.unique(line * (in_bar.max() + 1) + in_bar, return_inverse=True)[1]
    regular = np.bincount(place, loud) > np.maximum(MOST_REGULAR * np.bincount(place), FEW)
    strong = (beats.first | beats.middle)[beat] & (beats.edges[beat] == onset)
    loud &= ~regular[place] | ((rise >= PLAIN_RISE) & ~strong)
    return loud if loud.sum() <= max(MOST_ACCENTED * len(loud), FEW) else np.zeros_like(loud)
