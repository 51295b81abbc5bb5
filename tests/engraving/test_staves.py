"""Stems, shared staves, accidentals, clefs, octave lines and transposition."""

from tests import rules
from tests.engraving.making import BASS, CLARINET, PIANO, SAX, found, musicxml, part, piece, voices


def test_stems_point_to_the_middle_line():
    assert found(piece("A4 B4 E4:1/2 C5 G4:1/4 A5"), "//stem/text()") == [
        "up",
        "down",
        "up",
        "up",
        "down",
        "down",
    ]


def test_a_voice_turns_its_stems_only_while_it_shares_the_staff():
    music = piece(part("E5 E5 E5 E5", "r:2 E4:2"))
    assert found(music, "//stem/text()") == ["down", "down", "up", "up", "down"]


def test_a_second_voice_prints_no_rests_before_it_enters():
    assert voices(piece(part("E5 E5 E5 E5", "r:3 E4:1")))[1] == r"s2. \voiceTwo e'4"


def test_a_second_voice_keeps_the_rest_that_places_its_entry():
    assert voices(piece(part("E5:4", "r:3 E4:1")))[1] == r"\voiceTwo r2 r4 e'4"
    assert voices(piece(part("E5 E5 E5 E5", "r:7/2 E4:1/2")))[1] == r"s2. \voiceTwo r8 e'8"


def test_voices_share_a_rest():
    assert len(found(piece(part("E5 r E5:2", "C4 r C4:2")), "//rest")) == 1


def accidentals(line, **settings):
    notes = found(piece(line, **settings), "//note[pitch]")
    return [note.findtext("accidental") for note in notes]


def test_an_accidental_holds_to_the_barline():
    assert accidentals("F#4 F#4 F4 F#4 | F#4") == ["sharp", None, "natural", "sharp", "sharp"]
    assert accidentals("Bb4 B4", keys={0: -1}) == [None, "natural"]


def test_a_cautionary_accidental_follows_in_the_next_bar_or_another_octave():
    assert accidentals("F#4:4 | F4:2 F4 | F4") == ["sharp", "natural", None, None]
    assert accidentals("F#4 F5") == ["sharp", "natural"]


def test_an_accidental_is_not_repeated_under_a_tie_but_is_after_it():
    assert accidentals("r:3 F#4:2 F#4:1") == ["sharp", None, "sharp"]


def left_hand(line):
    return piece(part("C5", lower=[line], instrument=PIANO))


def test_the_clef_changes_for_a_passage_and_not_for_a_note():
    clefs = "//clef[@number=2]/sign/text()"
    assert found(left_hand("C3 E3 A4 C3"), clefs) == ["F"]
    assert found(left_hand("C3:4 C5:1 D5 E5 F5 C3:4 C2"), clefs) == ["F", "G", "F"]


def test_far_ledger_lines_get_an_octave_line_and_keep_their_pitch():
    music = piece(part("C5:4 C7:1 D7 E7 F7 C5:4", lower=["C3"], instrument=PIANO))
    assert voices(music)[0] == r"c''1 | \ottava #1 c''''4 d''''4 e''''4 f''''4 \ottava #0 | c''1"
    assert found(music, "//octave-shift/@type") == ["down", "stop"]
    assert max(note.pitch for note in rules.attacks(musicxml(music))) == 101


def test_a_flute_reads_ledger_lines():
    assert not found(piece("G6 A6 G6 A6"), "//octave-shift")


def test_a_transposing_instrument_has_its_written_key_and_pitch():
    music = piece(part("Bb4:4", instrument=CLARINET), keys={0: -2})
    assert voices(music) == ["c''1"]
    assert rules.attacks(musicxml(music)) == [(0, 70, 4)]
    assert voices(music, concert_pitch=True) == [r"\key bes \major bes'1"]


def test_a_written_key_with_too_many_sharps_turns_to_flats():
    assert voices(piece(part("B3:4", instrument=SAX), keys={0: 5})) == [r"\key aes \major aes'1"]


def test_a_bass_keeps_its_octave_at_concert_pitch():
    music = piece(part("E1:4", instrument=BASS))
    assert voices(music, concert_pitch=True) == ["e,1"]
    assert rules.attacks(musicxml(music, concert_pitch=True)) == [(0, 28, 4)]


def test_notes_below_the_lowest_octave_move_up():
    assert [note.pitch for note in rules.attacks(musicxml(piece("C-1 B#-1 G9")))] == [12, 12, 127]
