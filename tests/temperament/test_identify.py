"""Synthesise stiff-string tones in a known tuning, and measure it again."""

import json
import subprocess
import sys

import numpy as np
import pytest
import soundfile

from midi2score.errors import InputError
from midi2score.temperament import TEMPERAMENTS, identify, save_plot, save_scala
from tests.music import Note, midi

KEYS = [*range(52, 76, 2), *range(53, 76, 2)]
STIFFNESS = 3e-5


def planted(name):
    cents = np.array(TEMPERAMENTS[name].cents)
    return cents - cents[9]


def record(path, name, a4=440, rate=22050, channels=1):
    """One note a second."""
    time, partials = np.arange(rate) / rate, np.arange(1, 11)[:, None]
    envelope = np.exp(-2 * time) * np.clip((0.9 - time) * 50, 0, 1)
    tones = []
    for key in KEYS:
        hertz = a4 * 2 ** ((key - 69 + planted(name)[key % 12] / 100) / 12)
        stretched = hertz * partials * np.sqrt(1 + STIFFNESS * partials**2)
        tones.append((np.sin(2 * np.pi * stretched * time) / partials).sum(axis=0) * envelope / 5)
    soundfile.write(path, np.tile(np.concatenate(tones)[:, None], channels), rate)
    return path


@pytest.fixture(scope="module")
def vallotti(tmp_path_factory):
    return record(tmp_path_factory.mktemp("audio") / "vallotti.wav", "vallotti")


def test_planted_frequencies_are_recovered_within_a_tenth_of_a_cent(vallotti):
    result = identify(vallotti)
    above_440 = 1200 * np.log2(result.a4 / 440)
    measured = [each.cents + above_440 for each in result.pitch_classes]
    assert measured == pytest.approx(planted("vallotti"), abs=0.1)
    assert result.temperament == "vallotti"


@pytest.mark.parametrize(
    ("name", "a4", "suffix", "rate", "channels"),
    [
        ("quarter-comma-meantone", 415, "flac", 48000, 2),
        ("just", 392, "ogg", 22050, 1),
        ("fifth-comma", 415, "mp3", 44100, 1),
    ],
)
def test_low_pitch_and_any_format(tmp_path, name, a4, suffix, rate, channels):
    result = identify(record(tmp_path / f"scale.{suffix}", name, a4, rate, channels))
    assert result.temperament == name
    assert result.a4 == pytest.approx(a4, abs=0.5)


def test_notes_can_come_from_midi(vallotti, tmp_path):
    notes = [Note(second, 0.9, key) for second, key in enumerate(KEYS)]
    (tmp_path / "notes.mid").write_bytes(midi(notes, tempo=60))
    assert identify(vallotti, midi=tmp_path / "notes.mid").temperament == "vallotti"


def test_a_saved_tuning_is_a_candidate_that_fits(vallotti, tmp_path):
    result = identify(vallotti)
    save_scala(result, tmp_path / "mine.scl")
    save_plot(result, tmp_path / "plot.png")
    assert identify(vallotti, a4=440, candidates=tmp_path / "mine.scl").ranking[0].distance < 0.05
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")


def test_nothing_is_named_when_nothing_fits(vallotti):
    result = identify(vallotti, candidates="quarter-comma-meantone")
    assert (result.verdict, result.temperament) == ("no-fit", None)


@pytest.mark.parametrize(
    ("seconds", "loudness", "cause"), [(5, 0, "silent"), (5, 0.1, "noise"), (0.5, 0.1, "short")]
)
def test_sound_without_music_is_refused(tmp_path, seconds, loudness, cause):
    samples = loudness * np.random.default_rng(0).normal(size=int(22050 * seconds))
    soundfile.write(tmp_path / "in.wav", samples, 22050)
    with pytest.raises(InputError, match=cause):
        identify(tmp_path / "in.wav")


def test_the_command_prints_json_or_one_plain_line(vallotti):
    command = [sys.executable, "-m", "midi2score", "temperament"]
    done = subprocess.run([*command, vallotti, "--json"], capture_output=True, check=True)
    assert json.loads(done.stdout)["temperament"] == "vallotti"
    refused = subprocess.run([*command, __file__], capture_output=True, check=False)
    assert refused.returncode
    assert len(refused.stderr.splitlines()) == 1
