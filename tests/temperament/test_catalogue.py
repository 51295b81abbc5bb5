import math

import pytest

from midi2score import OptionError
from midi2score.temperament import TEMPERAMENTS, Temperament
from midi2score.temperament.catalogue import rotated

# Table 1 of Tidhar, Mauch and Dixon (2010).
TABLE = {
    "vallotti": "5.9 0 2 3.9 -1.9 7.8 -1.9 3.9 1.9 0 5.9 -3.9",
    "fifth-comma": "8.2 -1.6 2.7 2.3 1.9 6.3 -3.5 5.5 0.4 0 4.3 -0.8",
    "quarter-comma-meantone": "10.3 -13.7 3.4 20.6 -3.4 13.7 -10.3 6.8 -17.1 0 17.1 -6.8",
    "sixth-comma-meantone": "4.9 13 1.6 9.8 -1.6 6.5 -4.9 3.3 11.4 0 8.1 -3.3",
    "just": "15.6 -13.7 -2 -9.8 2 13.7 -15.6 17.6 -11.7 0 11.7 3.9",
}


@pytest.mark.parametrize("name", TABLE)
def test_definitions_give_the_papers_table(name):
    printed = [float(cents) for cents in TABLE[name].split()]
    assert TEMPERAMENTS[name].cents == pytest.approx(printed, abs=0.1)


@pytest.mark.parametrize(
    ("name", "lower", "semitones", "ratio"),
    [
        ("kirnberger-2", 0, 4, 5 / 4),
        ("kirnberger-2", 7, 4, 5 / 4),
        ("kirnberger-3", 0, 4, 5 / 4),
        ("werckmeister-3", 0, 1, 256 / 243),
        ("pythagorean", 0, 4, 81 / 64),
    ],
)
def test_known_intervals(name, lower, semitones, ratio):
    cents = TEMPERAMENTS[name].cents
    interval = 100 * semitones + cents[lower + semitones] - cents[lower]
    assert interval == pytest.approx(1200 * math.log2(ratio))


def test_young_is_vallotti_a_fifth_higher():
    assert rotated(TEMPERAMENTS["vallotti"], 7).cents == pytest.approx(
        TEMPERAMENTS["young-2"].cents
    )


@pytest.mark.parametrize("cents", [(0,) * 11, (math.nan,) * 12])
def test_a_temperament_needs_twelve_numbers(cents):
    with pytest.raises(OptionError, match="twelve numbers"):
        Temperament("mine", cents)
