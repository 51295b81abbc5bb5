"""Let a voice be printed on the other staff, so that a line between the staves stays one line."""

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.passage import BarTable, Passage

LEAST_RUN = 3  # notes in a beat, for a run that is shared between the staves
WIDEST_HANDOVER = 12  # semitones


def settle_hands(notes: Passage, bars: BarTable, hand: Ints, staff: Ints) -> Ints:
    """The hands, where notes that are printed on `staff` can be visitors there; else that staff.

    A hand's chord crosses whole, and only from a bar in which that hand has notes at home.
    """
    away = hand != staff
    chord = np.unique(2 * notes.onset + hand, return_inverse=True)[1]
    bar = 2 * bars.bar_of(notes.onset) + hand
    visits = (np.bincount(chord, ~away) == 0)[chord] & (np.bincount(bar, ~away) > 0)[bar]
    return np.where(visits, hand, staff)


def by_chord(notes: Passage, voice: Ints, crossed: Bools) -> Bools:
    """Each chord is crossed if most of its notes are."""
    if not crossed.any():
        return crossed
    chord = np.unique((2 * notes.onset + notes.hand) * 8 + voice, return_inverse=True)[1]
    most = 2 * np.bincount(chord, crossed) > np.bincount(chord)
    result: Bools = most[chord]
    return result


def join_runs(
    notes: Passage, bars: BarTable, voice: Ints, value: Ints, crossed: Bools
) -> tuple[Ints, Ints, Bools]:
    """Make one voice of each beat of even single notes that the two hands share.

    Apart, each hand would need rests for the other's notes. `notes` is in order of onset. The
    result is each note's hand, voice and crossing.
    """
    onset, hand = notes.onset, notes.hand
    bar = bars.bar_of(onset)
    span = np.where(bars.beats % 27, QUARTER, bars.beats)[bar]
    start = onset - (onset - bars.downbeats[bar]) % span
    short = np.flatnonzero(value < QUARTER)
    if not len(short):
        return hand, voice, crossed
    firsts = np.flatnonzero(np.diff(start[short], prepend=-(1 << 40)))
    sizes = np.diff(firsts, append=len(short))
    left = np.add.reduceat(hand[short], firsts)
    first = short[firsts]
    shared = (
        (sizes >= LEAST_RUN) & (left > 0) & (left < sizes) & (sizes * value[first] <= span[first])
    )
    hand, voice, crossed = hand.copy(), voice.copy(), crossed.copy()
    for at, size in zip(firsts[shared].tolist(), sizes[shared].tolist(), strict=True):
        rows = short[at : at + size]
        own, step = rows[0], value[rows[0]]
        handovers = np.flatnonzero(np.diff(hand[rows]))
        even = (value[rows] == step).all() and (np.diff(onset[rows]) == step).all()
        if not even or len(handovers) > 1 or crossed[rows].any():
            continue
        leap = abs(np.diff(notes.pitch[rows])[handovers[0]])
        around = slice(*onset.searchsorted([onset[own], onset[rows[-1]] + step]))
        others = (hand[around] == hand[own]) & (voice[around] == voice[own])
        others[rows - around.start] = False
        if (
            leap <= WIDEST_HANDOVER
            and not others.any()
            and np.ptp(voice[rows[: handovers[0] + 1]]) == 0
        ):
            crossed[rows] = hand[rows] != hand[own]
            hand[rows], voice[rows] = hand[own], voice[own]
    return hand, voice, crossed
