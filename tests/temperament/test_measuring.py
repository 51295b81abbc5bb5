import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.temperament import estimators, peaks, sound
from midi2score.temperament.notes import HeardNotes, grid_offset, transcribe
from midi2score.temperament.partials import PARTIALS, find_partials, measure_notes
from tests.temperament.tones import RATE, play, save, soundfile, tone


@settings(derandomize=True, deadline=None, max_examples=40, database=None)
@given(st.integers(36, 84), st.floats(-20, 20), st.floats(0, 1e-4))
def test_planted_frequency_is_recovered_within_a_tenth_of_a_cent(key, cents, stiffness):
    samples = tone(440 * 2 ** ((key - 69) / 12 + cents / 1200), stiffness=stiffness)
    samples += np.random.default_rng(key).normal(0, 1e-4, len(samples))
    notes = HeardNotes(np.array([key]), np.array([0.0]), np.array([0.5]))
    table = measure_notes([samples.astype(np.float32)], notes, 0)
    assert estimators.stiff(table, notes.pitch)[0] == pytest.approx([cents], abs=0.1)


def test_the_correction_removes_the_bias_of_interpolation():
    time = np.arange(1024) / RATE
    for hertz in 2000 + np.linspace(0, RATE / 4096, 9):  # across a bin; uncorrected: 0.001 Hz
        found = find_partials(np.sin(2 * np.pi * hertz * time), 2000)
        assert found[0] == pytest.approx(hertz, abs=2e-4)


def test_each_estimator_survives_three_disturbed_partials():
    stretch = 600 * np.log2(1 + 5e-5 * PARTIALS**2)
    table = np.array([7 + stretch])
    table[0, [2, 5, 8]] += [-15, 20, -12]
    error = {name: f(table, np.array([60]))[0][0] - 7 for name, f in estimators.ESTIMATORS.items()}
    assert abs(error["stiff"]) < 0.1 < abs(error["line"]) < error["median"] < 2.5


def test_transcription_keeps_fundamentals_and_drops_what_might_be_overtones():
    samples = play([0] * 12, [48, (50, 69), (53, 57)], a4=440, rate=peaks.RATE)
    heard = peaks.find_peaks([samples.astype(np.float32)])
    notes = transcribe(heard, grid_offset(heard))
    assert sorted(notes.pitch) == [48, 50, 53, 57]  # A4 is the third partial of D3
    assert notes.onset_seconds == pytest.approx([0, 0.6, 1.2, 1.2], abs=0.2)


def test_excerpts_overlap_skip_and_end_with_the_recording():
    samples = np.arange(100, dtype=np.float32)
    spans = [(0, 30), (5, 8), (5, 41), (77, 85), (95, 120), (130, 140)]
    found = sound.excerpts(np.array_split(samples, 9), spans)
    assert [part.tolist() for part in found] == [samples[a:b].tolist() for a, b in spans]


def test_an_mp3_has_no_gaps_between_blocks(tmp_path, monkeypatch):
    monkeypatch.setattr(sound, "BLOCK_SAMPLES", 5000)
    path = save(tmp_path / "a.mp3", tone(220, 2), bitrate_mode="CONSTANT", compression_level=0.9)
    streamed = np.concatenate(list(sound.stream(path, RATE)))
    np.testing.assert_allclose(streamed, soundfile.read(path)[0], atol=1e-4)
