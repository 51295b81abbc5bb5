"""A score for each player, with multi-bar rests."""

from dataclasses import replace

import pytest

from midi2score import pipeline
from midi2score.engraving import engrave, engrave_parts
from midi2score.model.rhythm import TempoMark
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import ChordSymbol, Harmony, Label, Repeat, TempoWords
from midi2score.options import Options
from tests.engraving.making import CLARINET, PIANO, engraved, part, piece
from tests.music import line, midi

BAR = 4 * QUARTER
BUSY = part("C5:4 " * 10, instrument=PIANO)
RESTING = part("C5:4 r:32 C5:4", instrument=CLARINET)


def long_rests(score):
    return {index: frame.long_rest for index, frame in enumerate(score.frames) if frame.long_rest}


@pytest.mark.parametrize(
    ("extras", "rests"),
    [
        ({}, {1: 8}),
        ({"rehearsal_marks": (Label(4 * BAR, "A"),)}, {1: 3, 4: 5}),
        ({"tempos": (TempoMark(8 * BAR, QUARTER, 60),)}, {1: 7}),
        ({"playback_tempos": (TempoMark(4 * BAR + QUARTER, QUARTER, 60),)}, {1: 8}),
        ({"tempo_words": (TempoWords(4 * BAR + QUARTER, "rit."),)}, {1: 3, 5: 4}),
        ({"fermatas": (5 * BAR - 1,)}, {1: 3, 5: 4}),
        ({"keys": {0: 0, 4: 1}}, {1: 3, 4: 5}),
        ({"repeats": (Repeat(range(3, 6)),)}, {1: 2, 3: 3, 6: 3}),
    ],
)
def test_a_long_rest_stops_for_all_that_the_player_must_see(extras, rests):
    music = piece(BUSY, RESTING, **extras)
    (_, piano), (_, clarinet) = engrave_parts(music, Options())
    assert long_rests(clarinet) == rests
    assert long_rests(piano) == long_rests(engraved(music)) == {}
    assert [f.marks for f in clarinet.frames] == [f.marks for f in engraved(music).frames]


def test_a_part_is_at_written_pitch_beside_a_score_at_concert_pitch():
    name, score = engrave_parts(piece(BUSY, RESTING), Options(concert_pitch=True))[1]
    [clarinet] = score.parts
    assert (name, score.subtitle, clarinet.named) == ("Clarinet", "Clarinet", False)
    assert clarinet.keys[0].fifths == 2


def test_chord_symbols_go_to_those_who_play_chords():
    music = piece(RESTING, BUSY, chords=(ChordSymbol(0, Harmony(0, "major", "")),))
    marks = [s.parts[0].staves[0].measures[0].marks for _, s in engrave_parts(music, Options())]
    assert [any(mark.harmony for mark in own) for own in marks] == [False, True]


def test_at_concert_pitch_the_name_says_no_key_but_the_players_part_does():
    clarinet = replace(CLARINET, name="Clarinet in B♭", abbreviation="Cl. in B♭")
    music, options = piece(part("C5:4", instrument=clarinet)), Options(concert_pitch=True)
    shown = engrave(music, options).parts[0].instrument
    assert (shown.name, shown.abbreviation) == ("Clarinet", "Cl.")
    assert engrave_parts(music, options)[0][0] == "Clarinet in B♭"


def band_parts(**players):
    """By name, the heading and the chord symbols and slashes of each part."""
    strums = "C4+E4+G4:1 C4+E4+G4 C4+E4+G4 C4+E4+G4 F4+A4+C5 F4+A4+C5 F4+A4+C5 F4+A4+C5 " * 2
    lines = ["C2:4 F2 " * 5, *(line(strums, start=8 * n) for n in range(len(players)))]
    data = midi(*lines, names=["Bass", *players], programs=[33, *players.values()])
    options = Options(chords=True, slashes=True)
    parts = engrave_parts(pipeline.run(data, options).transcription, options)
    measures = {name: score.parts[0].staves[0].measures for name, score in parts}
    return {
        name: (
            score.subtitle,
            any(mark.harmony for own in measures[name] for mark in own.marks),
            any(own.shorthand for own in measures[name]),
        )
        for name, score in parts
    }


def test_a_bands_part_names_its_instrument_and_has_what_its_player_reads():
    assert band_parts(G1=25, Pad=89, Ukulele=24, Brass=61) == {
        "G1": ("G1 (Acoustic Guitar)", True, True),
        "Pad": ("Pad (Warm Pad)", True, False),
        "Ukulele": ("Ukulele", True, True),
        "Brass": ("Brass", False, False),
        "Bass": ("Bass", True, False),
    }
