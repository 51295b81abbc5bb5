"""The melody, found or named."""

from dataclasses import replace

import pytest

from midi2score import pipeline
from midi2score.arranging.lead_sheet import lead_sheet
from midi2score.errors import OptionError
from midi2score.model.transcription import Lyric, Pedal
from midi2score.options import Options
from tests import music, rules
from tests.engraving.making import KIT, PIANO, SAX, musicxml, part, piece, voices

TUNE = "E4:1 E4 F4 G4 G4 F4 E4 D4 C4 C4 D4 E4 E4:3/2 D4:1/2 A4:2 " * 2
BASS = "C2:1 D2 E2 G2 G1 A1 B1 D2 " * 4
CHORDS = "C4+E4+G4:2 C4+E4+G4 B3+D4+G4 B3+D4+G4 " * 4
ARPEGGIOS = "C4:1/4 G4 C5 E5 G5 E5 C5 G4 " * 16
FILLS = "r:14 C6:1/2 B5 A5 G5 " * 2
BAND = [BASS, ARPEGGIOS, FILLS, TUNE, CHORDS]


def band(**settings):
    data = music.midi(*BAND, programs=[33, 46, 73, 71, 48], **settings)
    return pipeline.run(data, Options()).transcription


def pitches(transcription, track=None):
    [melody] = lead_sheet(transcription, track)[0].parts
    return melody.notes.pitch.tolist()


def pitches_of(line):
    return [note.pitch for note in music.line(line)]


def test_the_tune_is_found_among_bass_chords_arpeggios_and_fills():
    assert pitches(band()) == pitches_of(TUNE)


def test_a_name_or_a_track_number_decides():
    assert pitches(band(names=["a", "b", "Melody", "c", "d"])) == pitches_of(FILLS)
    assert pitches(band(), track=2) == pitches_of(BASS)


def test_the_words_decide_and_go_with_the_melody():
    words = tuple(Lyric(row, "la", "single") for row in range(4))
    [melody] = lead_sheet(piece(TUNE, part("C5:2 G5 C6 G5", lyrics=words)), None)[0].parts
    assert melody.notes.pitch.tolist() == pitches_of("C5 G5 C6 G5")
    assert melody.lyrics == words


def test_a_named_track_takes_the_words_that_meet_its_notes():
    plain = band()
    words = (Lyric(0, "one", "single"), Lyric(13, "two", "single"))
    sung = [replace(p, lyrics=words) if p.instrument.program == 71 else p for p in plain.parts]
    sheet, [warning] = lead_sheet(replace(plain, parts=tuple(sung)), 2)
    assert sheet.parts[0].lyrics == words[:1]
    assert warning.endswith("melody: 1")


def test_a_piano_gives_its_top_line_without_the_inner_notes():
    piano = part(
        "G4+E5:2 F5:0 D5:2",
        "r:1 C4:1/2 E4",
        lower=["C3:1 G3 C3 G3"],
        instrument=PIANO,
        pedal=(Pedal(0, 9),),
    )
    sheet = lead_sheet(piece(piano), None)[0]
    assert voices(sheet) == [r"e''2 \slashedGrace f''8 d''2"]
    assert not sheet.parts[0].pedal


def test_a_lead_sheet_is_at_concert_pitch():
    assert voices(lead_sheet(piece(part("C4:4", instrument=SAX)), None)[0]) == ["c'1"]


def test_a_high_tune_is_written_on_the_staff_and_sounds_as_it_did():
    sheet = lead_sheet(piece("G5:2 D6"), None)[0]
    assert voices(sheet) == ["g'2 d''2"]
    assert [note.pitch for note in rules.attacks(musicxml(sheet))] == [79, 86]


def test_a_wrong_track_and_drums_alone_are_refused():
    with pytest.raises(OptionError, match="tracks 2, 3, 4, 5, 6"):
        lead_sheet(band(), 9)
    with pytest.raises(OptionError, match="only drums"):
        lead_sheet(piece(part("D2", instrument=KIT)), None)
