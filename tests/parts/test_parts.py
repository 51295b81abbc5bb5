"""Who plays what: instruments, staves, doubles and echoes."""

import random
from fractions import Fraction

import pytest

from midi2score import pipeline
from midi2score.errors import InputError
from midi2score.model import limits
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.options.parsing import make_options
from tests.music import Note, control, line, midi, program

TUNE = "C5:1 D5:1/2 E5 G5:1 E5 | A5:3/2 G5:1/2 F5:1 D5 | E5:1/2 C5 B4 D5 C5:2 | " * 3
BASS = "C2:1 G2 E2 G2 | F2 A2 D2 F2 | G2 G1 C2:2 | " * 3
FLUTE, SAX, GUITAR, BASS_GUITAR, STRINGS, PIZZICATO = 73, 65, 25, 33, 48, 45


def run(data, **options):
    return pipeline.run(data, make_options(**options))


def names(result):
    return [part.instrument.name for part in result.transcription.parts]


def onsets(result, index=0):
    return [Fraction(tick, QUARTER) for tick in result.transcription.parts[index].notes.onset]


def delayed(text, delay, velocity=72):
    return [note._replace(onset=note.onset + delay, velocity=velocity) for note in line(text)]


@pytest.mark.parametrize(("delay", "velocity"), [(0.11, 72), (0.25, 72), (0.75, 72), (0.5, 40)])
def test_an_echo_is_written_in_time_or_left_out(delay, velocity):
    data = midi(TUNE, delayed(TUNE, delay, velocity), programs=[FLUTE, FLUTE])
    result = run(data)
    assert names(result) == ["Flute", "Flute (echo)"]
    assert onsets(result, 1) == onsets(result, 0) == [note.onset for note in line(TUNE)]
    assert result.warnings[0].startswith("track 3 echoes track 2")
    assert names(run(data, doubles=False)) == ["Flute"]


def test_a_canon_is_no_echo():
    result = run(
        midi(TUNE, delayed(TUNE, 1), programs=[FLUTE, FLUTE]), doubles=False, barlines="file"
    )
    assert (names(result), result.warnings) == (["Flute 1", "Flute 2"], ())


def test_a_double_is_not_taken_for_the_other_hand():
    result = run(midi(TUNE, TUNE, programs=[0, 0]))
    assert names(result) == ["Piano", "Piano (double)"]


def test_a_double_keeps_its_place_in_a_choir():
    choir = midi(TUNE, TUNE, BASS, programs=[52] * 3, names=["Solo", "Soprano", "Bass"])
    assert names(run(choir)) == ["Solo", "Soprano", "Bass"]


