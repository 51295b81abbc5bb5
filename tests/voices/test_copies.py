"""Bars that are exact copies of each other."""

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.voices.copies import model_rows
from midi2score.voices.passage import BarTable, Passage

BARS = BarTable.of([Bar(2 * QUARTER * n, 2 * QUARTER, Metre(2, 4)) for n in range(4)])


def hands(decided, pitch=(60, 64) * 4, quarters=(1,) * 8, doubt=(0,) * 8):
    """Of four bars of two quarters, once the copies are alike."""
    decided, ones = np.array(decided), np.ones(8, int)
    notes = Passage(
        np.array(pitch), QUARTER * np.arange(8), QUARTER * ones, ones, 0 * ones, 0 * ones
    )
    value = QUARTER * np.array(quarters)
    rows = model_rows(notes, BARS, value, decided[:, None], np.array(doubt))
    return decided[rows].tolist()


def test_a_copy_follows_the_most_others():
    assert hands([1, 0, 0, 0, 1, 1, 0, 0]) == [0] * 8


def test_the_surest_copy_settles_a_tie():
    assert hands([1, 0, 0, 0, 1, 0, 0, 0], doubt=[1, 1, 1, 1, 0, 0, 1, 1]) == [1, 0] * 4


@pytest.mark.parametrize(
    "reason",
    [{"pitch": (59, 64, *(60, 64) * 3)}, {"quarters": (1, 2, *(1,) * 6)}],
)
def test_another_bar_or_a_tied_one_stays(reason):
    assert hands([1, *[0] * 7], **reason) == [1, *[0] * 7]
