"""Grace notes among the notes of one written onset."""

import numpy as np
import pytest

from midi2score import midi as reader
from midi2score.rhythm.gestures import PLAYER, find_gestures
from tests.music import Note, midi


@pytest.mark.parametrize(
    ("early", "main", "is_grace"),
    [(74, 72, True), (60, 79, True), (36, 55, True), (51, 70, False)],
)
def test_a_left_hand_that_is_early_is_no_grace_note_of_the_right(early, main, is_grace):
    notes = reader.read(midi([Note(0, 0.15, early), Note(0.2, 1, main)])).notes
    grace, _ = find_gestures(notes, np.zeros(2, int), PLAYER, np.array([True, False]))
    assert grace.tolist() == [is_grace, False]
