"""Strings and frets."""

import random
from dataclasses import replace

import pytest

from midi2score.arranging.tablature import with_tablature
from midi2score.model.parts import Instrument
from midi2score.model.performance import Effect
from midi2score.model.rhythm import Sign
from midi2score.model.transcription import Label, Technique
from midi2score.options.arranging import tuning, tunings
from tests.engraving.making import (
    BASS,
    events,
    found,
    lilypond,
    part,
    part_of_rows,
    piece,
    with_signs,
)

GUITAR = Instrument("Guitar", "Gtr.", 25, "guitar", (("treble_8vb",),), strings=tuning("standard"))
FRETTED_BASS = replace(BASS, strings=tuning("bass"))


def tab(*lines, instrument=GUITAR, asked=(), **extras):
    """Each chord's frets from the lowest string, as guitarists type them, or string/fret."""
    music, _ = with_tablature(piece(part(*lines, instrument=instrument, **extras)), tunings(asked))
    words = []
    for event in events(music, 1):
        frets = {head.marks.string: head.marks.fret for head in event.heads}
        if len(frets) > 1:
            words.append("".join(str(frets.get(string, "x")) for string in range(6, 0, -1)))
        else:
            words += (f"{string}/{fret}" for string, fret in frets.items())
    return " ".join(words)


def test_chords_have_their_usual_shapes():
    chords = "C3+E3+G3+C4+E4:4 G2+B2+D3+G3+B3+G4 D3+A3+D4+F#4 F2+C3+F3+A3+C4+F4 B2+F#3+B3+D4+F#4"
    assert tab(chords) == "x32010 320003 xx0232 133211 x24432"


def test_a_low_tune_stays_in_first_position():
    assert tab("C3:1/2 D3 E3 F3 G3 A3 B3 C4") == "5/3 4/0 4/2 4/3 3/0 3/2 2/0 2/1"


def test_a_high_run_is_played_in_one_position():
    frets = [int(word.split("/")[1]) for word in tab("A5:1/4 G5 E5 D5 C5 A4 G4 E4").split()]
    assert max(frets) - min(frets) <= 3


def test_a_held_note_keeps_its_string_to_itself():
    *tune, held = tab("r:1 C4:1/2 D4 C4", "B3:4").split()
    assert held[0] not in {word[0] for word in tune}


def test_the_files_own_strings_are_kept():
    assert tab("E4 E4 E4 E2", string=[1, 2, 3, 1]) == "1/0 2/5 3/9 6/0"


def test_a_bend_is_not_on_an_open_string_and_a_slide_stays_on_its_string():
    assert tab("G3:4", bend=[2]) == "4/5"
    first, second = tab("A3:2 D4", effects=[Effect.SLIDE, 0]).split()
    assert first[0] == second[0]


def test_each_instrument_takes_its_own_tuning():
    asked = ["five-string-bass", "dadgad"]
    assert tab("A3:4", asked=asked) == "2/0"
    assert tab("B0:4", instrument=FRETTED_BASS, asked=asked) == "5/0"


def test_a_low_d_lowers_the_tuning_and_the_score_says_so():
    music, warnings = with_tablature(piece(part("D2 A2", instrument=GUITAR)), ())
    assert music.parts[0].techniques == (Technique(0, "tuning: D A D G B E"),)
    assert not warnings


def test_notes_out_of_reach_are_counted():
    music, [warning] = with_tablature(
        piece(part("C4:4 E2+F2 C1", instrument=GUITAR)), tunings("standard")
    )
    assert warning.endswith("not in the tablature: 2, first in bar 2")
    assert [len(event.heads) for event in events(music, 0)] == [1, 2, 1]
    assert [len(event.heads) for event in events(music, 1)] == [1, 1, 0]


def test_a_tremolo_with_a_note_out_of_reach_still_fills_its_bar():
    pair = with_signs(part("C1+G3:4", instrument=GUITAR), Sign.TREMOLO, Sign.TREMOLO | Sign.SECOND)
    assert found(with_tablature(piece(pair), ())[0], "//note[staff=2]/type/text()") == ["half"] * 2


