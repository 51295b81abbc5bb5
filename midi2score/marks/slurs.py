"""Slurs, where legato stands out against detached notes.

A piece that is legato throughout gets none: the file then tells nothing of its phrasing. Nor does
a player whose touch shades from one to the other, or most of whose legato would be left unslurred:
the few slurs would be accidents.
"""

from typing import NamedTuple

import numpy as np

from midi2score.marks.touch import StruckChords
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Slur, VoicedNotes
from midi2score.model.windows import local_mean, true_runs


class Legato(NamedTuple):
    """How to tell legato. A gap is the silence between two notes; a share is of their distance."""

    legato_seconds: float
    legato_share: float
    detached_seconds: float
    detached_share: float
    least_notes: int
    least_detached: float  # of the joins around a slur
    least_plain: float = 0.0  # of the part's joins, those that are either legato or detached
    least_slurred: float = 0.0  # of its legato joins


# Judgements. A machine's small gaps are meant; a player's must be plain to hear.
EXACT = Legato(0.006, 0.02, 0.006, 0.04, least_notes=2, least_detached=0.2)
PLAYED = Legato(
    0.005, 0.02, 0.05, 0.3, least_notes=3, least_detached=0.5, least_plain=0.85, least_slurred=0.5
)
# A machine's legato has neither gap nor overlap: so many of all joins, to so many that overlap.
LEAST_TIGHT, MOST_OVERLAPPING = 0.05, 0.25
NEARBY_JOINS = 8  # on each side
MOST_NOTES, LONGEST = 32, 16 * QUARTER
ORNAMENTS = Sign.TRILL | Sign.MORDENT | Sign.SHORT_TRILL | Sign.TURN | Sign.TREMOLO
# Plucked and struck strings cannot join notes, and on a guitar a slur means a hammer-on.
UNSLURRED = frozenset({"guitar", "bass", "percussion"})


def slurs(part: PlayedPart, notes: VoicedNotes, chords: StruckChords) -> tuple[Slur, ...]:
    if part.instrument.drums or part.instrument.family in UNSLURRED:
        return ()
    gap = chords.onset_seconds[1:] - chords.release_seconds[:-1]
    share = gap / np.maximum(np.diff(chords.onset_seconds), 1e-3)
    # A key must rise to be struck again, and under the pedal the fingers' gaps are not heard.
    telling = chords.joined[:-1] & (np.diff(notes.pitch[chords.row]) != 0)
    if part.pedal:
        telling &= ~part.pedalled(chords.release_seconds)[:-1]
    # A sign or a grace note stands for played notes that fill the gap.
    graced = notes.onset[notes.grace > 0]
    plain = notes.signs[chords.row] & ORNAMENTS == 0
    telling &= plain[:-1] & plain[1:]
    telling &= graced.searchsorted(chords.onset[1:]) == graced.searchsorted(chords.onset[1:] + 1)
    tight = np.sum(telling & (np.abs(gap) <= EXACT.legato_seconds))
    overlapping = np.sum(telling & (gap < -EXACT.legato_seconds))
    exact = tight >= max(LEAST_TIGHT * telling.sum(), overlapping / MOST_OVERLAPPING)
    if not exact and part.instrument.family == "voice":  # the gaps are breaths and consonants
        return ()
    touch = EXACT if exact else PLAYED
    legato = telling & (gap <= touch.legato_seconds) & (share <= touch.legato_share)
    detached = telling & (gap > touch.detached_seconds) & (share >= touch.detached_share)
    if not (legato.any() and detached.any()):
        return ()
    around = local_mean(detached.astype(float), NEARBY_JOINS).tolist()
    joins = local_mean((legato | detached).astype(float), NEARBY_JOINS).tolist()
    row, onset = chords.row.tolist(), chords.onset.tolist()
    runs = [
        (first, last)
        for first, last in true_runs(legato)
        if touch.least_notes <= last - first + 1 <= MOST_NOTES
        and onset[last] - onset[first] <= LONGEST
        and any(around[i] >= touch.least_detached * joins[i] for i in (first, last - 1))
    ]
    plain_touch = np.sum(legato | detached) >= touch.least_plain * telling.sum()
    if not plain_touch or sum(b - a for a, b in runs) < touch.least_slurred * legato.sum():
        return ()
    return tuple(sorted(Slur(row[first], row[last]) for first, last in runs))
