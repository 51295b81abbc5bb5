"""Mark the notes that were held for half their written value or less."""

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.passage import Passage

# Judgements.
SEQUENCED_SHARE = 0.56  # of the value, at most
PLAYED_SHARE = 0.4
LONGEST_PLAYED_SECONDS = 0.16
LEAST_PLAYED_SILENCE_SECONDS = 0.12  # quicker notes are detached by nature
CLIPPED_SHARE = 0.8  # of all sixteenths and less: then shortness is the sound, and needs no dots
LONG_NOTES = 4  # this many halved long notes show a program that halves every note


def find_staccato(notes: Passage, value: Ints, voice: Ints, *, by_hand: bool) -> Bools:
    """For the notes of one staff. A chord is marked as a whole, or not at all."""
    share = notes.held / value
    short = (value <= QUARTER) & (value % 27 != 0) & ~notes.pedalled  # nor dotted
    if by_hand:
        short &= (share < PLAYED_SHARE) & (notes.held * notes.pace < LONGEST_PLAYED_SECONDS)
        short &= (value - notes.held) * notes.pace > LEAST_PLAYED_SILENCE_SECONDS
    else:
        halved = share[value >= 2 * QUARTER] < SEQUENCED_SHARE
        short &= (share < SEQUENCED_SHARE) & (halved.sum() < max(LONG_NOTES, len(halved) / 2))
        quick = value < QUARTER // 2
        if short[quick].sum() > max(LONG_NOTES, CLIPPED_SHARE * quick.sum()):
            short &= ~quick
    _, chord = np.unique(voice * (notes.onset[-1] + 1) + notes.onset, return_inverse=True)
    marked = np.bincount(chord, short) > np.bincount(chord) / 2
    if by_hand:  # a player's staccato is a passage, so a chord goes with its neighbours
        votes = np.convolve(marked, np.ones(5))[2:-2]
        marked = np.where(
            marked, votes >= 3, (votes >= 4) & (np.bincount(chord, value > QUARTER) == 0)
        )
    result: Bools = marked[chord]
    return result
