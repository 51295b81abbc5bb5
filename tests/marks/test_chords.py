"""Chord symbols, found from the notes or named by the file."""

from collections import Counter

import pytest

from midi2score.marks.chords import names
from midi2score.marks.chords.kinds import KINDS
from midi2score.model.signatures import QUARTER, Key
from tests.marks.making import marked
from tests.music import Note, line, midi, text


def note_name(fifths):
    sharps, letter = divmod(fifths + 1, 7)
    return "FCGDAEB"[letter] + "#" * sharps + "b" * -sharps


def symbol(harmony):
    if harmony.kind == "none":
        return "N.C."
    bass = "" if harmony.bass is None else f"/{note_name(harmony.bass)}"
    return note_name(harmony.root) + harmony.suffix + bass


def symbols(data, **options):
    return {onset / QUARTER: symbol(chord) for onset, chord in marked(data, **options).chords}


def found(*tracks, **file):
    return symbols(midi(*tracks, **file), chords=True)


BALLAD = (
    "C3+E4+G4+C5:4 B2+D4+G4+D5 A2+E4+G4+C5 F2+E4+A4+C5 "
    "G2+D4+G4+C5 G2+D4+F4+B4 C3+E4+G4+C5 C3+E4+G4+C5"
)


def test_a_tunes_lone_upbeat_has_no_chord():
    data = midi([*line("D#3:1/2 F3", start=3), *line(BALLAD, start=4)], tempo=100)
    assert min(symbols(data, chords=True)) == 1


def test_sevenths_suspensions_and_slash_basses():
    assert list(found(BALLAD).values()) == ["C", "G/B", "Am7", "Fmaj7", "Gsus4", "G7", "C"]
    assert symbols(midi(BALLAD)) == {}


@pytest.mark.parametrize(
    ("semitones", "key", "opening"),
    [(1, "Db", ["Db", "Ab/C", "Bbm7"]), (6, "F#", ["F#", "C#/E#", "D#m7"])],
)
def test_chords_are_spelt_in_the_key(semitones, key, opening):
    notes = [note._replace(pitch=note.pitch + semitones) for note in line(BALLAD)]
    assert list(found(notes, key=key).values())[:3] == opening


def test_a_hymn_changes_chord_on_every_beat():
    """The first line of the Old Hundredth."""
    hymn = (
        "r:3 G3+B3+D4+G4:1 | G3+B3+D4+G4 D3+A3+D4+F#4 E3+G3+B3+E4 B2+F#3+B3+D4 | "
        "E3+G3+B3+G4 D3+F#3+D4+A4 G2+G3+D4+B4:2"
    )
    assert list(found(hymn, key="G", tempo=72).values()) == ["G", "D", "Em", "Bm", "Em", "D", "G"]


def test_a_walking_bass_and_drums_make_no_chords_of_their_own():
    bass = "C2:1 E2 G2 F#2 F2 A2 C3 Ab2 G2 B2 D3 B2 C3 G2 E2 C2 " * 2
    stabs = ("E4+Bb4+G4+C5", "Eb4+A4+F4+C5", "F4+B4+G4+D5", "E4+Bb4+G4+C5")
    piano = " ".join(f"{chord}:1 r:1/2 {chord} r:2" for chord in stabs * 2)
    drums = [Note(eighth / 2, 0.25, 42) for eighth in range(64)]
    chords = found(bass, piano, drums, programs=[32, 0, 0], channels=[0, 1, 9], key="C", tempo=140)
    assert chords == {0: "C7", 4: "F7", 8: "G7", 12: "C7", 20: "F7", 24: "G7", 28: "C7"}


TWINKLE = "C5:1 C5 G5 G5 A5 A5 G5:2 F5:1 F5 E5 E5 D5 D5 C5:2 "


@pytest.mark.parametrize("tracks", [[TWINKLE * 2], [TWINKLE, TWINKLE.replace("5", "3")]])
def test_a_bare_tune_has_no_chords_even_in_octaves(tracks):
    assert found(*tracks) == {}


def test_one_line_of_broken_chords_has_them():
    line_ = "".join(
        f"{low}:1/2 {high} {middle} {high} " * 2
        for low, middle, high in [("C3", "E3", "G3"), ("A2", "C3", "E3"), ("G2", "B2", "D3")]
    )
    assert found(line_) == {0: "C", 4: "Am", 8: "G"}


