"""What stands on the notes and around them, and the evidence that each head keeps."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.engraving import make_writable
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign, TempoMark
from midi2score.model.score import HeadMarks, LinkEnd, Spanner, Tremolo
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import (
    ChordSymbol,
    Doubt,
    Hairpin,
    Harmony,
    Lyric,
    Pedal,
    Slur,
    TempoWords,
)
from tests.engraving.making import (
    CLARINET,
    KIT,
    PIANO,
    engraved,
    events,
    part,
    piece,
    with_signs,
)


def links(music):
    """For each event, the ends of its lines."""
    ends = (event.marks.links if event.marks else () for event in events(music))
    return [" ".join(f"{link.kind} {link.end}" for link in own) for own in ends]


def test_a_head_knows_its_played_note_and_its_doubts_through_ties():
    written = part("r:3 C5:2 D5:3", doubt=[0.4, 0])
    written = replace(written, played=replace(written.played, id=np.array([70, 90])))
    heads = [head for event in events(piece(written)) for head in event.heads]
    assert [head.id for head in heads] == [70, 70, 90]
    assert [head.played.onset_seconds[0] for head in heads] == [1.5, 1.5, 2.5]
    assert [head.doubts for head in heads] == [{Doubt.NAME: 0.4}, {Doubt.NAME: 0.4}, {}]


def test_a_moved_note_is_counted_in_a_warning_and_doubted():
    music, warnings = make_writable(piece("A4:4 A4:5/17 r:19/51 B4:1/3"))
    assert warnings == (
        "moved the start or end of notes that no tuplet can write: 1, first in bar 2",
    )
    assert np.argwhere(music.parts[0].notes.doubts).tolist() == [[1, Doubt.VALUE]]


def test_a_filled_bar_gets_a_warning_and_writable_music_none():
    assert "filled up" in make_writable(piece("A4:1/3 A4:4", pickup="1/3"))[1][0]
    music = piece("A4:1/3 A4 A4 A4:1/5 A4:4/5")
    assert make_writable(music) == (music, ())


def test_a_slur_runs_to_the_end_of_the_ties():
    assert links(piece(part("C5:3 D5:5", slurs=(Slur(0, 1),)))) == ["slur start", "", "slur stop"]


@pytest.mark.parametrize(
    ("lines", "side"), [(["E4 F4"], "down"), (["E4 F5"], "up"), (["E4 F4", "r:1/2 C4"], "up")]
)
def test_a_slur_is_by_the_heads_or_away_from_another_voice(lines, side):
    music = piece(part(*lines, slurs=(Slur(0, len(lines)),)))
    assert events(music)[0].marks.links == (LinkEnd("slur", "start", side),)


def test_a_slur_between_voices_is_left_out():
    assert not any(links(piece(part("E5:4", "r:2 C4:2", slurs=(Slur(0, 1),)))))


def test_a_melisma_has_a_slur_and_at_the_end_of_a_word_an_extender():
    words = (Lyric(0, "A", "begin", last=1), Lyric(2, "men", "end", last=3))
    music = piece(part("C5 D5 E5 C5", lyrics=words, slurs=(Slur(0, 3),)))
    assert links(music) == ["slur start", "slur stop", "slur start", "slur stop extender stop"]
    assert [s.extended for event in events(music) for s in event.lyrics] == [False, True]


def test_a_melisma_that_would_run_into_the_next_syllable_is_left_out():
    words = (Lyric(0, "Oh", "single", last=2), Lyric(1, "no", "single", last=2))
    assert links(piece(part("C5 D5 E5:2", lyrics=words))) == [
        "",
        "slur start",
        "slur stop extender stop",
    ]


def test_a_fermata_is_on_every_staff_and_on_the_last_of_tied_notes():
    music = piece(part("r:3 C5:5", lower=["C3:4"], instrument=PIANO), fermatas=(8 * QUARTER - 1,))
    for staff, side in enumerate(["up", "down"]):
        *others, last = events(music, staff)
        assert last.marks.fermata == side
        assert not any(event.marks for event in others)


def test_each_pedal_hangs_on_notes_and_a_swell_keeps_its_times():
    pedal = (Pedal(100, 2 * QUARTER), Pedal(0, 4 * QUARTER + 9, "una corda"))
    hairpins = (
        Hairpin(3 * QUARTER, 9 * QUARTER, "diminuendo"),
        Hairpin(0, 3 * QUARTER, "crescendo"),
    )
    piano = part("C5:4", lower=["C3:2 G3"], instrument=PIANO, pedal=pedal, hairpins=hairpins)
    upper, lower = engraved(piece(piano)).parts[0].staves
    assert upper.spanners == [
        Spanner(0, 3 * QUARTER, "crescendo"),
        Spanner(3 * QUARTER, 4 * QUARTER, "diminuendo"),
    ]
    assert set(lower.spanners) == {(0, 2 * QUARTER, "sustain", 0), (0, 4 * QUARTER, "una corda", 0)}


def test_a_hairpin_runs_between_the_nearest_notes():
    tune = part("C5:1 D5 E5 F5", hairpins=(Hairpin(QUARTER // 3, 11 * QUARTER // 4, "crescendo"),))
    assert engraved(piece(tune)).parts[0].staves[0].spanners == [
        Spanner(0, 3 * QUARTER, "crescendo")
    ]


def test_tempo_words_belong_to_the_score_and_their_dashes_stop_at_the_next():
    words = (TempoWords(QUARTER, "rit.", 6 * QUARTER), TempoWords(4 * QUARTER, "a tempo"))
    tempos = TempoMark(0, QUARTER, 90), TempoMark(2 * QUARTER, QUARTER, 70)
    score = engraved(piece("C5:4 C5", tempos=tempos[:1], playback_tempos=tempos, tempo_words=words))
    kinds = [sorted((mark.offset, mark.kind) for mark in frame.marks) for frame in score.frames]
    assert kinds == [
        [(0, "tempo"), (QUARTER, "tempo words"), (2 * QUARTER, "playback tempo")],
        [(0, "tempo words")],
    ]
    assert score.spanners == [Spanner(QUARTER, 4 * QUARTER, "dashes")]


def test_dashes_end_with_a_note_of_the_top_staff():
    score = engraved(piece("C5:2 C5", tempo_words=(TempoWords(0, "rit.", 3 * QUARTER),)))
    assert score.spanners == [Spanner(0, 2 * QUARTER, "dashes")]


def test_chord_symbols_are_in_the_written_key_of_the_top_pitched_staff():
    chords = (ChordSymbol(0, Harmony(-2, "major", "", bass=2)),)
    music = piece(part("D2", instrument=KIT), part("Bb4", instrument=CLARINET), chords=chords)
    drums, clarinet = (own.staves[0].measures[0].marks for own in engraved(music).parts)
    assert [mark.harmony for mark in drums + clarinet if mark.harmony] == [(0, "major", "", 4, ())]


def test_chord_symbols_leave_a_transposing_staff_for_the_pianists():
    chords = (ChordSymbol(0, Harmony(-2, "major", "")),)
    music = piece(part("Bb4", instrument=CLARINET), part("F4", instrument=PIANO), chords=chords)
    marks = [own.staves[0].measures[0].marks for own in engraved(music).parts]
    assert [[mark.harmony.root for mark in own if mark.harmony] for own in marks] == [[], [-2]]


@pytest.mark.parametrize(
    ("line", "signs", "strokes"),
    [("C5:4", 0, 3), ("C5:1/2", 0, 2), ("C5:4", Sign.IN_16THS, 2), ("C5:1/2", Sign.IN_16THS, 1)],
)
def test_strokes_and_beams_together_give_the_speed_of_a_tremolo(line, signs, strokes):
    assert events(piece(part(line, signs=Sign.TREMOLO | signs)))[0].marks.tremolo.strokes == strokes


def test_a_tremolo_between_two_notes_is_a_pair_in_each_bar():
    pairs = events(piece(with_signs(part("C4+G4:8"), Sign.TREMOLO | Sign.SECOND, Sign.TREMOLO)))
    assert [[head.step for head in event.heads] for event in pairs] == [[32], [28]] * 2
    assert [e.marks.tremolo for e in pairs] == [Tremolo(3, "start"), Tremolo(3, "stop")] * 2
    assert {(e.figure.end - e.figure.start, e.figure.value) for e in pairs} == {
        (2 * QUARTER, 4 * QUARTER)
    }
    assert not any(event.tied_on or event.tied_back for event in pairs)


@pytest.mark.parametrize(
    ("line", "signs", "printed"),
    [
        ("D5:4", Sign.TRILL, None),
        ("D5:4", Sign.TRILL | Sign.UPPER_SEMITONE, (-1, None)),
        ("E5:4", Sign.SHORT_TRILL, (1, None)),
        ("C5:4", Sign.MORDENT | Sign.LOWER_SEMITONE, None),
        ("G5:4", Sign.TURN | Sign.UPPER_SEMITONE | Sign.LOWER_SEMITONE, (-1, 1)),
        ("F#5:2 E5", Sign.TRILL, None),  # the sharp is already in force
        ("F#5:2 E5", Sign.TRILL | Sign.UPPER_SEMITONE, (0, None)),
    ],
)
def test_an_ornament_has_the_accidentals_that_its_notes_need(line, signs, printed):
    written = part(line)
    marks = events(piece(with_signs(written, *[0, signs][-len(written.notes) :])))[-1].marks
    assert (marks and (marks.above, marks.below)) == printed


def test_the_note_after_an_ornament_states_what_it_is():
    music = piece(with_signs(part("E5:2 F5"), Sign.TRILL, 0))
    assert events(music)[1].heads[0].accidental


def test_only_a_lone_keyboard_has_no_name():
    piano = part("C5", instrument=PIANO)
    scores = piece(piano), piece("C5"), piece("C5", piano)
    assert [engraved(music).parts[-1].named for music in scores] == [False, True, True]


def test_a_ghost_note_and_a_bend_are_marked_on_their_own_heads():
    music = piece(
        part("C4+E4:2 G4", effects=[Effect.GHOST, 0, Effect.BEND_RELEASE], bend=[0, 0, 2])
    )
    marks = [head.marks for event in events(music) for head in event.heads]
    assert marks == [HeadMarks(ghost=True), None, HeadMarks(bend=2, released=True)]


def test_a_tied_note_is_bent_once():
    heads = [event.heads[0] for event in events(piece(part("G4:8", bend=[2])))]
    assert [head.marks.bend for head in heads] == [2, 0]


def test_a_slide_leads_to_the_next_note_if_there_is_one():
    music = piece(part("C4:1 E4 r:2 r:4 G4", effects=[Effect.SLIDE] * 3))
    assert [ends for ends in links(music) if ends] == ["slide start", "slide stop"]
