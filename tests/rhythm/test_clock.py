"""Which clock the music keeps to."""

import random
from fractions import Fraction

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER
from tests.music import line, midi
from tests.rhythm.planting import jittered, metres, onsets, planted, rhythm_of, stretched
from tests.rhythm.tunes import JIG, MINUET, POP

ADAGIO = line("C5:1/4 D5 E5 F5 G5:1/2 E5 | F5:3/8 E5:1/8 D5:1/2 C5:1 |" * 10, gate=0.9) + line(
    "C3:1/2 G3 E3 G3 " * 20, gate=0.9
)


def quarters_a_minute(rhythm):
    return 60 / np.diff(rhythm.clock.to_seconds(np.array([0.0, QUARTER])))[0]


@pytest.mark.parametrize(
    ("music", "metre", "tempo"),
    [
        (POP, "4/4", 90),
        (POP, "4/4", 80),
        (MINUET, "3/4", 150),
        (MINUET, "3/4", 107.3),
        (JIG, "6/8", 171),
    ],
)
def test_exact_music_under_a_stand_in_tempo_gets_its_own_beat(music, metre, tempo):
    data = midi(stretched(music, 120 / tempo), tempo=120)
    rhythm = rhythm_of(data)
    assert (rhythm.timing, metres(rhythm), onsets(rhythm)) == ("sequenced", {metre}, planted(music))
    assert quarters_a_minute(rhythm) == pytest.approx(tempo, rel=0.002)
    assert "--timing grid" in rhythm.warnings[0]
    assert quarters_a_minute(rhythm_of(data, timing="grid")) == pytest.approx(120, rel=0.15)


def test_onsets_rounded_to_video_frames_are_still_exact():
    frames = [n._replace(onset=round(n.onset * 30) / 30) for n in stretched(MINUET, 120 / 113)]
    assert onsets(rhythm_of(midi(frames, tempo=120))) == planted(MINUET)


def test_real_triplets_at_120_keep_the_files_beat():
    music = line("C4:1/3 E4 G4 " * 64) + line("C3:2 G2 " * 16) + line("E5:1 D5 C5:2 " * 16)
    rhythm = rhythm_of(midi(music, tempo=120))
    assert (onsets(rhythm), rhythm.warnings) == (planted(music), ())


@pytest.mark.parametrize("tempo", [31, 60, 160])
def test_humanising_changes_nothing(tempo):
    rhythm = rhythm_of(midi(jittered(ADAGIO, 0.02), tempo=tempo, metre="2/4"), barlines="file")
    assert (rhythm.timing, rhythm.loose, onsets(rhythm)) == ("sequenced", set(), planted(ADAGIO))
    assert not rhythm.parts[0].signs.any()


def test_slow_playing_and_a_quick_sequel_keep_their_grid():
    chance = random.Random(0)
    quick = line("C4:1 E4 G4 E4 " * 40, start=40, gate=0.9)
    music = jittered(ADAGIO, Fraction(1, 40)) + jittered(quick, Fraction(1, 7))
    played = [note._replace(velocity=chance.randint(50, 90)) for note in music]
    rhythm = rhythm_of(midi(played, tempo={0: 31, 40: 200}, metre="2/4"))
    assert (rhythm.timing, len(rhythm.bars)) == ("click", 100)
