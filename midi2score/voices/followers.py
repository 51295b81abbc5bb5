"""Notes that take their voice from another: grace notes, and the second half of a tremolo."""

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.rhythm import Sign, TimedNotes
from midi2score.model.transcription import Doubt, VoicedNotes

NOT_A_TREMOLO = 1000  # semitones added, so that a tremolo's halves stay together


def with_followers(full: VoicedNotes, followers: TimedNotes) -> VoicedNotes:
    """Each joins the note at its onset that it comes nearest to; a group of graces goes whole."""
    if not len(followers):
        return full
    main = _main_rows(full, followers)
    joined = VoicedNotes(
        followers.pitch,
        followers.source,
        followers.onset,
        full.value[main] * (followers.grace == 0),
        followers.grace,
        full.staff[main],
        full.voice[main],
        followers.signs,
        crossed=full.crossed[main],
    ).doubting(Doubt.ONSET, followers.doubt)
    both = VoicedNotes.join([full, joined])
    return both.take(np.lexsort((both.pitch, -both.grace, both.onset)))


def _main_rows(full: VoicedNotes, followers: TimedNotes) -> Ints:
    main = np.zeros(len(followers), np.int64)
    for row in np.lexsort((followers.grace, followers.onset)).tolist():
        onset, pitch, place = followers.onset[row], followers.pitch[row], followers.grace[row]
        first, end = followers.onset.searchsorted((onset, onset + 1))
        nearer = first + np.flatnonzero(followers.grace[first:end] == place - 1)
        if place > 1 and len(nearer):
            main[row] = main[nearer[np.abs(followers.pitch[nearer] - pitch).argmin()]]
            continue
        first, end = full.onset.searchsorted((onset, onset + 1))
        distance = np.abs(full.pitch[first:end] - pitch)
        if not place:
            distance += NOT_A_TREMOLO * (full.signs[first:end] & Sign.TREMOLO == 0)
        main[row] = first + distance.argmin()
    return main
