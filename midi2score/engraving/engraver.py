"""Run the engraving decisions in order, for each staff of each part."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from midi2score.engraving import layout, marks, metre, pitches
from midi2score.engraving.accidentals import print_accidentals
from midi2score.engraving.clefs import Setting, choose_clefs
from midi2score.engraving.figures import Style, write_bar
from midi2score.engraving.metre import Shape
from midi2score.engraving.rests import thin_rests
from midi2score.engraving.stems import stem_groups, turn_stems
from midi2score.engraving.voices import Chord, Note, gather_chords, write_voice
from midi2score.engraving.writable import make_writable
from midi2score.model.parts import Instrument
from midi2score.model.score import Event, Head, Measure, Part, Score, Staff
from midi2score.model.signatures import Bar
from midi2score.model.transcription import Lyric, Transcription, WrittenPart
from midi2score.options import Options

DOUBTFUL = 0.25  # the chance of a wrong note from which `mark_doubts` colours it


def engrave(transcription: Transcription, options: Options) -> Score:
    """Decide everything that is printed."""
    music = make_writable(transcription)[0]
    shapes = metre.shapes(music.bars, music.parts)
    parts = [_part(part, music, shapes, options) for part in music.parts]
    marks.add_system_marks(parts[0].staves[0], music)
    return Score(
        parts,
        music.bars,
        layout.brackets(parts),
        frozenset(change.bar - 1 for change in music.keys[1:]),
        layout.page(options.paper, parts),
        *map(marks.printable, (music.title, music.composer, music.copyright)),
    )


def _part(part: WrittenPart, music: Transcription, shapes: list[Shape], options: Options) -> Part:
    instrument = replace(
        part.instrument.at_concert_pitch() if options.concert_pitch else part.instrument,
        name=marks.printable(part.instrument.name),
        abbreviation=marks.printable(part.instrument.abbreviation),
    )
    keys = {bar: pitches.written_key(key, instrument) for bar, key in music.keys}
    style = Style(ties=not instrument.drums)
    if options.tuplets is not None:
        style = style._replace(duplets=options.tuplets)
    staves = [Staff([Measure() for _ in music.bars]) for _ in instrument.clefs]
    for (number, voice), chords in _voices(part, instrument, music, shapes, options).items():
        for index, events in write_voice(chords, music.bars, shapes, style).items():
            staves[number].measures[index].voices[voice] = events
    for number, staff in enumerate(staves):
        thin_rests(staff.measures, shapes)
        _clefs_and_stems(staff, music.bars, instrument, number)
        if not instrument.drums:
            print_accidentals(staff.measures, keys)
        for measure, shape in zip(staff.measures, shapes, strict=True):
            if not measure.voices:
                measure.voices[0] = [Event(rest, []) for rest, _ in write_bar(shape, (), style)]
    marks.add_labels(staves[0], "dynamic", part.dynamics, music.bars)
    marks.add_labels(staves[0], "technique", part.techniques, music.bars)
    marks.add_pedal(staves[-1], part.pedal, music.bars)
    return Part(instrument, {} if instrument.drums else keys, staves, sung=bool(part.lyrics))


def _voices(
    part: WrittenPart,
    instrument: Instrument,
    music: Transcription,
    shapes: list[Shape],
    options: Options,
) -> dict[tuple[int, int], list[Chord]]:
    """The chords of each voice, by staff and number."""
    notes = part.notes
    steps, alters = pitches.places(part, instrument, music.keys, music.bars)
    doubtful = (notes.doubts.max(axis=1) >= DOUBTFUL) & options.mark_doubts
    drums = notes.pitch.tolist() if instrument.drums else [None] * len(notes)
    heads = list(map(Head, steps.tolist(), alters.tolist(), doubtful.tolist(), drums))
    lyrics: list[tuple[Lyric, ...]] = [()] * len(notes)
    for lyric in part.lyrics:
        if text := marks.printable(lyric.text):
            lyrics[lyric.row] += (lyric._replace(text=text),)
    voices = {}
    for staff, voice in sorted(set(zip(notes.staff.tolist(), notes.voice.tolist(), strict=True))):
        rows = np.flatnonzero((notes.staff == staff) & (notes.voice == voice))
        onsets, grace = notes.onset[rows], notes.grace[rows]
        ends = onsets + notes.value[rows]
        order = np.lexsort((alters[rows], steps[rows], onsets))
        columns = [column[order].tolist() for column in (onsets, ends, grace, notes.signs[rows])]
        chosen = rows[order].tolist()
        line = map(Note, *columns, map(heads.__getitem__, chosen), map(lyrics.__getitem__, chosen))
        voices[staff, voice] = gather_chords(list(line))
    return voices


def _clefs_and_stems(
    staff: Staff, bars: Sequence[Bar], instrument: Instrument, number: int
) -> None:
    groups = [stem_groups(measure) for measure in staff.measures]
    settings = choose_clefs(staff, groups, bars, instrument.clefs[number], instrument.staves > 1)
    ticks = [tick for tick, _ in settings]
    for measure, in_bar, bar in zip(staff.measures, groups, bars, strict=True):
        middle_line = partial(_middle_line, ticks, settings, bar.start)
        turn_stems(measure, in_bar, middle_line, instrument.drums)


def _middle_line(
    ticks: list[int], settings: list[tuple[int, Setting]], barline: int, offset: int
) -> int:
    return settings[bisect_right(ticks, barline + offset) - 1][1].middle_line
