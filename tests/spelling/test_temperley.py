"""The stages of the Temperley-Sleator speller."""

import numpy as np
import pytest

from midi2score.spelling import Notes, spell
from midi2score.spelling.temperley.harmony import analyse
from midi2score.spelling.temperley.metre import find_beats
from midi2score.spelling.temperley.pips import PIP, accents_of, to_pips
from midi2score.spelling.temperley.segments import cut
from tests.music import line

QUARTER = 16 * PIP  # seconds


def events_of(text):
    onset, length, pitch, _ = np.array(line(text), float).T
    return to_pips(Notes(pitch.astype(int), onset * QUARTER, length * QUARTER, 0 * pitch), 1)


@pytest.mark.parametrize(
    ("bar", "beats"), [("C3+C4+E4+G4:1 G4 E4 ", 3), ("C3+C4+E4+G4:1 G4 ", 2)], ids=["3/4", "2/4"]
)
def test_the_metre_is_found(bar, beats):
    found = find_beats(accents_of(events_of(bar * 8)))
    assert found.pip[found.level >= 2][: 8 * beats].tolist() == list(range(0, 128 * beats, 16))
    assert found.pip[found.level >= 3][:8].tolist() == list(range(0, 128 * beats, 16 * beats))


def test_the_roots_of_a_cadence():
    events = events_of("C3+E4+G4:2 F3+C4+A4 G3+D4+B4 C3+E4+G4")
    segments, segment_of_note = cut(events, find_beats(accents_of(events)))
    roots, _ = analyse(segments)
    assert roots[segment_of_note[::3]].tolist() == [0, -1, 1, 0]


@pytest.mark.parametrize("variant", ["mh2p", "mh", "hnm"])
@pytest.mark.parametrize(("chord", "name"), [("E3+G#4+B4 A3+A4+C5", "G#4"), ("F3+Ab4+C5", "Ab4")])
def test_the_harmony_decides_between_two_names(variant, chord, name):
    text = f"C3+G4+E5:2 G3+B4+D5 C3+G4+E5 {chord} C3+G4+E5"
    onsets, lengths, pitches, _ = np.array(line(text), float).T
    options = {"variant": variant}
    names = spell(pitches, onsets / 2, lengths / 2, None, "temperley", speller_options=options)
    assert str(names[10]) == name
