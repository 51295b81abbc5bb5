"""Verses with a breath between them."""

from fractions import Fraction

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER
from tests.music import line, midi
from tests.rhythm.planting import bar_lengths, later, onsets, planted, rhythm_of

TUNE = "E4:1 E4 F4 G4 | G4 F4 E4 D4 | C4 C4 D4 E4 | E4:3/2 D4:1/2 D4:2 | "
VERSE = line(TUNE + TUNE.replace("E4:3/2 D4:1/2 D4:2", "D4:4"))
VERSE += line("C3:2 E3 | G2 B2 | A2 C3 | G2:4 | C3:2 E3 | G2 B2 | A2 C3 | G2:4")


def verses(breath, before=()):
    start = 16 + Fraction(breath) if before else 0
    return [
        *before,
        *(n for v in range(3) for n in later(VERSE, start + v * (32 + Fraction(breath)))),
    ]


@pytest.mark.parametrize("introduction", [[], later([n for n in VERSE if n.onset >= 16], -16)])
@pytest.mark.parametrize("breath", ["1/2", "3/10", "1", "3/2"])
def test_each_verse_keeps_its_bars_and_its_seconds(breath, introduction):
    rhythm = rhythm_of(midi(verses(breath, introduction), tempo=60))
    assert (onsets(rhythm), set(bar_lengths(rhythm))) == (planted(verses(0, introduction)), {4})
    last = rhythm.clock.to_seconds(np.array([float(rhythm.parts[0].onset[-1])]))
    assert last == pytest.approx(float(planted(verses(breath, introduction))[-1]), abs=0.01)
    assert "--barlines file" in rhythm.warnings[0]


def test_the_user_can_have_the_breath_counted():
    rhythm = rhythm_of(midi(verses("1/2")), barlines="file")
    assert 65 * QUARTER // 2 in rhythm.parts[0].onset


def test_a_short_bar_that_is_played_is_no_breath():
    music = VERSE + line("G3:1 B3", start=32)
    rhythm = rhythm_of(midi([n for v in range(3) for n in later(music, 34 * v)]))
    assert 34 * QUARTER in rhythm.parts[0].onset - rhythm.parts[0].onset[0]
