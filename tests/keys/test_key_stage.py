from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.keys import _plays_in_a_band, network
from midi2score.model.signatures import Key
from midi2score.spelling import get_speller
from midi2score.spelling.protocol import Spelling
from tests.keys.stages import CHROMATIC, MAJOR, MINOR, POP, music, name, written
from tests.music import Note


def test_infers_signature_and_mode():
    assert name(music(MAJOR * 4, 3)).keys == ((0, Key(-3)),)
    assert name(music(MINOR * 4, 2)).keys == ((0, Key(2, "minor")),)


@pytest.mark.parametrize("semitones", range(12))
def test_four_bars_of_a_tune_are_enough_for_any_key(semitones):
    ((_, key),) = name(music("C4:1 D4 E4 F4 | G4 A4 B4 C5 | G4 E4 D4 B3 | C4:4", semitones)).keys
    assert (key.fifths % 12, key.mode) == (7 * semitones % 12, "major")


def test_default_c_major_is_tested():
    wrong, right = (name(music(MAJOR * 4, shift), [(0, Key(0))]) for shift in (4, 0))
    assert (wrong.keys, wrong.guessed) == (((0, Key(4)),), True)
    assert (right.keys, right.guessed) == (((0, Key(0)),), False)


@pytest.mark.parametrize(("first", "last"), [(0, 2), (-2, 0)])
def test_default_c_major_does_not_hide_a_change_of_key(first, last):
    notes = music(POP * 10, first) + music(POP * 3, last, start=160)
    assert name(notes, [(0, Key(0))], program=33).keys == ((0, Key(first)), (40, Key(last)))


def test_c_major_on_each_staff_stands_though_the_music_leaves_it():
    notes = music(POP * 10) + music(POP * 3, 2, start=160)
    assert name(notes, [(0, Key(0), True)], program=33).keys == ((0, Key(0)),)


def test_default_c_major_stands_over_a_brief_tune_that_could_be_in_it():
    assert (
        name(music("G4:1 A4 B4 C5 | D5 B4 C5 E5 | D5:2 G4"), [(0, Key(0))]).keys[0].key.fifths == 0
    )


def test_stated_signature_decides_the_side_and_notes_decide_the_mode():
    for fifths in (7, -5):
        naming = name(music(MAJOR * 4, 1), [(0, Key(fifths))])
        assert set(naming.fifths[0] - fifths) == set(range(-1, 6))
    assert name(music(MINOR * 4, 3), [(0, Key(-3))]).keys == ((0, Key(-3, "minor")),)


def test_stated_signature_that_the_notes_contradict_is_replaced():
    assert name(music(MAJOR * 16, 4), [(0, Key(-3))]).keys == ((0, Key(4)),)


@pytest.mark.parametrize("fifths", [-1, -2, 0])
def test_a_songs_signature_that_fits_only_its_last_bars_is_replaced(fifths):
    notes = music(POP * 15, 4) + music(POP, 7 * fifths % 12, start=240)
    assert name(notes, [(0, Key(fifths))], program=33).keys[0] == (0, Key(4))


def test_stated_change_moves_to_the_nearest_barline():
    notes = music(MAJOR * 2) + music(MAJOR * 2, 2, start=16)
    assert name(notes, [(0, Key(0)), (15.9, Key(2)), (99, Key(5))]).keys == (
        (0, Key(0)),
        (4, Key(2)),
    )


def test_long_section_in_a_remote_key_gets_its_own_signature():
    notes = music(MAJOR * 24, 3) + music(MAJOR * 24, 7, start=192)
    assert name(notes).keys == ((0, Key(-3)), (48, Key(1)))


def test_guess_between_six_sharps_and_six_flats_is_warned_of():
    notes = music(MINOR * 4, 6)
    (warning,) = name(notes).warnings
    assert "written as Eb minor" in warning
    assert "--key 'D# minor'" in warning
    assert not name(notes, [(0, Key(-6))]).warnings
    assert not name(notes, key=Key(6, "minor")).warnings
    assert not name(music(MINOR * 4, 5)).warnings


@pytest.mark.parametrize(("visited", "fifths"), [(2, -6), (-2, 6)])
def test_six_accidentals_take_the_side_that_the_music_moves_away_from(visited, fifths):
    away = music(MAJOR * 3, 6 + 7 * visited, start=48)
    notes = music(MAJOR * 6, 6) + away + music(MAJOR * 2, 6, start=72)
    assert name(notes).keys[0] == (0, Key(fifths))


def test_key_option_overrules_the_file():
    naming = name(music(MAJOR * 4, 6), [(0, Key(6))], key=Key(-6))
    assert (naming.keys, naming.guessed) == (((0, Key(-6)),), False)
    assert naming.fifths[0].max() == -1


def test_key_given_by_bar_holds_from_there_and_the_file_decides_before():
    notes = music(MAJOR * 2) + music(MAJOR * 4, 6, start=16)
    naming = name(notes, [(0, Key(0)), (32, Key(6))], later_keys=((5, Key(-6)), (99, Key(1))))
    assert (naming.keys, naming.guessed) == (((0, Key(0)), (4, Key(-6))), False)
    assert naming.fifths[0][-1] == -6


def test_key_given_by_bar_prints_nothing_if_only_the_mode_changes():
    later = ((3, Key(0, "minor")), (5, Key(2)))
    assert name(music(MAJOR * 3), key=Key(0), later_keys=later).keys == ((0, Key(0)), (4, Key(2)))


def test_key_given_for_the_first_bar_with_notes_opens_the_piece():
    assert name(music(MAJOR, 2, start=8), later_keys=((2, Key(2)),)).keys == ((0, Key(2)),)


