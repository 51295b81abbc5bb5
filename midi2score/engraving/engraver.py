"""Run the engraving decisions in order, for each part.

The decisions are made on tables, a whole part at a time. The objects of the score are made last.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

import numpy as np

from midi2score.engraving import layout, marks, metre, note_marks, pitches
from midi2score.engraving.accidentals import print_accidentals
from midi2score.engraving.bar_repeats import add_bar_repeats
from midi2score.engraving.chord_symbols import (
    chord_readers,
    has_chords_in_part,
    resting_bars,
    shown_chords,
)
from midi2score.engraving.chords import gather_chords
from midi2score.engraving.clefs import Clefs, choose_clefs, under_octave_lines
from midi2score.engraving.cues import add_cues
from midi2score.engraving.events import fill_staves, make_events
from midi2score.engraving.figures import Style
from midi2score.engraving.frames import make_frames
from midi2score.engraving.landmarks import landmarks
from midi2score.engraving.long_rests import with_long_rests
from midi2score.engraving.metre import Barring
from midi2score.engraving.slashes import add_slashes, add_slashes_under_chords
from midi2score.engraving.stems import Stems
from midi2score.engraving.symbols import lay_out
from midi2score.engraving.tablature import standing_alone, tablature_staff
from midi2score.model.columns import Ints
from midi2score.model.editing import without_words
from midi2score.model.parts import Instrument
from midi2score.model.score import Head, Mark, Part, Score
from midi2score.model.transcription import VOICES_PER_STAFF, Transcription, WrittenPart
from midi2score.options import Options
from midi2score.parts.names import with_instrument

LEAD_SHEET = "Lead sheet"


def engrave(music: Transcription, options: Options) -> Score:
    """Decide everything that is printed. The music has been through `make_writable`."""
    score = _score(music, metre.barring(music), options)
    if options.lead_sheet:
        return _for_one_player(score, options)
    return layout.cast_off(score, options) if options.sections or options.pages else score


def engrave_parts(
    music: Transcription, options: Options, melodies: Sequence[WrittenPart] = ()
) -> list[tuple[str, Score]]:
    """For each player, a name and a score of that part alone, at written pitch.

    Cues are taken from the `melodies`.
    """
    barring, options = metre.barring(music), replace(options, concert_pitch=False)
    scores = []
    for part in music.parts:
        chords = music.chords if has_chords_in_part(part, band=music.band) else ()
        alone = replace(music, parts=(part,), chords=chords)
        score = _score(alone, barring, options, in_part=not options.lead_sheet)
        if melodies:
            cue = partial(_part, music=music, barring=barring, options=options)
            add_cues(score.parts[0], melodies, music.bars, score.frames, cue)
        name = marks.printable(part.instrument.name)
        heading = with_instrument(name, part.instrument) if music.band else name
        scores.append((name, replace(score, subtitle=heading)))
    if music.lead_sheet:
        score = _score(music.lead_sheet, barring, replace(options, lead_sheet=True))
        scores.append((LEAD_SHEET, replace(score, subtitle=LEAD_SHEET)))
    return [(name, _for_one_player(score, options)) for name, score in scores]


def _for_one_player(score: Score, options: Options) -> Score:
    parts = [replace(part, named=False) for part in score.parts]
    return layout.cast_off(replace(score, parts=parts, frames=with_long_rests(score)), options)


def _score(
    music: Transcription, barring: Barring, options: Options, *, in_part: bool = False
) -> Score:
    written = [without_words(p) if p.words_above and n else p for n, p in enumerate(music.parts)]
    parts = [_part(part, music, barring, options) for part in written]
    if len(parts) == 1 and parts[0].instrument.staves > 1:
        parts[0].named = False
    frames = make_frames(music, barring, sections=options.sections)
    _add_chords_and_shorthand(parts, music, barring, landmarks(frames), options, in_part)
    return Score(
        parts,
        music.bars,
        frames,
        layout.brackets(parts),
        layout.page(options, parts),
        marks.printable(music.title),
        marks.printable(music.composer),
        marks.printable(music.copyright),
        swing=music.swing,
        spanners=marks.dashes(music, parts[0].staves[0]),
    )


def _add_chords_and_shorthand(
    parts: list[Part],
    music: Transcription,
    barring: Barring,
    fresh: set[int],
    options: Options,
    in_part: bool,
) -> None:
    """Slashes mean nothing without chord symbols, so a staff that has them has its own."""
    readers = chord_readers(parts, options) if music.chords else []
    for part in parts:
        reads = any(part is reader for reader in readers)
        if options.slashes and part.instrument.chords is not False and not options.lead_sheet:
            add_slashes(part, music.bars, music.chords, fresh)
        slashed = [bool(measure.shorthand) for measure in part.staves[0].measures]
        if reads or any(slashed):
            hidden = resting_bars(part) if in_part else set()
            hidden = hidden if reads else {bar for bar, yes in enumerate(slashed) if not yes}
            chords = shown_chords(
                music.chords, music.bars, hidden, fresh if options.sections else set()
            )
            marks.add_marks(
                part.staves[0], marks.chord_marks(chords, music, part.instrument), barring
            )
        if options.slashes and options.lead_sheet:
            add_slashes_under_chords(part)
        if options.bar_repeats and not options.lead_sheet:
            add_bar_repeats(part, music.bars, fresh)


def _part(part: WrittenPart, music: Transcription, barring: Barring, options: Options) -> Part:
    instrument = part.instrument.at_concert_pitch() if options.concert_pitch else part.instrument
    name, abbreviation = map(marks.printable, (instrument.name, instrument.abbreviation))
    instrument = replace(instrument, name=name, abbreviation=abbreviation)
    style = Style(ties=not instrument.drums)
    if options.tuplets is not None:
        style = style._replace(duplets=options.tuplets)
    elif music.band:  # its players read dotted values in compound time
        style = style._replace(duplets=frozenset())
    steps, alters = pitches.places(part, instrument, music)
    chords = gather_chords(part.notes, steps, alters)
    steps, alters = steps[chords.rows], alters[chords.rows]
    while True:
        symbols = lay_out(chords, barring, style)
        clefs, stems, sides = _clefs_and_stems(Stems(symbols, chords, steps), barring, instrument)
        # MuseScore 3 shifts a crossed note by the octave line of its own staff, so none may cross.
        clashing = chords.crossed & under_octave_lines(chords, clefs)
        if not clashing.any():
            break
        chords = chords._replace(crossed=chords.crossed & ~clashing)

    heads = _heads(part, chords.rows, steps, alters, options)
    events = make_events(symbols, chords, heads, stems, sides)
    note_marks.add_note_marks(part, chords, symbols, events)
    staves = fill_staves(instrument.staves, symbols, events, chords, heads, barring, style)
    note_marks.add_fermatas(staves, music.fermatas, barring)
    for staff, chosen in zip(staves, clefs, strict=True):
        marks.add_marks(staff, [Mark(tick, "clef", clef) for tick, clef in chosen.changes], barring)
        staff.spanners += chosen.octave_lines
    keys = {}
    if not instrument.drums:
        keys = {bar: pitches.written_key(key, instrument) for bar, key in music.keys}
        print_accidentals(staves, keys, symbols, chords, steps, alters)

    marks.add_marks(staves[0], marks.part_marks(part), barring)
    top = (symbols.staff == 0) & ~symbols.crossed
    staves[0].spanners += marks.hairpin_lines(part.hairpins, symbols.start[top], barring)
    lowest = symbols.voice // VOICES_PER_STAFF == len(staves) - 1
    staves[-1].spanners += marks.pedal_lines(part.pedal, symbols.start[lowest], barring)
    if part.tablature:
        staves.append(tablature_staff(staves[0], part, part.tablature))
        if options.tab_only:
            staves, keys = [standing_alone(staves[1], staves[0])], {}
    return Part(instrument, keys, staves, sung=bool(part.lyrics))


def _clefs_and_stems(
    stems: Stems, barring: Barring, instrument: Instrument
) -> tuple[list[Clefs], Ints, Ints]:
    """The clefs of each staff, and the stem and side of each symbol."""
    middle_lines, clefs = np.zeros_like(stems.groups.staff), []
    for number, allowed in enumerate(instrument.clefs):
        clefs.append(choose_clefs(stems.groups.on(number), barring, allowed, instrument.staves > 1))
        middle_lines[stems.groups.staff == number] = clefs[-1].middle_lines
    return clefs, *stems.turn(middle_lines, instrument.drums)


def _heads(
    part: WrittenPart, rows: Ints, steps: Ints, alters: Ints, options: Options
) -> tuple[Head, ...]:
    drums = part.notes.pitch[rows].data if part.instrument.drums else repeat(None)
    own = map(note_marks.head_marks(part, options.mark_doubts).get, rows.data)
    return tuple(map(Head, steps.data, alters.data, repeat(part), rows.data, drums, own))
