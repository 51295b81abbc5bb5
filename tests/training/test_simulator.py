"""The simulator's labels are the right ones."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.features import COLUMNS, PLAYED
from midi2score.network.labels import FIRST_PLACE, GAPS, GRACE, HEADS, PULSES, WRITTEN
from training import performances
from training.chord_bars import eighths_in_bar
from training.rhythm.dataset import Dataset
from training.rhythm.examples import ANY, TUNES, Examples, labelled
from training.rhythm.lyrics import stress_table
from training.simulate import tunes
from training.simulate.accompaniments import from_a_songbook
from training.simulate.beginners import for_a_beginner, made_up_piece
from training.simulate.drumming import drum_stretches
from training.simulate.excerpts import stretches
from training.simulate.harmony import disguised, new_notes
from training.simulate.player import play


def label(example, head):
    return example[:, len(COLUMNS) + list(HEADS).index(head)].astype(int)


@pytest.mark.parametrize("player", ["sequencer", "click", "pianist", "amateur"])
def test_the_gaps_add_up_to_the_places(minuet, player):
    rng = np.random.default_rng(0)
    example = labelled(play(*stretches(minuet), player, rng), "nothing", rng)
    places = PULSES[1].places[label(example, "place") - FIRST_PLACE[1]]
    added = (places[0] + np.cumsum(GAPS[label(example, "gap")])) % (3 * QUARTER)
    assert np.array_equal(added, places) and len(set(places)) > 2


def test_every_example_has_finite_features_and_labels_in_range(minuet):
    music = Dataset({kind: list(stretches(minuet)) for kind in ANY | TUNES})
    examples = Examples(music, np.random.default_rng(3))
    for _ in range(150):
        example, _ = examples.example()
        assert np.isfinite(example[:, : len(PLAYED)]).all()
        labels = np.nan_to_num(example[:, len(COLUMNS) :])
        assert np.all((labels >= 0) & (labels < list(HEADS.values())))


def test_the_rhythms_of_made_up_tunes_fill_their_bars():
    for kind in tunes.KINDS:
        lengths = {sum(map(int, word.replace("-", ""))) for word in kind.rhythms.split()}
        assert lengths == {kind.metre.length // tunes.EIGHTH}


@pytest.mark.parametrize("seed", range(20))
def test_a_made_up_tune_is_one_line(seed):
    notes = made_up_piece(np.random.default_rng(seed)).notes
    tune = notes[notes["line"] == 0]
    assert np.all(np.diff(tune["onset"]) >= tune["value"][:-1]) and tune["value"].min() > 0


def test_a_disguise_keeps_repeated_notes_repeated(minuet):
    [stretch] = stretches(minuet)
    tune = stretch.notes[stretch.notes["line"] == 0]
    pitch = disguised(tune, np.random.default_rng(1))
    assert np.array_equal(np.diff(pitch) == 0, np.diff(tune["pitch"]) == 0)
    assert not np.array_equal(np.diff(pitch), np.diff(tune["pitch"]))


def test_drumming_keeps_its_played_errors():
    written = np.arange(128) / 4
    errors = np.random.default_rng(0).normal(0, 0.02, len(written))
    notes = np.zeros(len(written), performances.DRUM_NOTE)
    notes["pitch"], notes["velocity"], notes["onset_quarters"] = 42, 80, written + errors
    take = performances.DrumPerformance("beat", "beat", Path(), notes, 100.0, Metre(4, 4))
    (excerpt,) = drum_stretches(take)
    assert np.array_equal(excerpt.notes["onset"], written * QUARTER)
    assert np.corrcoef(excerpt.notes["late"], errors)[0, 1] > 0.99


def test_a_beginners_tune_moves_in_quarters(minuet):
    [stretch] = stretches(minuet)
    eighths = new_notes(60 + np.arange(64) % 5, np.arange(64) * QUARTER // 2, QUARTER // 2, line=0)
    quick = replace(stretch, notes=eighths, metre=Metre(2, 4))
    plain = for_a_beginner(quick, np.random.default_rng(0))
    tune = plain.notes[plain.notes["line"] == 0]
    assert (plain.metre, np.median(np.diff(tune["onset"]))) == (Metre(4, 4), QUARTER)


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
        take = play(stretch, "pianist", np.random.default_rng(seed)).presses
        bass = take[(take["role"] == WRITTEN) & (take["pitch"] < 60)]
        grace = take[(take["role"] == GRACE) & np.isin(take["onset"], bass["onset"])]
        beats = np.interp(grace["onset"], bass["onset"], bass["seconds"])
        leads.append(np.median(beats - grace["seconds"]))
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


def test_chords_place_the_barlines_and_find_a_short_bar():
    changes = np.append(2 + 8 * np.arange(12), 94 + 8 * np.arange(12))
    barlines = np.flatnonzero(eighths_in_bar(changes, 8, 190) == 0)
    assert barlines.tolist() == changes.tolist()


def test_chords_that_change_every_half_bar_settle_nothing():
    assert eighths_in_bar(4 * np.arange(40), 8, 160) is None


def test_a_syllable_that_outweighs_its_neighbours_in_many_songs_is_stressed(minuet):
    [stretch] = stretches(minuet)
    notes = new_notes(np.full(12, 60), np.arange(12) * QUARTER, QUARTER)
    notes["lyric"][:, 0] = np.resize([2, 1, 1], 12)
    rare = notes.copy()
    rare["lyric"][0, 0] = 3
    table = stress_table([replace(stretch, notes=own) for own in [notes] * 12 + [rare]])
    assert table[1] < -0.2 < table[3] == 0 < 0.4 < table[2]
