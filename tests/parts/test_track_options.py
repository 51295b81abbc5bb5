"""What the user asks of one part."""

import pytest

import midi2score
from midi2score import pipeline
from midi2score.options.flags import command_line
from midi2score.options.parsing import make_options
from midi2score.parts.instruments import KINDS
from tests.cli.running import apart
from tests.music import Note, line, midi, program, text
from tests.parts.finding import BASS, TUNE, found, moved, names, on, parts, tracks

CHORDS = "C3+E3+G3:4 | F3+A3+C4 | G3+B3+D4:2 C3+E3+G3 | " * 3
BAND = midi(TUNE, CHORDS, BASS, programs=[73, 25, 33], names=["Flute", "Guitar", "Bass"])


def test_a_chosen_clarinet_stays_one_under_words():
    words = [text(note.onset, "lyrics", "la ") for note in line(TUNE)]
    data = midi(line(TUNE) + words, CHORDS, programs=[74, 25])
    options = make_options(track_options="2:instrument=clarinet")
    part = pipeline.run(data, options).transcription.parts[0]
    assert (part.instrument.name, part.instrument.semitones) == ("Clarinet in B♭", -2)
    assert len(part.lyrics) == len(words)


def test_bass_is_a_singer_beside_singers_and_a_guitar_elsewhere():
    data = midi(*(moved(line(TUNE), down) for down in (-5, -10, -17, -26)), programs=[73] * 4)
    voices = ["soprano", "alto", "tenor", "bass"]
    asked = [f"{track}:instrument={voice}" for track, voice in enumerate(voices, 2)]
    assert parts(data, track_options=asked)[-1].instrument.sound == "voice.bass"
    guitar = parts(data, track_options=asked[-1])[-1].instrument
    assert (guitar.name, guitar.clefs[0][0]) == ("Electric Bass", "bass")


def test_every_instrument_is_listed():
    listed = apart("instruments").stdout.decode()
    assert all(f"\n  {kind.name}" in listed for kind in KINDS)


@pytest.mark.parametrize("channels", [1, 8])
def test_a_thousand_sounds_in_one_track_are_one_part(channels):
    events = []
    for n in range(1000):
        notes = [Note(8 * n + beat, 1, 60 + 2 * beat) for beat in range(3)]
        events += on(n // 125 % channels, [program(8 * n, n % 128), *notes])
    (part,), warnings = found(tracks(events))
    assert len(part.notes) == 3000 and "many sounds" in warnings[0]


@pytest.mark.parametrize("name", ["Jo, on flute", "Flöte: 1º", "8"])
def test_a_name_is_printed_as_typed(name):
    assert names(BAND, track_options=f"2:name={name},clef=treble")[0] == name


def test_clef_and_octave(page):
    score = page(BAND, track_options="2:clef=alto,octave=-1")
    assert score.xpath("//part[1]//clef/sign/text()") == ["C"]
    assert score.xpath("//part[1]//pitch/octave/text()")[0] == "4"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"track_options": "3:chords=yes"}, ["P2"]),
        ({"track_options": "3:chords=yes", "chords": True}, ["P1", "P2"]),
        ({"track_options": "2:chords=no", "chords": True}, ["P2"]),
    ],
)
def test_chord_symbols_by_part(page, options, expected):
    assert page(BAND, **options).xpath("//part[.//harmony]/@id") == expected


@pytest.mark.parametrize(
    "options", [{"track_options": "3:tab=yes"}, {"track_options": "4:tab=no", "tab": True}]
)
def test_tablature_by_part(page, options):
    frets = page(BAND, **options).xpath("count(//fret)")
    assert frets == len(line(CHORDS))


def test_frets_are_counted_from_the_capo(page):
    data = midi("F#2 B2 E3 F#2", programs=[25])
    score = page(data, track_options="2:capo=2,tab=yes")
    assert set(score.xpath("//fret/text()")) == {"0"}
    assert "capo 2" in score.xpath("string(//words)").lower()


def test_options_that_name_bars_count_from_the_first_bar(page):
    score = page(midi("r:7 G4:1 " + TUNE), first_bar="file", time_signature="5:2/4", key="C,4:D")
    assert score.xpath("//measure[@implicit]/@number") == ["2"]
    assert score.xpath("//measure[.//beats=2]/@number") == ["5"]
    assert score.xpath("//measure[.//fifths=2]/@number") == ["4"]


def test_a_preset_gives_way_to_any_option():
    assert make_options(preset="orchestra").parts
    assert not make_options(preset="orchestra", parts=False).parts
    assert command_line({"preset": "orchestra", "parts": False})[-1] == "--no-parts"
    assert midi2score.transcribe(BAND, preset="orchestra").parts
