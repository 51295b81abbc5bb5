from types import SimpleNamespace

import numpy as np
import pytest
import threadpoolctl

from midi2score.keys import chords
from midi2score.model.signatures import Key
from midi2score.spelling import spell
from midi2score.spelling.learned.network import run_network
from tests.music import line

GERMAN_SIXTH = (
    "C3+Eb4+G4+C5 G2+D4+G4+B4 C3+Eb4+G4+C5 F3+F4+Ab4+C5 | "
    "Ab2+Eb4+F#4+C5 G2+Eb4+G4+C5 G2+D4+G4+B4 C3+Eb4+G4+C5 | "
)


def spelt(text, semitones=0, pace=0.6, **options):
    onsets, lengths, pitches, _ = np.array(line(text), float).T
    return spell(pitches + semitones, onsets * pace, lengths * pace, speller="learned", **options)


@pytest.mark.parametrize("pace", [0.15, 0.6, 3])
def test_spells_an_augmented_sixth_at_any_tempo(pace):
    written = GERMAN_SIXTH.replace("+", " ").replace("|", "").split()
    assert [str(name) for name in spelt(GERMAN_SIXTH * 2, pace=pace)] == written * 2


def test_key_hint_chooses_the_side_and_removes_the_doubt():
    unsure = spelt(GERMAN_SIXTH * 2, 3)[0]
    sharp = spelt(GERMAN_SIXTH * 2, 3, key=Key(6, "minor"))[0]
    flat = spelt(GERMAN_SIXTH * 2, 3, key=Key(-6, "minor"))[0]
    assert (str(sharp), str(flat)) == ("D#3", "Eb3")
    assert unsure.confidence < flat.confidence


def test_is_never_sure_of_an_opening_that_has_an_enharmonic_twin():
    plain, twin = (spelt(GERMAN_SIXTH * 4, semitones)[0] for semitones in (0, 10))
    assert str(twin) == "Bb3"
    assert 0.5 < twin.confidence <= 0.9 < plain.confidence


def test_long_piece_is_spelt_alike_throughout():
    fifths = np.array([name.fifths for name in spelt(GERMAN_SIXTH * 1100)]).reshape(1100, -1)
    assert (fifths == fifths[0]).all()


def test_transposing_turns_the_local_keys():
    onset, duration, pitch, _ = np.array(line(GERMAN_SIXTH), float).T
    pitch, chord = pitch.astype(int), chords.group_chords(onset)
    low, high = (run_network(pitch + up, onset, duration, chord).sounds for up in (0, 7))
    assert np.abs(np.roll(low, 2, axis=1) - high).max() < 0.1


def test_a_long_passage_in_the_parallel_major_takes_the_simpler_side():
    minor = "C#3+E4+G#4+C#5 F#3+F#4+A4+C#5 G#2+D#4+G#4+B#4 C#3+E4+G#4+C#5 " * 16
    major = "Db3+F4+Ab4+Db5 Gb3+Gb4+Bb4+Db5 Ab2+Eb4+Ab4+C5 Db3+F4+Ab4+Db5 " * 60
    names = spelt(minor * 4 + major + minor * 2)
    assert [str(names[row]) for row in (0, 1504, -4)] == ["C#3", "Db3", "C#3"]


def test_spelling_keeps_to_one_thread_in_a_process_that_is_not_ours(monkeypatch):
    def threads():
        return {
            i["num_threads"] for i in threadpoolctl.threadpool_info() if i["user_api"] == "blas"
        }

    def watcher(notes):
        seen.append(threads())
        return notes.pitch * 7 % 12

    seen = []
    monkeypatch.setattr("midi2score.system.process._is_prepared", False)
    with threadpoolctl.threadpool_limits(2, "blas"):
        if threads() != {2}:
            pytest.skip("this BLAS cannot be told how many threads to use")
        spell([60], [0], speller=SimpleNamespace(spell=watcher))
        assert [*seen, threads()] == [{1}, {2}]
