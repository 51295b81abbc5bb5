"""Metronome marks, rit., accel. and fermatas."""

import random
from math import pi, sin

import numpy as np
import pytest

from midi2score.marks.beats import beats_of
from midi2score.marks.tempo import with_tempos
from midi2score.marks.tempo.changes import lasting_tempos
from midi2score.marks.tempo.pace import Pace
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.options import Options
from tests.engraving.making import bars_for
from tests.marks.making import SCALE, at_quarters, marked, scale, slope
from tests.music import line, midi


def with_map(tempo, notes=None, **options):
    return marked(midi(notes or scale(64), tempo=tempo, programs=[73]), **options)


def metronome(music):
    return [(mark.onset / QUARTER, mark.per_minute) for mark in music.tempos]


def test_a_rit_ends_in_a_tempo_and_is_played():
    music = with_map({0: 100, **slope(24, 32, 100, 60), 32: 100})
    assert metronome(music) == [(0, 100)]
    assert at_quarters(music.tempo_words) == [(24, "rit."), (32, "a tempo")]
    played = [mark.per_minute for mark in music.playback_tempos]
    assert played[:-1] == sorted(played[:-1], reverse=True)
    assert played[-2] < 66
    assert music.playback_tempos[-1] == (32 * QUARTER, QUARTER, 100)


def test_a_closing_rit_has_no_a_tempo():
    music = with_map({0: 100, **slope(56, 64, 100, 60)})
    assert at_quarters(music.tempo_words) == [(56, "rit.")]


def test_a_long_accel_has_dashes_and_one_mark_where_it_arrives():
    music = with_map({0: 80, **slope(16, 40, 80, 140)})
    [(onset, word, end)] = music.tempo_words
    assert (round(onset / QUARTER / 4), word, end) == (4, "accel.", 40 * QUARTER)
    assert metronome(music) == [(0, 80), (40, 140)]


def test_a_short_change_has_a_mark_at_each_end():
    music = with_map({0: 100, 16: 60, 24: 100})
    assert metronome(music) == [(0, 100), (16, 60), (24, 100)]
    assert not music.tempo_words + music.fermatas


def test_a_short_change_may_end_in_a_rit():
    music = with_map({0: 120, 16: 80, **slope(24, 28, 80, 50), 28: 120})
    assert metronome(music) == [(0, 120), (16, 80), (28, 120)]
    assert at_quarters(music.tempo_words) == [(24, "rit.")]


def test_a_tempo_that_changes_on_an_upbeat_is_marked_there():
    assert metronome(with_map({0: 100, 31: 140})) == [(0, 100), (31, 140)]


def test_the_tempo_of_a_silent_first_bar_is_not_printed():
    notes = line("r:4 " + "C5:1 " + SCALE * 4)
    assert [mark.per_minute for mark in with_map({0: 240, 4: 90}, notes).tempos] == [90]


HELD = line(f"C5:1 {SCALE[3:]} C5:4 C5:1 {SCALE[3:]} C5:4")


@pytest.mark.parametrize("tempo", [{8: 50, 12: 100}, {11: 25, 12: 100}])
def test_a_note_for_which_the_tempo_drops_has_a_fermata(tempo):
    music = with_map({0: 100, **tempo}, HELD)
    [tick] = music.fermatas
    assert 8 * QUARTER <= tick < 12 * QUARTER
    assert metronome(music) == [(0, 100)]
    assert not music.tempo_words
    [slow, back] = music.playback_tempos
    assert (slow.onset, back.onset, back.per_minute) == (8 * QUARTER, 12 * QUARTER, 100)
    assert slow.per_minute in (50, 57)


def test_the_last_note_may_have_a_fermata():
    assert with_map({0: 100, 20: 40}, HELD).fermatas == (20 * QUARTER,)


def test_no_fermata_where_another_part_moves():
    data = midi(HELD, scale(24), tempo={0: 100, 8: 50, 12: 100}, programs=[73, 68])
    music = marked(data)
    assert not music.fermatas
    assert metronome(music) == [(0, 100), (8, 50), (12, 100)]


@pytest.mark.parametrize("seed", range(4))
def test_rubato_gets_no_marks(seed):
    rng = random.Random(seed)
    waves = {at: 100 + 10 * sin(pi * at / (4 + seed)) + rng.gauss(0, 3) for at in range(64)}
    music = with_map(waves)
    assert (len(music.tempos), music.tempo_words, music.fermatas) == (1, (), ())


def test_tempo_marks_can_be_turned_off():
    tempo = {0: 100, 8: 50, 12: 100, **slope(16, 20, 100, 60), 20: 100}
    assert not with_map(tempo, HELD, tempo_changes=False).tempo_words
    assert not with_map(tempo, HELD, fermatas=False).fermatas
    assert not with_map(tempo, HELD, tempo_changes=False, fermatas=False).playback_tempos


def test_given_tempos_replace_the_files_from_their_bar_on():
    tempo = {0: 100, 16: 140, 40: 70}
    data = midi(scale(64), tempo=tempo)
    assert metronome(marked(data, tempo=88)) == [(0, 88)]
    assert metronome(marked(data, later_tempos=((9, 60), (99, 50)))) == [
        (0, 100),
        (16, 140),
        (32, 60),
    ]


def played(seconds_of_beat, seed):
    """The marks of a player who is up to a twentieth out on each beat."""
    music = marked(midi(scale(96), programs=[73]))
    lengths = [seconds_of_beat(beat) for beat in range(96)]
    lengths *= np.random.default_rng(seed).uniform(0.95, 1.05, 96)
    clock = Clock(np.append(0, np.cumsum(lengths)), QUARTER * np.arange(97.0))
    return with_tempos(music, clock, beats_of(music.bars), Options())


@pytest.mark.parametrize("seed", range(3))
def test_a_players_rit_pause_and_slow_passage_are_found(seed):
    closing = played(lambda beat: 0.6 * (1 + max(0, beat - 87) / 10), seed)
    [(onset, word)] = at_quarters(closing.tempo_words)
    assert word == "rit."
    assert 84 <= onset <= 91
    pausing = played(lambda beat: 2.2 if beat == 47 else 0.6, seed)
    assert (pausing.fermatas, pausing.tempo_words) == ((47 * QUARTER,), ())
    slowing = played(lambda beat: 1.0 if 40 <= beat < 52 else 0.6, seed)
    assert [onset for onset, _ in metronome(slowing)] == [0, 40, 52]


def test_a_short_piece_that_is_full_of_changes_is_not_taken_for_rubato():
    tempo = {0: 96, **slope(24, 30, 96, 64), 32: 96, 40: 66, 48: 96, **slope(52, 64, 96, 130)}
    music = with_map(tempo)
    assert [words.text for words in music.tempo_words] == ["rit.", "a tempo", "accel."]
    assert metronome(music) == [(0, 96), (40, 66), (48, 96)]


def test_a_played_passage_that_is_on_the_whole_at_the_old_tempo_gets_no_mark():
    by_bar = [0.0] * 12 + [0.2] * 4 + [0.1, 0.0, 0.0] * 8  # logarithms
    beats = beats_of(bars_for(4 * QUARTER * len(by_bar)))
    pace = Pace(beats, np.repeat(by_bar, 4), range(len(beats.bar)), wandering=0.01)
    assert lasting_tempos(pace) == {0: 0.0}