def test_a_score_without_strings_gets_a_warning():
    assert "no guitar or bass" in with_tablature(piece("C5"), ())[1][0]


@pytest.mark.parametrize("seed", range(10))
def test_any_chord_gets_strings_of_its_own_within_one_hand(seed):
    rng = random.Random(seed)
    rows = [
        (5040 * beat, 5040, pitch, (7 * pitch + 3) % 12 - 3, 0, 0, 0, 0)
        for beat in range(8)
        for pitch in rng.sample(range(36, 92), rng.randint(1, 8))
    ]
    music, _ = with_tablature(piece(part_of_rows(rows, GUITAR)), tunings("standard"))
    for event in events(music, 1):
        places = [(head.marks.string, head.marks.fret) for head in event.heads]
        frets = [fret for _, fret in places if fret]
        assert len({string for string, _ in places}) == len(places)
        assert all(0 < fret <= 24 and fret - min(frets) <= 5 for fret in frets)
    assert music.parts[0].tablature.strings.any()


@pytest.mark.parametrize("typed", ["", "EADGBE", "E4 B3 G3 D3 A2 E2", "E2 A2", "drop-z"])
def test_what_is_no_tuning_is_refused(typed):
    with pytest.raises(ValueError, match="open strings from the lowest"):
        tunings(typed)


def test_a_guitars_tuning_is_not_given_to_a_ukulele():
    ukulele = replace(GUITAR, strings=(69, 64, 60, 67))
    music = piece(part("A4:4", instrument=GUITAR), part("A4:4", instrument=ukulele))
    tuned = with_tablature(music, [tuning("drop-d")])[0].parts
    assert [own.tablature.tuning for own in tuned] == [tuning("drop-d"), ukulele.strings]
    low_g = tuning("G3,C4,E4,A4")
    assert with_tablature(music, [low_g])[0].parts[1].tablature.tuning == low_g


def test_the_strings_of_a_tuning_need_not_rise():
    assert tuning("G4,C4,E4,A4") == tuning("ukulele") == (69, 64, 60, 67)
    with pytest.raises(ValueError, match="from the lowest"):
        tuning("E4,B3,G3,D3,A2,E2")


def test_power_chords_lie_on_neighbouring_strings():
    chords = "F2+C3+F3:4 Ab2+Eb3+Ab3 G2+D3+G3 Bb2+F3+Bb3 C3+G3+C4 A2+E3"
    for shape in tab(chords).split():
        assert "x" not in shape.strip("x"), shape


def test_a_riff_has_one_fingering_whatever_follows_it():
    riff, other = "A3:1/2 A3 C#4:1 B3:1/2 A3 B3 E4 ", "E3:1 F#3 A3:1/2 C#4 A3 B3 "
    words = tab(riff * 3 + other + riff + other + riff + other).split()
    assert len({tuple(words[at : at + 7]) for at in (0, 7, 14, 27, 40)}) == 1


def test_a_stray_low_note_changes_no_tuning_but_gets_a_warning():
    music, [warning] = with_tablature(piece(part("E2:4 " * 8 + "C2", instrument=GUITAR)), ())
    assert music.parts[0].tablature.tuning == tuning("standard")
    assert warning.endswith("1, first in bar 9; --tuning lowers the strings")


def test_tablature_alone_has_the_rhythm_and_the_marks():
    guitar = part("C3:1/2 D3 E3:1 r:1 G3", instrument=GUITAR, dynamics=(Label(0, "p"),))
    music, _ = with_tablature(piece(guitar), ())
    assert found(music, "//clef/sign/text() | //staves", tab_only=True) == ["TAB"]
    assert found(music, "//fret/text()", tab_only=True) == ["3", "0", "2", "0"]
    assert len(found(music, "//note[stem='down'] | //dynamics/p", tab_only=True)) == 5
    assert r"\tabFullNotation" in lilypond(music, tab_only=True)
