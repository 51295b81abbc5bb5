"""Bring the two ends of each glissando into one voice, where a line can join them."""

from dataclasses import replace

import numpy as np

from midi2score.model.rhythm import Sign
from midi2score.model.transcription import VOICES_PER_STAFF, VoicedNotes

LOWEST_ABOVE, HIGHEST_BELOW = 55, 65  # pitches; a first note beyond them is on the other staff


def with_glissandi_joined(notes: VoicedNotes, staves: int) -> VoicedNotes:
    """The first note lasts until the second. Both take its voice, or else one that is free."""
    firsts = np.flatnonzero(notes.signs & Sign.GLISSANDO.value)
    if not len(firsts):
        return notes
    notes = replace(
        notes, **{n: getattr(notes, n).copy() for n in ("value", "staff", "voice", "crossed")}
    )
    onset, lasts = notes.onset, np.flatnonzero(notes.signs & Sign.GLISSANDO_END.value).tolist()
    for first in firsts.tolist():
        if (last := next((row for row in lasts if onset[row] > onset[first]), None)) is None:
            continue
        lasts.remove(last)
        value, notes.value[first] = notes.value[first], onset[last] - onset[first]
        others = np.ones(len(notes), bool)
        others[[first, last]] = False
        ends, number = onset + np.maximum(notes.value, 1), notes.voice_number
        during = others & (onset < onset[last]) & (ends > onset[first])
        after = others & (onset < ends[last]) & (ends > onset[last])
        if not (during & (number == number[last])).any():
            voice = number[last]
        else:
            own = VOICES_PER_STAFF * notes.staff[last] + np.arange(VOICES_PER_STAFF)
            busy = number[during | after]
            if not (free := [n for n in (number[first], *own) if n not in busy]):
                notes.value[first] = value  # the notes stay as they were, without a line
                continue
            voice = free[0]
        notes.staff[[first, last]], notes.voice[[first, last]] = divmod(voice, VOICES_PER_STAFF)
        far = (
            notes.pitch[first] > HIGHEST_BELOW
            if notes.staff[first]
            else notes.pitch[first] < LOWEST_ABOVE
        )
        notes.crossed[first] = staves == 2 and far
    return notes
