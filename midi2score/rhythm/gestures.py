"""Tell grace notes and rolled chords among the notes that are written at one onset.

Sequenced and live music share these rules. They differ in how much spread means something.
"""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.performance import PlayedNotes


class Precision(NamedTuple):
    """The least spreads that are meant, in seconds. All are judgements."""

    lead: float  # of a grace note before its main note
    roll_step: float  # between two notes of a rolled chord
    exact: bool  # whether a note that is over in time, or a spread in any direction, was meant


MACHINE = Precision(lead=0.021, roll_step=0.012, exact=True)
PLAYER = Precision(lead=0.035, roll_step=0.018, exact=False)

# From the first note of a rolled chord to its last, at least: if they rise, or end together.
RISING_SECONDS, HELD_SECONDS = 0.08, 0.045
LONGEST_GRACE_SECONDS = 0.3
OVER = 1.3  # a machine's grace note lasts at most this many times its lead
ROLL_HOLD = 3.5  # and its two rolled notes at least this many times the gap between them
HANDS = 60, 64  # pitches: a player who leaps from below these to above has one hand early
FURTHEST_ROW = 16  # how far apart two notes of one gesture may lie


def find_gestures(
    notes: PlayedNotes, onset: Ints, precision: Precision, small: Bools
) -> tuple[Bools, Bools]:
    """Which notes are grace notes, and which belong to rolled chords.

    `onset` is where each is written, and `small` marks those that sound like grace notes.
    """
    grace, rolled = np.zeros(len(notes), bool), np.zeros(len(notes), bool)
    if notes.drum.any():
        return grace, rolled
    order = np.lexsort((notes.onset_seconds, onset))
    starts, sizes = _chords(onset[order])
    seconds = notes.onset_seconds[order]
    rows = order[np.repeat(seconds[starts + sizes - 1] - seconds[starts] > precision.lead, sizes)]
    if len(rows):
        grace[rows] = _graces(notes.take(rows), onset[rows], precision, small[rows])
    if len(rows := rows[~grace[rows]]):
        rolled[rows] = _rolls(notes.take(rows), onset[rows], precision)
    return grace, rolled


def ending_together(notes: PlayedNotes, earlier: Ints, later: Ints) -> Bools:
    """Whether two notes that begin one after the other are then held as a chord."""
    onset, release = notes.onset_seconds, notes.release_seconds
    gap, length = onset[later] - onset[earlier], release[earlier] - onset[earlier]
    together = np.abs(release[later] - release[earlier]) < 0.6 * gap + MACHINE.lead + length / 50
    held: Bools = (gap > MACHINE.lead) & (length > ROLL_HOLD * gap) & together
    held &= notes.pitch[later] != notes.pitch[earlier]
    return held


def _chords(onset: Ints) -> tuple[Ints, Ints]:
    """The first row and the size of each group of equal onsets."""
    starts = np.flatnonzero(np.append(True, np.diff(onset) != 0))
    return starts, np.diff(starts, append=len(onset))


def _graces(notes: PlayedNotes, onset: Ints, precision: Precision, small: Bools) -> Bools:
    """A grace note is over by the time that a later note has got going."""
    rows, later = _pairs(onset)
    length = notes.release_seconds - notes.onset_seconds
    lead = notes.onset_seconds[later] - notes.onset_seconds[rows]
    leap = np.abs(notes.pitch[later] - notes.pitch[rows])
    leads = (small[rows] | (leap <= 2)) & (length[rows] < lead + length[later] / 2)
    left_early = (notes.pitch[rows] < HANDS[0]) & (notes.pitch[later] > HANDS[1]) & (leap > 12)
    leads &= precision.exact | ~left_early
    leads |= precision.exact & (length[rows] < OVER * lead)
    leads &= (lead > precision.lead) & (length[rows] < LONGEST_GRACE_SECONDS)
    return np.bincount(rows[leads], minlength=len(notes)) > 0


def _rolls(notes: PlayedNotes, onset: Ints, precision: Precision) -> Bools:
    """Three notes or more that rise one by one; from a machine, rather any that end together."""
    starts, sizes = _chords(onset)
    seconds = notes.onset_seconds
    width = np.repeat(seconds[starts + sizes - 1] - seconds[starts], sizes)

    def in_chord(flags: Bools) -> Ints:
        counts: Ints = np.repeat(np.add.reduceat(flags, starts, dtype=np.int64), sizes)
        return counts

    apart = (np.diff(seconds, append=0) > precision.roll_step) & (
        np.diff(onset, append=onset[-1] + 1) == 0
    )
    rises = np.diff(notes.pitch, append=0) > 0
    rising: Bools = (in_chord(apart & rises) >= 2) & (in_chord(apart & ~rises) == 0)
    rising &= width > RISING_SECONDS
    if not precision.exact:
        return rising
    rows, later = _pairs(onset)
    held = ending_together(notes, rows, later) & (width[rows] > HELD_SECONDS)
    rolled: Bools = np.isin(np.arange(len(notes)), (rows[held], later[held]))
    rolled |= rising & (in_chord(rolled) == 0)
    return rolled


def _pairs(onset: Ints) -> tuple[Ints, Ints]:
    """The earlier and the later row of every two notes that share an onset."""
    padded = np.append(onset, np.full(FURTHEST_ROW, onset[-1] + 1))
    ahead = np.lib.stride_tricks.sliding_window_view(padded[1:], FURTHEST_ROW)
    rows, steps = np.nonzero(ahead == onset[:, None])
    return rows, rows + steps + 1
