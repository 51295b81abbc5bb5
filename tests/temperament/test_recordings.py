import sys

import numpy as np
import pytest

from midi2score import InputError, Midi2ScoreError, OptionError
from midi2score.temperament import TEMPERAMENTS, Temperament, identify
from tests import music
from tests.temperament.tones import RATE, SCALE, play, save

VALLOTTI = TEMPERAMENTS["vallotti"].cents
ODD = (9, -8, -9, 10, 7, -10, 8, 9, -7, 0, -9, -8)


@pytest.mark.parametrize(
    ("name", "a4"),
    [
        ("equal", 415),
        ("vallotti", 392),
        ("fifth-comma", 427.5),  # half way between two semitones
        ("quarter-comma-meantone", 466),
        ("sixth-comma-meantone", 403),
        ("just", 440),
    ],
)
def test_temperament_pitch_and_cents_are_recovered(record, name, a4):
    result = identify(record(name, a4=a4))
    assert (result.temperament, result.verdict, result.warnings) == (name, "clear", ())
    assert result.a4 == pytest.approx(a4, abs=0.025)  # 0.1 cent
    measured = [row.cents for row in result.pitch_classes]
    assert measured == pytest.approx(TEMPERAMENTS[name].cents, abs=0.1)


@pytest.mark.parametrize("estimator", ["stiff", "median", "line"])
def test_thirds_in_noise(tmp_path, estimator):
    samples = play(VALLOTTI, [(key, key + 4) for key in SCALE])
    samples += np.random.default_rng(0).normal(0, 0.005, len(samples))
    result = identify(save(tmp_path / "a.wav", samples), estimator=estimator)
    assert (result.temperament, result.runner_up) == ("vallotti", "fifth-comma")
    assert result.margin == pytest.approx(2, abs=0.6)


def test_pure_tones_are_measured(record):
    assert identify(record("vallotti", partials=1)).temperament == "vallotti"


@pytest.mark.parametrize(
    ("suffix", "rate", "channels"),
    [("wav", 8000, [0, 1]), ("flac", 96000, [1]), ("ogg", 32000, [1, -1]), ("mp3", 44100, [1, 1])],
)
def test_formats_rates_and_channels(tmp_path, suffix, rate, channels):
    samples = np.outer(play(VALLOTTI, rate=rate), channels)
    result = identify(save(tmp_path / f"a.{suffix}", samples, rate))
    assert (result.temperament, result.a4) == ("vallotti", pytest.approx(415, abs=0.5))


def test_samples_that_are_not_numbers_are_passed_over(tmp_path):
    samples = play(VALLOTTI)
    samples[[1000, 50000]] = np.nan, np.inf
    assert identify(save(tmp_path / "a.wav", samples, subtype="FLOAT")).temperament == "vallotti"


def test_equal_temperament_leaves_the_pitch_open_until_it_is_given(record):
    path = record("equal", a4=392)
    assert any(abs(hertz - 392) < 0.1 for hertz in identify(path).other_a4)
    settled = identify(path, a4=390)
    assert (round(settled.a4), settled.other_a4, settled.warnings) == (392, (), ())


@pytest.mark.parametrize(("a4", "words"), [(440, "vallotti at 415.0 Hz"), (423, "sounds at 415.0")])
def test_a_wrong_reference_pitch_is_questioned(record, a4, words):
    assert words in identify(record("vallotti"), a4=a4).warnings[0]


def test_four_pitch_classes_are_too_thin(record):
    result = identify(record("vallotti", [60, 64, 67, 69] * 2))
    assert (result.verdict, result.temperament, result.margin) == ("thin", None, None)
    assert sum(row.cents is None for row in result.pitch_classes) == 8


def test_white_keys_cannot_part_vallotti_from_sixth_comma(record):
    result = identify(record("vallotti", [60, 62, 64, 65, 67, 69, 71] * 2), a4=415)
    assert (result.verdict, result.runner_up) == ("close", "sixth-comma-meantone")


