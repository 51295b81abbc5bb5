"""What stands around the notes. Each mark needs evidence in the file. See docs/marks.md."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.marks.accents import accents
from midi2score.marks.beats import Beats, beats_of
from midi2score.marks.dynamics import Dynamics, dynamics
from midi2score.marks.glissandi import with_glissandi_joined
from midi2score.marks.loudness import loudness
from midi2score.marks.lyrics import as_sung, place_lyrics
from midi2score.marks.melismas import with_melismas
from midi2score.marks.pedals import pedal_marks
from midi2score.marks.slurs import slurs
from midi2score.marks.tempo import with_tempos
from midi2score.marks.tempo.pace import beat_clock
from midi2score.marks.touch import struck_chords
from midi2score.marks.underlay import set_verses
from midi2score.marks.words import rehearsal_marks, techniques
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Clock, Rhythm, Sign
from midi2score.model.transcription import (
    ChordSymbol,
    Lyric,
    Transcription,
    VoicedNotes,
    WrittenPart,
)
from midi2score.options import Options


def add_marks(
    music: Transcription,
    performance: Performance,
    parts: Sequence[PlayedPart],
    rhythm: Rhythm,
    options: Options,
) -> tuple[Transcription, list[str]]:
    """The music with its marks, and any warnings. `parts` are in the order of the written ones."""
    beats, clock = beats_of(music.bars), rhythm.clock
    voiced = [part.notes for part in music.parts]
    lyrics, warnings = _lyrics(performance, parts, voiced, options)
    levels = [
        loudness(played, notes, beats, rhythm) if options.dynamics else None
        for played, notes in zip(parts, voiced, strict=True)
    ]
    marks = dynamics(levels, beats, hairpins=options.hairpins)
    marked = replace(
        with_tempos(music, beat_clock(rhythm, performance.tempo_map), beats, options),
        parts=tuple(
            _marked(*part, beats, rhythm, options)
            for part in zip(music.parts, parts, lyrics, marks, strict=True)
        ),
        rehearsal_marks=rehearsal_marks(performance, rhythm) if options.rehearsal_marks else (),
        chords=_chord_symbols(music, performance, parts, beats, clock, options),
        chords_stated=bool(performance.chords),
    )
    return marked, warnings


def _lyrics(
    performance: Performance,
    parts: Sequence[PlayedPart],
    voiced: Sequence[VoicedNotes],
    options: Options,
) -> tuple[Sequence[tuple[Lyric, ...]], list[str]]:
    """Typed verses take the place of the file's words."""
    if not options.lyrics:
        return [()] * len(parts), []
    if not options.verses:
        return place_lyrics(performance, parts, voiced), []
    return set_verses(options.verses, parts, voiced)


def _marked(
    part: WrittenPart,
    played: PlayedPart,
    lyrics: tuple[Lyric, ...],
    levels: Dynamics,
    beats: Beats,
    rhythm: Rhythm,
    options: Options,
) -> WrittenPart:
    part = replace(part, notes=with_glissandi_joined(part.notes, part.instrument.staves))
    chords = struck_chords(part.notes, played.notes)
    if lyrics:
        if options.slurs and not options.verses:
            lyrics = with_melismas(lyrics, part.notes, chords)
        part = as_sung(part, lyrics)
    notes, live = part.notes, rhythm.timing != "sequenced"
    sung = lyrics or (live and part.instrument.in_choir)  # a pianist's legato is no melisma
    if options.accents and (accented := accents(played, notes, chords, beats)).any():
        notes = replace(notes, signs=notes.signs | Sign.ACCENT * accented)
    return replace(
        part,
        notes=notes,
        # Over words, a slur means a melisma and nothing else.
        slurs=slurs(played, notes, chords) if options.slurs and not sung else (),
        pedal=pedal_marks(played, notes, rhythm.clock, live=live) if options.pedal else (),
        dynamics=levels.levels,
        hairpins=levels.hairpins,
        expressions=levels.words,
        lead=played.lead,
        techniques=techniques(played, notes),
    )


def _chord_symbols(
    music: Transcription,
    performance: Performance,
    parts: Sequence[PlayedPart],
    beats: Beats,
    clock: Clock,
    options: Options,
) -> tuple[ChordSymbol, ...]:
    wanted = bool(performance.chords) if options.chords is None else options.chords
    if not wanted and not any(part.instrument.chords for part in parts):
        return ()
    from midi2score.marks import chords

    if performance.chords:
        return chords.stated_symbols(performance.chords, music, beats, clock)
    return chords.found_symbols(parts, music, beats, clock)