@pytest.mark.parametrize(("bowed", "name"), [(STRINGS, "Strings"), (42, "Cello")])
def test_one_player_changes_sound_on_one_staff(bowed, name):
    changes = [program(4, PIZZICATO), program(20, bowed), program(24, FLUTE)]
    result = run(midi([*line(TUNE), *changes], programs=[bowed]))
    assert names(result) == ["Flute", name]
    words = [
        (onset // QUARTER, text) for onset, text, _ in result.transcription.parts[1].techniques
    ]
    assert words == [(4, "pizz."), (20, "arco")]


def test_track_names_choose_the_instruments_where_the_file_does_not():
    tracks = TUNE, BASS, "C2:1 D2 " * 18
    parts = run(midi(*tracks, names=["Violin I", "Bass", "Drums"])).transcription.parts
    assert [(p.instrument.program, p.instrument.drums) for p in parts] == [
        (40, False),
        (BASS_GUITAR, False),
        (0, True),
    ]


def test_a_track_named_bass_may_be_a_left_hand():
    [part] = run(midi(TUNE, BASS, names=["Treble", "Bass"])).transcription.parts
    assert (part.instrument.name, part.instrument.staves) == ("Piano", 2)


@pytest.mark.parametrize(
    ("track", "name"),
    [("MIDI 05", "Alto Saxophone"), ("Melody", "Melody (Alto Saxophone)"), ("Sax 1", "Sax 1")],
)
def test_a_name_says_that_its_staff_transposes(track, name):
    assert names(run(midi(TUNE, programs=[SAX], names=[track]))) == [name]


def test_a_pad_gets_two_staves_only_for_wide_chords():
    def staves(text):
        return run(midi(text, programs=[89])).transcription.parts[0].instrument.staves

    assert (staves("C2+G3+E4+C5:4 " * 4), staves("C2:2 C5 " * 4)) == (2, 1)


def test_a_strummed_guitar_has_plain_chords():
    strings = list(enumerate((40, 47, 52, 55, 59, 64)))
    strums = [Note(beat + n * 0.026, 1, pitch) for beat in range(36) for n, pitch in strings]
    result = run(midi(strums, BASS, programs=[GUITAR, BASS_GUITAR]), timing="grid")
    notes = result.transcription.parts[0].notes
    assert onsets(result) == [beat for beat in range(36) for _ in strings]
    assert not notes.voice.any() and not (notes.signs & Sign.ROLLED).any()


def test_ringing_strings_are_one_voice_under_a_word():
    picked = line("C3:1/2 G3 C4 E4 D3 A3 D4 F4 " * 4, gate=4)
    [part] = run(midi(picked, programs=[GUITAR])).transcription.parts
    assert not part.notes.voice.any() and len(part.notes) == len(picked)
    assert [word.text for word in part.techniques] == ["let ring"]


@pytest.mark.parametrize(("tune", "bass"), [(-0.0625, 0), (0.125, 0), (0.11, 0.11), (0.36, 0.36)])
def test_a_constant_delay_is_taken_out(tune, bass):
    tracks = delayed(TUNE, 4 + tune), delayed(BASS, 4 + bass)
    result = run(midi(*tracks, programs=[FLUTE, BASS_GUITAR]), barlines="file")
    assert onsets(result) == [note.onset for note in line(TUNE)]


@pytest.mark.parametrize("seed", range(4))
def test_a_part_played_over_a_sequenced_band_is_read_loosely(seed):
    rng = random.Random(seed)
    played = [n._replace(onset=4 + n.onset + rng.gauss(0.04, 0.035)) for n in line(TUNE, gate=0.9)]
    band = delayed(BASS, 4), delayed("C4+E4+G4:1/2 " * 72, 4)
    result = run(midi(played, *band, programs=[FLUTE, BASS_GUITAR, GUITAR], tempo=120))
    assert result.timing == "sequenced"
    assert onsets(result) == [note.onset for note in line(TUNE)]


def test_swung_sixteenths_are_written_straight():
    result = run(midi("C5:1/3 D5:1/6 E5:1/3 G5:1/6 " * 16))
    assert result.transcription.swing == QUARTER // 4
    assert onsets(result) == [Fraction(n, 4) for n in range(64)]


def test_the_pedal_is_a_mark_and_not_a_chain_of_ties():
    pedal = [
        control(at, 64, value) for bar in (0, 4) for at, value in ((bar + 0.2, 127), (bar + 4, 0))
    ]
    data = midi([*line("C3:1 G3 E4 C5 | B2 G3 D4 B4"), *pedal])
    [part] = run(data).transcription.parts
    assert [mark[:2] for mark in part.pedal] == [(0, 4 * QUARTER), (4 * QUARTER, 8 * QUARTER)]
    assert set(part.notes.value.tolist()) == {QUARTER}
    assert run(data, pedal=False).transcription.parts[0].pedal == ()


@pytest.mark.parametrize(
    ("limit", "cause"),
    [("MOST_PARTS", "parts"), ("MOST_STAFF_BARS", "staves"), ("MOST_EVENTS", "events")],
)
def test_a_score_past_a_limit_is_refused(monkeypatch, limit, cause):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match=f"limit of 1 .*{cause}"):
        run(midi(TUNE, BASS, programs=[FLUTE, BASS_GUITAR]))


def test_a_score_of_too_many_ties_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MOST_TIES", 1)
    with pytest.raises(InputError, match="extra ties"):
        run(midi("C4+E4+G4:12 D4+F4+A4", programs=[STRINGS]))


def test_choosing_tracks_brings_a_file_under_the_limit_of_parts(monkeypatch):
    monkeypatch.setattr(limits, "MOST_PARTS", 1)
    data = midi(TUNE, BASS, TUNE, BASS, programs=[FLUTE, BASS_GUITAR, SAX, GUITAR])
    assert names(run(data, tracks="2")) == ["Flute"]


@pytest.mark.parametrize("place", [3, "ch2"])
def test_a_track_or_a_channel_can_be_left_out(place):
    data = midi(TUNE, BASS, programs=[73, 33])
    assert names(run(data, track_options=[f"{place}:keep=no"])) == ["Flute"]


def test_numbering_passes_over_a_name_that_is_taken():
    lines = "C5:1 D5 E5 F5", "E5:1 D5 G5 F5", "A4:2 B4"
    data = midi(*lines, programs=[40] * 3, names=["Violin 1", "Violin", "Violin"])
    assert names(run(data)) == ["Violin 1", "Violin 2", "Violin 3"]
