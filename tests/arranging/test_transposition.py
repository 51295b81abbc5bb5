"""Transposition by an interval or to a key."""

import pytest

from midi2score.arranging.transposition import transposed
from midi2score.errors import OptionError
from midi2score.model.signatures import Key
from midi2score.model.transcription import ChordSymbol, Harmony, KeyChange, Transcription
from midi2score.options.arranging import transposition
from tests.engraving.making import KIT, part, piece, voices


def moved(music, to):
    return transposed(music, transposition(to))[0]


@pytest.mark.parametrize(
    ("to", "written"),
    [
        ("M2", r"\key d \major d'4 gis'4 bes'4 c''4"),
        ("-m3", r"\key a \major a4 dis'4 f'4 g'4"),
        ("A1", r"\key cis \major cis'4 fisis'4 a'4 b'4"),
        ("-P8", "c4 fis4 aes4 bes4"),
        ("Bb", r"\key bes \major bes4 e'4 ges'4 aes'4"),
        ("1 flat", r"\key f \major f'4 b'4 des''4 ees''4"),
        ("A2", r"\key ees \major ees'4 a'4 ces''4 des''4"),  # not nine sharps
    ],
)
def test_the_spelling_is_kept(to, written):
    assert voices(moved(piece("C4 F#4 Ab4 Bb4"), to)) == [written]


def test_a_bare_tonic_keeps_the_mode_and_another_mode_is_warned_of():
    plain = piece("A4")
    minor = Transcription(plain.parts, plain.bars, (KeyChange(0, Key(0, "minor")),))
    assert str(moved(minor, "D").keys[0].key) == "D minor"
    music, [warning] = transposed(minor, transposition("D major"))
    assert str(music.keys[0].key) == "B minor"
    assert "signature of D major" in warning


def test_later_keys_and_chords_move_and_drums_do_not():
    chords = (ChordSymbol(0, Harmony(0, "major", "", bass=4)),)
    music = moved(
        piece("C4:4 C4", part("D2", instrument=KIT), keys={0: 0, 1: 6}, chords=chords), "M2"
    )
    assert [change.key.fifths for change in music.keys] == [2, -4]
    assert music.chords[0].harmony == Harmony(2, "major", "", bass=6)
    assert [own.notes.pitch[0] for own in music.parts] == [62, 38]


def test_notes_cannot_leave_the_range():
    with pytest.raises(OptionError, match="highest"):
        moved(piece("G9"), "m2")


@pytest.mark.parametrize("typed", ["M5", "P3", "m0", "M30", "2", "", "H"])
def test_what_is_no_interval_or_key_is_refused(typed):
    with pytest.raises(ValueError, match="give an interval"):
        transposition(typed)
