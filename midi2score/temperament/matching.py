"""Takes the notes from a MIDI file, and finds at what pitch and time they sound in a recording."""

from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.temperament.notes import HeardNotes, semitones
from midi2score.temperament.peaks import HOP_SECONDS, Peaks

TRANSPOSITIONS = np.arange(-3, 4)  # semitones from written to sounding: A4 from 360 to 538 Hz
LONGEST_DELAY = round(10 / HOP_SECONDS)  # frames by which either may start before the other
IN_TIME = 0.9  # no delay is assumed while it explains this share of what the best delay does
SAMPLED_PEAKS = 4000  # enough to measure a share to about 1%
RING_SECONDS = 0.25  # a shorter note is measured for this long, into its echo


class Matching(NamedTuple):
    notes: HeardNotes  # as they sound, on the recording's clock
    transposition: int  # sounding less written pitch, in semitones
    agreement: float  # the share of the sure peaks that fall on a note


def match(played: PlayedNotes, peaks: Peaks, offset: float) -> Matching:
    """Try every transposition and delay, and keep the one that explains the most peaks."""
    played = played.take(~played.drum)
    onset = played.onset_seconds
    release = np.maximum(played.release_seconds, onset + RING_SECONDS)
    sample = np.arange(0, len(peaks.frame), len(peaks.frame) // SAMPLED_PEAKS + 1)
    frame, heard = peaks.frame[sample], semitones(peaks, offset)[sample]

    hits = _hits(HeardNotes(played.pitch, onset, release), frame, heard)
    row, column = divmod(int(hits.argmax()), hits.shape[1])
    if hits[:, LONGEST_DELAY].max() >= IN_TIME * hits.max():
        row, column = int(hits[:, LONGEST_DELAY].argmax()), LONGEST_DELAY
    transposition, delay = int(TRANSPOSITIONS[row]), (column - LONGEST_DELAY) * HOP_SECONDS

    covered = np.count_nonzero(frame * HOP_SECONDS <= release.max(initial=0) + delay)
    notes = HeardNotes(played.pitch + transposition, np.maximum(onset + delay, 0), release + delay)
    audible = np.minimum(notes.release_seconds, peaks.seconds) - notes.onset_seconds
    inside = audible > RING_SECONDS / 2
    return Matching(
        notes.take(inside), transposition, float(hits[row, column]) / max(int(covered), 1)
    )


def _hits(notes: HeardNotes, frame: Ints, heard: Ints) -> Ints:
    """Transpositions by delays: how many peaks fall on a note."""

    def column(seconds: Floats) -> Ints:
        return np.round(seconds / HOP_SECONDS).astype(np.int64) + LONGEST_DELAY

    roll = np.zeros((128, frame.max(initial=0) + 2 * LONGEST_DELAY + 1), bool)
    spans = zip(column(notes.onset_seconds), column(notes.release_seconds), strict=True)
    for pitch, (start, stop) in zip(notes.pitch, spans, strict=True):
        roll[pitch, start:stop] = True
    columns = np.add.outer(frame, np.arange(2 * LONGEST_DELAY, -1, -1))
    return np.array([roll[heard[:, None] - up, columns].sum(axis=0) for up in TRANSPOSITIONS])
