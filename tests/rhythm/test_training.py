"""The barred music from which the metre model learns."""

import numpy as np

from training.chord_bars import eighths_in_bar
from training.metre.lyrics import stress_table


def test_chords_place_the_barlines_and_find_a_short_bar():
    changes = np.append(2 + 8 * np.arange(12), 94 + 8 * np.arange(12))
    barlines = np.flatnonzero(eighths_in_bar(changes, 8, 190) == 0)
    assert barlines.tolist() == changes.tolist()


def test_chords_that_change_every_half_bar_settle_nothing():
    assert eighths_in_bar(4 * np.arange(40), 8, 160) is None


def test_a_syllable_that_outweighs_its_neighbours_in_many_songs_is_stressed():
    songs = [(np.array([1, 2, 1, 2, 1]), [1, 4, 1, 3, 1])] * 12 + [(np.array([3, 2]), [4, 0])]
    table = stress_table(songs)
    assert table[1] < -0.4 < table[3] == 0 < 0.4 < table[2]