def test_where_the_harmony_stops_for_bars_there_is_no_chord():
    chords = found("r:8 " + TWINKLE * 2, "C3+E3+G3:4 G2+D3+B3 r:16 C3+E3+G3:4 " + "C3+E3+G3 " * 3)
    assert list(chords.values())[:4] == ["C", "G", "N.C.", "C"]


def test_drums_alone_have_no_chords():
    assert found([Note(beat, 0.25, 38) for beat in range(8)], programs=[0], channels=[9]) == {}


def test_the_files_own_chords_are_printed_without_the_flag():
    said = {0: "C", 3.9: "F#m7b5", 6.5: "B7b9/D#", 8: "N.C.", 10: "Em", 12: "Em", 40: "G"}
    data = midi([*line(TWINKLE), *(text(at, "text", name) for at, name in said.items())], key="G")
    meant = {0: "C", 4: "F#m7b5", 6.5: "B7b9/D#", 8: "N.C.", 10: "Em"}
    assert symbols(data) == symbols(data, chords=True) == meant
    assert symbols(data, chords=False) == {}


@pytest.mark.parametrize(
    ("suffix", "kind", "degrees"),
    [
        ("m7b5", "half-diminished", []),
        ("add9", "major", [(9, 0, "add")]),
        ("7b5", "dominant", [(5, -1, "alter")]),
        ("13b9", "dominant-13th", [(9, -1, "alter")]),
        ("maj7#11", "major-seventh", [(11, 1, "add")]),
        ("69", "major-sixth", [(9, 0, "add")]),
        ("6sus4", "suspended-fourth", [(6, 0, "add")]),
        ("maj7sus4", "suspended-fourth", [(7, 1, "add")]),
        ("aug9", "augmented-seventh", [(9, 0, "add")]),
        ("maj7#5", "major-seventh", [(5, 1, "alter")]),
    ],
)
def test_a_suffix_has_its_meaning_in_musicxml(suffix, kind, degrees):
    assert names.meaning(suffix) == (kind, tuple(degrees))


def test_a_stated_root_moves_to_the_side_of_the_signature():
    assert symbol(names.stated(7, "", None, Key(-5))) == "Db"
    assert symbol(names.stated(-3, "", None, Key(1))) == "Eb"


def test_no_chord_in_any_key_has_a_double_accidental_or_another_pitch():
    for fifths in range(-7, 8):
        for root in range(12):
            for kind, (_, _, steps) in enumerate(KINDS[:9]):
                bass = (root + 7 * steps[2]) % 12
                chord = names.spelt(root, kind, bass, Key(fifths), Counter(), KINDS[kind].suffix)
                assert (7 * chord.root % 12, 7 * chord.bass % 12) == (root, bass)
                assert -8 <= min(chord.root, chord.bass) <= max(chord.root, chord.bass) <= 12


def test_a_bar_that_could_be_two_chords_is_the_same_one_at_each_return():
    doubtful = "C3+E5:4 "
    around = "C3+E4+G4:4 G2+D4+B4 ", "A2+E4+C5:4 E3+G#4+B4 ", "F2+A4+C5:4 G2+F4+B4 "
    chords = found(doubtful.join(["", *around, "A2+E4+C5:4"]))
    in_force = [chords[max(at for at in chords if at <= onset)] for onset in (12, 24, 36)]
    assert len(set(in_force)) == 1


def test_extensions_are_named_where_the_voicings_have_them():
    piano = "F3+A3+C4+E4:2 F3+A3+C4+E4 F3+A3+B3+E4 F3+A3+B3+E4 E3+G3+B3+D4 E3+G3+B3+D4 "
    piano += "G3+Bb3+C#4+F4 G3+Bb3+C#4+F4 "
    data = midi(piano * 2, "D2:4 G2 C2 A1 " * 2, programs=[0, 32])
    assert [*symbols(data, chords=True).values()] == ["Dm9", "G13", "Cmaj9", "A7(b9b13)"] * 2


def test_a_tune_that_passes_through_a_ninth_adds_none():
    data = midi("C5:1 D5:2 E5:1 " * 4, "C3+E3+G3:2 " * 8, programs=[73, 0])
    assert symbols(data, chords=True) == {0: "C"}


def test_a_guitars_bare_fifths_are_power_chords():
    data = midi(
        "C3+G3+C4:1 " * 4 + "F3+C4+F4 " * 4 + "G2+D3+G3 " * 8, "C2:4 F2 G1 G1", programs=[30, 33]
    )
    assert symbols(data, chords=True) == {0: "C5", 4: "F5", 8: "G5"}
