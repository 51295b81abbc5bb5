"""Chord symbols: those that the file names, or those that the notes make."""

from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from midi2score.marks.beats import Beats
from midi2score.marks.chords import names
from midi2score.marks.chords.extensions import extended, voicings
from midi2score.marks.chords.features import hear
from midi2score.marks.chords.finding import find_chords
from midi2score.marks.chords.kinds import KINDS
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import StatedChord
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Key
from midi2score.model.transcription import ChordSymbol, Harmony, Transcription

NEAR_BEAT = 0.3  # of a beat, by judgement; a player's chord within this is meant for the beat
FIRST_EFFECT = 115  # from this program on, General MIDI's sounds have no clear pitch


def stated_symbols(
    chords: Sequence[StatedChord], music: Transcription, beats: Beats, clock: Clock
) -> tuple[ChordSymbol, ...]:
    """The file's chords, each on the nearest beat, or else on the nearest eighth."""
    ticks = np.maximum(clock.to_ticks(np.array([chord.seconds for chord in chords])), 0)
    beat = beats.at(ticks)
    start, end = beats.edges[beat], beats.edges[beat + 1]
    place = (ticks - start) / (end - start)
    near = np.where(end - start > QUARTER, NEAR_BEAT / 2, NEAR_BEAT)
    eighth = start + np.round((ticks - start) / (QUARTER // 2)).astype(int) * (QUARTER // 2)
    onsets = np.where(place < near, start, np.where(place > 1 - near, end, eighth)).tolist()
    last_said = dict(zip(onsets, chords, strict=True))
    return _changes(
        (onset, names.NO_CHORD if root is None else names.stated(root, suffix, bass, key))
        for (onset, (_, root, suffix, bass)), key in zip(
            last_said.items(), _keys_at(list(last_said), music), strict=True
        )
        if onset < beats.edges[-1]
    )


def found_symbols(
    parts: Sequence[PlayedPart], music: Transcription, beats: Beats, clock: Clock
) -> tuple[ChordSymbol, ...]:
    """The chords that all the pitched parts make together."""
    columns, pitched = [], []
    for played, part in zip(parts, music.parts, strict=True):
        if not part.instrument.drums and part.instrument.program < FIRST_EFFECT:
            pitched.append(part)
            notes, source = part.notes, part.notes.source
            held = clock.to_ticks(played.notes.release_seconds[source])
            held -= clock.to_ticks(played.notes.onset_seconds[source])
            table = np.stack([notes.onset, notes.pitch, held.astype(int), part.fifths])
            columns.append(table[:, notes.grace == 0])
    if not columns:
        return ()
    table = np.hstack(columns)
    onset, pitch, length, fifths = table[:, np.argsort(table[0], kind="stable")]
    seconds = np.diff(clock.to_seconds(beats.edges.astype(float)))
    chords = find_chords(hear(pitch, onset, onset + length, beats, seconds), beats)
    starts = [int(beats.edges[chord.start]) for chord in chords]
    symbols, struck = [], list(voicings(pitched))
    for (start, end, root, kind, bass), key in zip(chords, _keys_at(starts, music), strict=True):
        rows = slice(*onset.searchsorted(beats.edges[[start, end]]))
        written = Counter(fifths[rows].tolist())
        in_pickup = music.bars[0].pickup and beats.edges[end] <= music.bars[0].end
        if kind is None or (in_pickup and np.diff(onset[rows]).all()):  # a tune's lone upbeat
            symbols.append(names.NO_CHORD)
            continue
        suffix = extended(
            KINDS[kind].suffix, root, int(beats.edges[start]), int(beats.edges[end]), struck
        )
        symbols.append(names.spelt(root, kind, bass, key, written, suffix))
    return _changes(zip(starts, symbols, strict=True))


def _keys_at(onsets: Sequence[int], music: Transcription) -> list[Key]:
    return [music.keys[place].key for place in music.key_at(onsets).tolist()]


def _changes(chords: Iterable[tuple[int, Harmony]]) -> tuple[ChordSymbol, ...]:
    """Only those that differ from the chord before. A piece begins with no chord."""
    symbols, last = [], names.NO_CHORD
    for onset, chord in chords:
        if chord != last:
            symbols.append(ChordSymbol(onset, last := chord))
    return tuple(symbols)
