"""Signs for what was played out."""

from fractions import Fraction

import pytest

from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from tests.music import Note, line, midi
from tests.rhythm.planting import rhythm_of


def written(music, program=73, tempo=100, **options):
    """Each note's onset, pitch and signs; a grace note has None for its signs."""
    data = midi(music, "C2:1 " * 40, programs=[program, 43], tempo=tempo)
    parts = rhythm_of(data, barlines="file", **options).parts
    (notes,) = (part for part in parts if part.pitch[0] != 36)
    rows = zip(notes.onset.tolist(), notes.pitch.tolist(), notes.signs, notes.grace, strict=True)
    return [(Fraction(o, QUARTER), p, None if grace else Sign(int(s))) for o, p, s, grace in rows]


def test_like_trills_are_all_signs_however_many():
    found = written(("C5:1 " + "D5:1/8 E5 " * 4 + "C5:2 ") * 12)
    assert [signs for _, _, signs in found] == [0, Sign.TRILL, 0] * 12
    assert len(written("C5:1 " + "D5:1/8 E5 " * 4 + "C5:2", ornaments="notes")) == 10


@pytest.mark.parametrize(
    ("figure", "signs"),
    [
        ("F5:1/8 E5 " * 4, Sign.TRILL | Sign.UPPER_SEMITONE),
        ("F#5:1/8 E5 " * 4, Sign.TRILL),
        ("E5:1/8 D#5 E5:3/4", Sign.MORDENT | Sign.LOWER_SEMITONE),
        ("E5:1/8 F#5 E5:3/4", Sign.SHORT_TRILL),
        ("F5:1/12 E5 D5 E5:3/4", Sign.TURN | Sign.UPPER_SEMITONE),
    ],
)
def test_a_sign_knows_its_neighbouring_notes(figure, signs):
    assert written(f"C5:1 {figure} A5:2") == [(0, 72, 0), (1, 76, signs), (2, 81, 0)]


def test_a_measured_figure_stays_written_out():
    assert len(written("E5:1/8 F5 E5 D5 E5:1/4 F5 G5:1")) == 7
    assert len(written("E5:1/4 F5 " * 8)) == 16


def test_the_ending_of_a_free_trill_is_grace_notes():
    found = written("G5:2 " + "E5:1/7 D5 " * 6 + "C#5 D5 E5:4", tempo=80)
    assert found == [(0, 79, 0), (2, 74, Sign.TRILL), (4, 73, None), (4, 74, None), (4, 76, 0)]


def test_a_few_tiny_notes_before_a_trill_are_grace_notes():
    found = written("A5:15/8 F#5:1/32 r F#5 E5 " + "F#5:1/32 G5 " * 8 + "A5:1/2 B5 " * 30, tempo=30)
    assert found[1:4] == [(2, 78, None), (2, 78, None), (2, 76, None)]
    assert found[4] == (2, 78, Sign.TRILL | Sign.UPPER_SEMITONE)


def test_a_roll_is_one_note_and_its_last_stroke_another():
    assert written("G2:1/8 " * 32 + "G2:1", program=47) == [(0, 43, Sign.TREMOLO), (4, 43, 0)]


def test_repeated_sixteenths_get_strokes_for_strings_but_not_for_winds():
    music = "G4+D5:1/4 " * 16 + "C5:4"
    measured = Sign.TREMOLO | Sign.IN_16THS
    assert written(music, program=40) == [(0, 67, measured), (0, 74, measured), (4, 72, 0)]
    assert len(written(music, program=61)) == 33


def test_two_chords_in_turn_are_one_tremolo():
    second = Sign.TREMOLO | Sign.SECOND
    assert written("C3+E3:1/8 G3 " * 16 + "F3:4", program=0) == [
        (0, 48, Sign.TREMOLO),
        (0, 52, Sign.TREMOLO),
        (0, 55, second),
        (4, 53, 0),
    ]
    assert len(written("C3:1/8 G3 E3 G3 " * 8, program=0)) == 32


def test_a_trill_in_64ths_is_no_tremolo():
    assert written("C5:1/16 D5 " * 16 + "G5:2", tempo=50) == [(0, 72, Sign.TRILL), (2, 79, 0)]


def test_a_chord_rolled_ahead_of_the_beat_is_written_on_it():
    roll = [Note(3.76 + i * 0.07, 1.5, pitch) for i, pitch in enumerate((48, 55, 60, 64))]
    found = written(line("C4:1 D4 E4:3/2") + roll + line("D4:1 C4", start=6), program=0)
    assert found[3:7] == [(4, pitch, Sign.ROLLED) for pitch in (48, 55, 60, 64)]


def test_a_long_chord_struck_just_early_is_written_on_the_beat():
    early = [Note(3.92, 2, pitch) for pitch in (48, 55)]
    found = written(line("C4:1 D4 E4:3/2") + early + line("D4:1 C4", start=6), program=0)
    assert found[3:5] == [(4, 48, 0), (4, 55, 0)]


def test_a_trill_takes_the_prefix_that_overlaps_it_and_an_ending_before_a_leap():
    trill = line("G#3:1/16 A#3 " * 14 + "G#3 G3 G#3 C#4:2", start=Fraction(17, 16))
    prefix = [Note(1, 1 / 64, 55), Note(1, 1 / 16, 58), Note(1 + 1 / 32, 1 / 32, 55)]
    found = written(line("C4:1") + prefix + trill, tempo=55)
    full = [(0, 60, 0), (1, 56, Sign.TRILL), (3, 61, 0)]
    assert [note for note in found if note[2] is not None] == full
    assert found[-3:-1] == [(3, 55, None), (3, 56, None)]


def test_an_ending_in_32nds_stays_written_out():
    found = written("C5:1 " + "E5:1/16 D5 " * 6 + "C5:1/8 D5 G5:2", tempo=50)
    assert [(onset, signs) for onset, _, signs in found[2:]] == [(1.75, 0), (1.875, 0), (2, 0)]


def test_a_turn_under_a_held_note_leads_to_the_next():
    turn = [Note(1.25, 1 / 8, 70), Note(1.375, 1 / 8, 72), Note(1 + 7 / 16, 1 / 16, 69)]
    found = written(line("G4:1 B4:1/2 A#4:3/2") + turn, tempo=30)
    assert found[2:] == [(1.5, 70, None), (1.5, 72, None), (1.5, 69, None), (1.5, 70, 0)]


def test_tiny_notes_on_the_beat_are_grace_notes_unless_they_go_on_from_a_run():
    tiny = "D5:1/32 C5 B4 C5 E5:7/8 " + "F4:1 " * 12
    assert written(f"C5:1 {tiny}")[1:6] == [*((1, p, None) for p in (74, 72, 71, 72)), (1, 76, 0)]
    run = written("C4:3/4 F4:1/16 G4 A4 B4 " + tiny.replace("7/8", "1/16 G5:13/16"), tempo=26)
    assert None not in [signs for _, _, signs in run]


def test_a_grace_note_may_begin_on_a_sextuplet():
    found = written("C5:1 D5:1/6 E5 F5 G5 F#5 A5:1/18 G5:1/9 C5:2", tempo=50)
    assert found[6:8] == [(Fraction(11, 6), 81, None), (Fraction(11, 6), 79, 0)]
