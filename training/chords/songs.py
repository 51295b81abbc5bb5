"""Songs with a chord for each beat, and how well the found chords agree with those."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.marks.beats import Beats, beats_of
from midi2score.marks.chords.features import Heard, hear
from midi2score.marks.chords.finding import find_chords
from midi2score.marks.chords.kinds import KINDS, TRIAD_OF
from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import QUARTER, Bar, Metre
from training.pop import Arrangement

UNKNOWN = -1
LEAST_ON_BEAT = 0.8  # of a song's chords; with fewer, its grid has slipped
EARLY = QUARTER // 16  # a note this far ahead of a beat is on it


class Song(NamedTuple):
    """Times are ticks."""

    pitch: Ints
    onset: Floats
    release: Floats
    beats: Beats
    seconds: float  # in a beat
    chords: Ints  # (beats, 3): the root, the place in `KINDS` and the bass, or UNKNOWN

    def heard(self) -> Heard:
        lengths = np.full(len(self.chords), self.seconds)
        return hear(self.pitch, self.onset, self.release, self.beats, lengths)


def labelled_song(arrangement: Arrangement) -> Song | None:
    """An arrangement on its corrected grid, unless its chords are missing or off the beat."""
    notes, chords = arrangement.notes[arrangement.notes["labelled"]], arrangement.chords
    bars = [Bar(*row[:2], Metre(*row[2:4])) for row in arrangement.bars.tolist()]
    on_beat = (chords["onset"] + EARLY) % (QUARTER // 2) <= 2 * EARLY
    if on_beat.sum() <= LEAST_ON_BEAT * len(chords):
        return None
    beats = beats_of(bars)
    middles = (beats.edges[1:] + beats.edges[:-1]) / 2
    named = np.full((len(middles), 3), UNKNOWN)
    for onset, end, _, bass, _, classes in chords.tolist():
        named[(middles >= onset) & (middles < end)] = _name(classes, bass)
    seconds = float(np.ptp(notes["onset_seconds"]) / np.ptp(beats.at(notes["onset"])))
    onset = notes["onset"].astype(float)
    return Song(notes["pitch"].astype(int), onset, onset + notes["held"], beats, seconds, named)


def _name(classes: int, bass: int) -> tuple[int, int, int]:
    """From a bit for each pitch class. Where two names fit, as with sus2, the bass is the root."""
    for root in (bass, *range(12)):
        for index, kind in enumerate(KINDS):
            if classes == sum(1 << (root + step) % 12 for step in kind.semitones):
                return root, index, bass
    return UNKNOWN, UNKNOWN, UNKNOWN


def agreement(songs: Sequence[Song]) -> dict[str, float]:
    """Shares of the notes under the right root and triad, and under the right whole symbol."""
    rows = []
    for song in songs:
        symbols = find_chords(song.heard(), song.beats)
        found = np.full_like(song.chords, UNKNOWN)
        for start, _, root, kind, bass in symbols:
            found[start:] = UNKNOWN if kind is None else (root, kind, bass)
        beat = song.beats.at(song.onset + EARLY)
        beat = beat[song.chords[beat, 0] != UNKNOWN]
        meant, found = song.chords[beat], found[beat]
        triad = (meant[:, 0] == found[:, 0]) & (TRIAD_OF[meant[:, 1]] == TRIAD_OF[found[:, 1]])
        whole = (meant == found).all(axis=1)
        rows.append((triad.mean(), whole.mean(), len(symbols) / (song.beats.bar[-1] + 1)))
    return dict(zip(("triad", "symbol", "symbols a bar"), np.mean(rows, axis=0), strict=True))