def test_learned_speller_reuses_the_key_networks_evidence(monkeypatch):
    calls, features = [], network.span_features
    monkeypatch.setattr(network, "span_features", lambda *a: calls.append(a) or features(*a))
    assert set(name(music(MINOR * 2), speller="learned").fifths[0]) == {-1, 0, 2, 3, 4, 5, 8}
    assert len(calls) == 1


def test_speller_decides_chromatic_notes():
    notes = music(MAJOR + CHROMATIC + MAJOR)
    for flattest, expected in ((-1, "C#5"), (-6, "Db5")):
        speller = SimpleNamespace(spell=lambda n, low=flattest: (7 * n.pitch - low) % 12 + low)
        assert expected in written(notes, name(notes, speller=speller))


@pytest.mark.parametrize(
    ("chords", "expected"),
    [
        ("A2+E4+G4+C#5 D3+D4+F4+D5", "C#5"),  # the leading note of D minor
        ("F2+F4+Ab4+Db5 G2+E4+G4+C5", "Db5"),  # a Neapolitan sixth
        ("E3+E4+G#4+B4 A2+E4+A4+C5", "G#4"),
        ("F3+F4+Ab4+C5 C3+E4+G4+C5", "Ab4"),
    ],
)
def test_default_speller_names_a_chromatic_note_by_its_chord(chords, expected):
    notes = music(f"{MAJOR * 2} C3+E4+G4+C5:1 {chords} G2+D4+G4+B4 | {MAJOR}")
    assert expected in written(notes, name(notes, key=Key(0)))


def test_a_pitch_class_keeps_one_name_through_a_bar(monkeypatch):
    notes = music(f"{MAJOR * 2} C3+E4+G4:1 G#4 A4:1/2 Ab4 G4:1 | {MAJOR}")
    assert len(written(notes, name(notes, key=Key(0))) & {"G#4", "Ab4"}) == 1
    monkeypatch.setattr("midi2score.spelling.chromatic.BAR_SHARE", 0)
    assert written(notes, name(notes, key=Key(0))) > {"G#4", "Ab4"}


def test_rising_chromatic_notes_are_sharps_though_the_default_speller_alone_has_flats():
    notes = music(f"{MAJOR * 2} C3+G3+C5:1/2 D5 D#5 E5 G5 A5 A#5 B5 | {MAJOR}")
    alone = SimpleNamespace(spell=get_speller("ps1303").spell)
    assert written(notes, name(notes, speller=alone)) > {"Eb5", "Bb5"}
    assert written(notes, name(notes)) > {"D#5", "A#5"}


@pytest.mark.parametrize("speller", ["ps1303", "learned"])
@pytest.mark.parametrize(("program", "chord"), [(0, "Bbb2 Fb4 Bbb4 Db5"), (33, "A2 E4 A4 C#5")])
def test_only_popular_music_has_a_plain_chord_for_a_double_flat(speller, program, chord):
    notes = music(MAJOR * 3 + "Ab2+Eb4+Ab4+C5:4 | " + MAJOR * 2, 1)
    naming = name(notes, key=Key(-5), program=program, speller=speller)
    assert written(notes, naming) >= set(chord.split())
    assert (naming.fifths[0].min() < -8) == (program == 0)


def test_popular_music_keeps_a_double_sharp_as_its_leading_note():
    notes = music(MINOR * 4, -1)
    assert "F##4" in written(notes, name(notes, key=Key(5, "minor"), program=33))


@pytest.mark.parametrize(("semitones", "fifths"), [(1, -4), (2, 3)])
def test_last_chorus_a_step_higher_gets_its_signature(semitones, fifths):
    notes = music(POP * 10, 7) + music(POP * 2, 7 + semitones, start=160)
    assert name(notes).keys == ((0, Key(1)), (40, Key(fifths)))


def test_speller_with_confidence_keeps_its_names_and_gives_the_doubts():
    speller = SimpleNamespace(
        spell=lambda n: Spelling((7 * n.pitch + 7) % 12 - 7 + 36, np.full(len(n), 0.75))
    )
    naming = name(music(MAJOR * 2), speller=speller)
    assert set(naming.fifths[0]) == {-7, -1, 0, 1, 2, 3, 4}
    assert set(naming.doubts[0]) == {0.25}


@pytest.mark.parametrize(("drum", "popular"), [(42, True), (49, False)], ids=["hi-hat", "cymbal"])
def test_a_drum_kit_makes_a_piece_popular(drum, popular):
    kit = SimpleNamespace(pitch=np.array([38, drum]))
    part = SimpleNamespace(instrument=SimpleNamespace(drums=True), notes=kit)
    assert _plays_in_a_band(part) == popular


def test_drums_have_no_key():
    naming = name(music(MAJOR, 1), drums=True)
    assert naming.keys == ((0, Key(0)),)
    assert not naming.fifths[0].any()


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 400), st.integers(0, 127)), min_size=1, max_size=60),
    st.lists(st.tuples(st.integers(0, 120), st.integers(-7, 7).map(Key)), max_size=3),
    st.sampled_from(["ps1303", "learned"]),
)
def test_any_notes_get_printable_names(rows, stated, speller):
    notes = [Note(onset / 4, 1, pitch) for onset, pitch in sorted(rows)]
    naming = name(notes, sorted(stated, key=lambda event: event[0]), speller=speller)
    fifths, doubts, bars = naming.fifths[0], naming.doubts[0], [bar for bar, _ in naming.keys]
    assert not ((fifths - [7 * note.pitch for note in notes]) % 12).any()
    assert (abs(fifths - 2) <= 17).all()
    assert ((doubts >= 0) & (doubts <= 1)).all()
    assert bars == sorted({0, *bars})