def test_an_odd_tuning_fits_nothing_until_it_is_a_candidate(record):
    path = record(ODD)
    result = identify(path, a4=415)
    assert (result.verdict, result.temperament) == ("no-fit", None)
    assert [row.cents for row in result.pitch_classes] == pytest.approx(ODD, abs=0.1)
    assert identify(path, candidates=["paper", Temperament("odd", ODD)]).temperament == "odd"


def test_a_further_temperament_is_suggested_and_then_found(record):
    path = record("werckmeister-3", SCALE * 2)
    assert "--candidate werckmeister-3" in identify(path).warnings[-1]
    assert identify(path, candidates="all").temperament == "werckmeister-3"


def test_a_rotation_is_found_when_the_pitch_is_given(record):
    path = record(np.roll(VALLOTTI, 2))
    assert identify(path, a4=415, rotations=True).temperament == "vallotti+2"
    assert identify(path, rotations=True).verdict == "close"


def midi_file(tmp_path, chords, held=0.9):
    """One chord to the quarter note, which at 100 a minute is the tones' spacing."""
    notes = [
        music.Note(i, held, int(k)) for i, keys in enumerate(chords) for k in np.atleast_1d(keys)
    ]
    path = tmp_path / "notes.mid"
    path.write_bytes(music.midi(notes, tempo=100))
    return path


@pytest.mark.parametrize("lead_in", [0, 2.5])
def test_midi_names_the_keys_even_in_equal_temperament(tmp_path, lead_in):
    keys = [60, 67, 62, 71, 65, 64, 69, 61, 66, 70]
    samples = np.append(np.zeros(int(lead_in * RATE)), play([0] * 12, keys, a4=392))
    result = identify(save(tmp_path / "a.wav", samples), midi=midi_file(tmp_path, keys))
    assert (result.temperament, round(result.a4), result.other_a4) == ("equal", 392, ())
    assert [row.name for row in result.pitch_classes if not row.notes] == ["Eb", "G#"]


def test_midi_supplies_notes_that_transcription_drops(record, tmp_path):
    chords = [(key - 12, key) for key in SCALE]
    result = identify(record("vallotti", chords), midi=midi_file(tmp_path, chords))
    assert result.temperament == "vallotti"
    assert {row.notes for row in result.pitch_classes} == {2}


def test_midi_is_accepted_though_half_the_sound_is_the_echo_of_its_notes(record, tmp_path):
    staccato = midi_file(tmp_path, SCALE, held=0.65)
    assert identify(record("vallotti"), midi=staccato).temperament == "vallotti"


def test_midi_of_other_music_is_refused(record, tmp_path):
    with pytest.raises(InputError, match=r"notes\.mid: .* same music"):
        identify(record("vallotti"), midi=midi_file(tmp_path, sorted(SCALE)))


@pytest.mark.parametrize(
    ("samples", "words"),
    [
        (np.zeros(3 * RATE), "silent"),
        (np.random.default_rng(1).normal(0, 0.1, 5 * RATE), "noise"),
        (play(VALLOTTI, [60]), "too short"),
        (np.zeros(0), "too short"),
    ],
)
def test_a_recording_without_music_is_refused(tmp_path, samples, words):
    with pytest.raises(InputError, match=rf"a\.wav: .*{words}"):
        identify(save(tmp_path / "a.wav", samples))


def test_what_is_not_a_recording_is_refused(tmp_path):
    (tmp_path / "text.wav").write_text("not sound")
    flac = save(tmp_path / "cut.flac", play(VALLOTTI))
    flac.write_bytes(flac.read_bytes()[:30000])
    causes = {"text.wav": "not a WAV", "cut.flac": "damaged", "gone.wav": "gone", "": "not a file"}
    for name, words in causes.items():
        with pytest.raises(InputError, match=words):
            identify(tmp_path / name)


@pytest.mark.parametrize(
    "options",
    [{"a4": 44}, {"a4": np.nan}, {"estimator": "x"}, {"candidates": "x"}, {"candidates": []}],
)
def test_bad_options_are_refused_before_any_work(options):
    with pytest.raises(OptionError):
        identify("absent.wav", **options)


def test_without_the_extra_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "soundfile", None)
    with pytest.raises(Midi2ScoreError, match=r'pip install "\.\[audio\]"'):
        identify("absent.wav")
