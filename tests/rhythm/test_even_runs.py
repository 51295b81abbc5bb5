"""Runs of 5, 7, 9, 11 and 13 in sequenced files."""

from fractions import Fraction

import pytest

from midi2score.model.signatures import QUARTER
from tests.music import Note, line, midi
from tests.rhythm.planting import rhythm_of


def run_of(count, span, ticks=1680):
    """From the second bar, in a file with so many ticks to the quarter note."""
    step = Fraction(span) / count
    return [
        Note(Fraction(int((4 + k * step) * ticks), ticks), step, 60 + 2 * k) for k in range(count)
    ]


def placed(notes, **options):
    music = line("C4:1 D4 E4 F4") + notes + line("C6:2", start=8) + line("C2:1/2 " * 20)
    (part,) = rhythm_of(midi(music, tempo=60), barlines="file", **options).parts
    inside = (part.onset >= 4 * QUARTER) & (part.onset < 8 * QUARTER) & (part.pitch > 36)
    assert not part.grace.any()
    return (part.onset[inside] - 4 * QUARTER).tolist()


@pytest.mark.parametrize("count", [5, 7, 9, 11, 13])
@pytest.mark.parametrize("span", ["1", "3/2", "2", "4"])
@pytest.mark.parametrize("ticks", [1680, 120])
def test_a_run_is_exact_over_a_steady_bass(count, span, ticks):
    step = Fraction(span) * QUARTER / count
    assert placed(run_of(count, span, ticks)) == [round(k * step) for k in range(count)]


def test_a_run_keeps_to_the_tuplets_that_are_allowed():
    assert all(tick % (QUARTER // 32) == 0 for tick in placed(run_of(7, 2), tuplets="none"))
