"""The teachers of the networks for live playing give the right answers."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Metre
from midi2score.rhythm.live.bar_network import COUNTS, DOWNBEATS, METRES, MISFIT
from midi2score.rhythm.live.positions import GRACE, WRITTEN
from tests.rhythm.planting import later
from tests.rhythm.tunes import MINUET
from training import corpus, performances
from training.live import bar_examples, examples
from training.live.accompaniments import from_a_songbook
from training.live.aligned import aligned_takes
from training.live.beginners import for_a_beginner
from training.live.drumming import drum_stretches
from training.live.excerpts import stretches
from training.live.harmony import new_notes
from training.live.music import Shelf
from training.live.player import play


@pytest.fixture(scope="module")
def minuet():
    music = sorted(MINUET + later(MINUET, 48), key=lambda note: (note.onset, note.pitch))
    onset, length, pitch, _ = np.array(music, float).T
    notes = np.zeros(len(music), corpus.NOTE)
    notes["pitch"], notes["onset"], notes["value"] = pitch, onset * QUARTER, length * QUARTER
    notes["staff"] = pitch < 60
    bars = np.array([(3 * bar * QUARTER, 3 * QUARTER, 3, 4, 0) for bar in range(32)], corpus.BAR)
    tempos = np.array([(0, 80)], corpus.TEMPO)
    return corpus.Piece("minuet", "minuet", notes, bars, tempos, (2,), ())


def test_playing_is_aligned_with_its_score(minuet):
    (stretch,) = stretches(minuet)
    playing = play(stretch, np.random.default_rng(1))
    notes = np.zeros(len(playing.notes), performances.HAND_NOTE)
    for name, _ in performances.PLAYED:
        notes[name] = getattr(playing.notes, name)
    pedal = np.zeros(0, performances.PEDAL)
    performance = performances.PianoPerformance("take", "minuet", Path(), notes, pedal)
    ((_, _, take),) = aligned_takes([performance], [minuet])
    written = playing.role == WRITTEN
    assert np.mean(take.onset[written] == playing.onset[written] - 3 * QUARTER) > 0.97
    assert not list(aligned_takes([replace(performance, work="another")], [minuet]))


def test_drumming_keeps_its_played_errors():
    written = np.arange(128) / 4
    errors = np.random.default_rng(0).normal(0, 0.02, len(written))
    notes = np.zeros(len(written), performances.DRUM_NOTE)
    notes["pitch"], notes["velocity"], notes["onset_quarters"] = 42, 80, written + errors
    take = performances.DrumPerformance("beat", "beat", Path(), notes, 100.0, Metre(4, 4))
    (excerpt,) = drum_stretches(take)
    assert np.array_equal(excerpt.notes["onset"], written * QUARTER)
    assert np.corrcoef(excerpt.notes["late"], errors)[0, 1] > 0.99


def test_the_steps_of_a_minuet_count_through_bars_of_three(minuet):
    shelf = Shelf({"all": list(stretches(minuet))}, {"all": 1}, np.random.default_rng(2))
    answers = np.vstack([bar_examples.draw(shelf).answers for _ in range(60)])
    place, metre = answers[(answers[:, 0] >= 0) & (answers[:, 0] < MISFIT)].T
    count = np.searchsorted(DOWNBEATS, place, "right") - 1
    onward = (np.diff(place) - 1) % COUNTS[count[1:]] == 0
    assert np.mean(COUNTS[count] % 3 == 0) > 0.8 and onward.mean() > 0.9
    assert METRES[np.bincount(metre).argmax()] == Metre(3, 4)


def test_every_example_has_finite_features_and_hints(minuet):
    rng = np.random.default_rng(3)
    shelf = Shelf({"all": list(stretches(minuet))}, {"all": 1}, rng)
    drawn = [examples.draw(shelf) for _ in range(250)]
    assert all(np.isfinite(example.hinted(rng, slice(None))).all() for example in drawn)
    assert {example.pulse.beats for example in drawn} >= {1, 3}


def test_a_beginners_tune_moves_in_quarters(minuet):
    [stretch], rng = stretches(minuet), np.random.default_rng(0)
    eighths = np.zeros(64, stretch.notes.dtype)
    eighths["pitch"], eighths["value"] = 60 + np.arange(64) % 5, QUARTER // 2
    eighths["onset"] = np.arange(64) * QUARTER // 2
    plain = for_a_beginner(replace(stretch, notes=eighths, metre=Metre(2, 4)), rng)
    assert plain.metre == Metre(4, 4)
    assert plain.notes["onset"].tolist() == list(range(0, 64 * QUARTER, QUARTER))


def test_graces_are_played_before_the_beat_or_on_it(minuet):
    [stretch] = stretches(minuet)
    notes = stretch.notes
    graces = notes[(notes["onset"] % (3 * QUARTER) == 0) & (notes["line"] == 0)]
    graces["pitch"] += 2
    graces["value"] = 0
    notes = np.concatenate([graces, notes])
    stretch = replace(stretch, notes=notes[np.argsort(notes["onset"], kind="stable")])
    leads = []
    for seed in range(12):
        take = play(stretch, np.random.default_rng(seed))
        seconds, bass = take.notes.onset_seconds, (take.role == WRITTEN) & (take.notes.pitch < 60)
        grace = (take.role == GRACE) & np.isin(take.onset, take.onset[bass])
        leads.append(
            np.median(
                np.interp(take.onset[grace], take.onset[bass], seconds[bass]) - seconds[grace]
            )
        )
    assert min(leads) < 0.02 and max(leads) > 0.06


@pytest.mark.parametrize("seed", range(12))
def test_a_songbook_figure_keeps_the_chords_and_the_bars(minuet, seed):
    [stretch], bar = stretches(minuet), 3 * QUARTER
    chords = np.array([(60, 64, 67), (62, 65, 69), (55, 59, 62), (57, 60, 64)] * 4)
    held = new_notes(chords.ravel(), np.arange(16).repeat(3) * bar, bar, line=0)
    song = from_a_songbook(replace(stretch, notes=held), np.random.default_rng(seed))
    notes = song.notes
    assert song.metre == Metre(3, 4)
    assert not np.any(notes["onset"] % (QUARTER // 2))
    assert np.all(notes["onset"] % bar + notes["value"] <= bar)
    bass = notes[(notes["onset"] % bar == 0) & (notes["line"] == notes["line"].max())]
    assert np.array_equal(bass["pitch"] % 12, chords[:, 0] % 12)
