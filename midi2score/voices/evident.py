"""Find the bars of a sequenced file that can be written just as they stand, without the network.

In such a bar each hand keeps to its own register and strikes one chord at a time, which lasts
exactly until the next, or for a clear value before a rest.
"""

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import covered
from midi2score.voices.passage import BarTable, Passage, Touch
from midi2score.voices.relations import HAND_GAP

# Judgements.
CONTEXT_CHORDS = 2  # of each hand, on either side of the bars that the network reads
TOLERANCE = 0.04  # of a value
MOST_BEFORE_REST = 0.7  # of the time to the next chord; more may be a detached touch
LOWEST_RIGHT, HIGHEST_LEFT = 53, 69  # beyond these a note may be printed on the other staff


def evident_values(notes: Passage, bars: BarTable, touch: Touch, *, grand: bool) -> Ints:
    """Each note's value, or 0 where that, its voice or its staff is open to doubt."""
    times, chord = np.unique(notes.onset + HAND_GAP * notes.hand, return_inverse=True)
    gap = np.minimum(np.diff(times, append=3 * HAND_GAP)[chord], bars.ends[-1] - notes.onset)
    meant, eighth = notes.held / touch.gate, QUARTER // 2
    rounded = np.rint(meant / eighth).astype(np.int64) * eighth
    # A shorter note before a rest may be a staccato one.
    rests = (rounded >= QUARTER) & (rounded <= MOST_BEFORE_REST * gap) & (notes.onset % eighth == 0)
    value = np.where(rests, rounded, gap)
    evident = np.abs(meant - value) < TOLERANCE * np.minimum(value, 4 * QUARTER)
    one = np.zeros(len(times), np.int64)
    one[chord] = value
    evident &= value == one[chord]
    keys = np.sort(chord * 128 + notes.pitch)
    evident &= ~np.isin(chord, keys[1:][np.diff(keys) == 0] // 128)  # a unison
    if grand:
        evident &= np.where(notes.hand, notes.pitch <= HIGHEST_LEFT, notes.pitch >= LOWEST_RIGHT)
    return np.where(evident, value, 0)


def in_bars_of(doubtful: Bools, notes: Passage, bars: BarTable) -> tuple[Bools, Bools]:
    """The notes of each bar in which a doubtful one sounds; and those with the chords around it."""
    bar = bars.bar_of(notes.onset)
    ends = (notes.onset + (1 - TOLERANCE) * notes.held)[doubtful].astype(np.int64)
    asked = covered(bar[doubtful], bars.bar_of(ends) + 1, len(bars.starts) + 1)[bar]
    times, chord = np.unique(notes.onset + HAND_GAP * notes.hand, return_inverse=True)
    starts = np.maximum(chord[asked] - CONTEXT_CHORDS, 0)
    stops = np.minimum(chord[asked] + CONTEXT_CHORDS + 1, len(times))
    return asked, covered(starts, stops, len(times) + 1)[chord]
