"""What surrounds each note: the chord that sounds with it, and the steps that lead to and from it.

Notes are sorted by onset, times are in seconds, and `chord` is from `keys.chords.group_chords`.
"""

import numpy as np

from midi2score.keys.chords import CHORD_SPREAD
from midi2score.keys.line import circle
from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs

STEPS = (-2, -1, 0, 1, 2)  # semitones from a note to the neighbours that it may come from or go to
FIGURE_CHORDS = 2  # each way from a note, that make its figure
LONGEST_BASS = 32  # chords for which a held note can be the bass


class HeldNotes:
    """What sounds at each chord, whether it is struck there or before."""

    def __init__(self, pitch: Ints, onset: Floats, duration: Floats, chord: Ints) -> None:
        self.starts = onset[runs(chord)[0]]
        count, column = len(self.starts), circle(pitch)
        ends = np.searchsorted(self.starts, onset + duration - CHORD_SPREAD)
        self.until: Ints = np.maximum(ends, chord + 1)  # the first chord after each note
        size = 12 * (count + 1)
        changes = np.bincount(12 * chord + column, minlength=size)
        changes -= np.bincount(12 * self.until + column, minlength=size)
        self.sounding = (np.cumsum(changes.reshape(-1, 12), 0)[:-1] > 0).astype(np.float32)

        lengths = np.minimum(self.until - chord, LONGEST_BASS)
        offsets = np.repeat(chord - np.cumsum(lengths) + lengths, lengths)
        self.bass: Ints = np.full(count, pitch.max())
        np.minimum.at(self.bass, np.arange(len(offsets)) + offsets, np.repeat(pitch, lengths))


def neighbours(pitch: Ints, chord: Ints, rows: Ints) -> tuple[Floats, Floats]:
    """For each of `STEPS` from the notes in `rows`, the chords since and until such a note.

    Both tables are (steps, rows), and are infinite where there is none.
    """
    count = chord[-1] + 1
    stride = 2 * count + 1  # so that a note of another pitch is more than `count` away
    place = pitch * stride + chord
    ranked = np.concatenate([[-4 * stride], np.sort(place), [place.max() + 4 * stride]])
    wanted = place[rows] + stride * np.array(STEPS)[:, None]
    back = wanted - ranked[np.searchsorted(ranked, wanted) - 1]
    ahead = ranked[np.searchsorted(ranked, wanted, "right")] - wanted
    return np.where(back < count, back, np.inf), np.where(ahead < count, ahead, np.inf)


def figures(pitch: Ints, chord: Ints) -> Ints:
    """A number for each note, shared by those that have the same chords around them, at any pitch.

    >>> numbers = figures(np.array([60, 61, 62, 64, 60, 67, 68, 69, 71, 67]), np.arange(10))
    >>> np.flatnonzero(numbers == numbers[2]).tolist()
    [2, 7]
    """
    pitch_class = pitch % 12
    sets = np.pad(np.bitwise_or.reduceat(1 << pitch_class, runs(chord)[0]), FIGURE_CHORDS)
    packed = np.zeros(len(pitch), np.int64)
    for offset in range(2 * FIGURE_CHORDS + 1):
        around = sets[chord + offset]
        packed = packed << 12 | (around << 12 | around) >> pitch_class & 0xFFF
    return packed
