"""A band reads two voices, in sixteenths and triplets: finer places are kept for runs of notes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats, groups
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import VoicedNotes

SIXTEENTH = QUARTER // 4
LATENESS = 0.55  # of a sixteenth, by which a note may be late; a judgement


def with_plain_onsets(notes: VoicedNotes, played: Floats, bars: Sequence[Bar]) -> VoicedNotes:
    """A player's lone note between two sixteenths is on the nearer. `played` has its real tick."""
    onset, end = notes.onset.copy(), notes.onset + notes.value
    downbeats = np.array([bar.downbeat for bar in bars])
    for rows in groups(notes.voice_number):
        times, first, chord = np.unique(onset[rows], return_index=True, return_inverse=True)
        past = (times - downbeats[bar_at(bars, times)]) % SIXTEENTH
        gaps = np.diff(times, prepend=-SIXTEENTH, append=bars[-1].end)
        lone = (past % (SIXTEENTH // 4) == 0) & (np.minimum(gaps[:-1], gaps[1:]) > SIXTEENTH)
        later = played[rows[first]] - (times - past) > SIXTEENTH * LATENESS
        moved = np.where(lone & (past > 0), times - past + SIXTEENTH * later, times)
        meeting = np.append(np.diff(moved) <= 0, False)
        moved = np.where(meeting | np.roll(meeting, 1), times, moved)
        following = np.append(times[1:], -1)[chord], np.append(moved[1:], bars[-1].end)[chord]
        onset[rows] = moved[chord]
        own = np.where(end[rows] > onset[rows], end[rows], onset[rows] + SIXTEENTH)
        end[rows] = np.where(end[rows] == following[0], following[1], np.minimum(own, following[1]))
    plain = replace(notes, onset=onset, value=(end - onset) * (notes.grace == 0))
    return plain.take(np.lexsort((notes.pitch, -notes.grace, onset)))


def with_plain_releases(notes: VoicedNotes, bars: Sequence[Bar]) -> VoicedNotes:
    """A rest begins on a sixteenth or a triplet eighth, however short the note before it."""
    end = notes.onset + notes.value
    bar = bar_at(bars, np.maximum(end - 1, notes.onset))
    downbeat, barline = np.array([(own.downbeat, own.end) for own in bars])[bar].T
    since = end - downbeat
    plain = (since % SIXTEENTH == 0) | (since % (QUARTER // 3) == 0) | (notes.grace > 0)
    step = np.where(since % (QUARTER // 32), QUARTER // 3, SIXTEENTH)
    later = np.minimum(end + -since % step, barline)
    for rows in groups(notes.voice_number):
        onsets = np.append(notes.onset[rows], bars[-1].end)
        later[rows] = np.minimum(later[rows], onsets[onsets.searchsorted(onsets[:-1], "right")])
    return replace(notes, value=np.where(plain, end, later) - notes.onset)


def without_third_voices(notes: VoicedNotes, bars: Sequence[Bar]) -> VoicedNotes:
    """A note stays on its own staff in a bar where it would be a third voice on the other."""
    if not notes.crossed.any():
        return notes
    first = bar_at(bars, notes.onset)
    last = bar_at(bars, notes.onset + np.maximum(notes.value - 1, 0))
    row = np.repeat(np.arange(len(first)), last - first + 1)  # once for each bar of the note
    bar = first[row] + np.arange(len(row)) - row.searchsorted(row)
    measure = 3 * bar + notes.printed_staff[row]
    voices = np.zeros(measure.max() + 1, np.int64)
    np.bitwise_or.at(voices, measure, 1 << notes.voice_number[row])
    crowded = np.array([int(own).bit_count() > 2 for own in voices])
    third = notes.crossed & (np.bincount(row, crowded[measure]) > 0)
    if not third.any():
        return notes
    return without_third_voices(replace(notes, crossed=notes.crossed & ~third), bars)
