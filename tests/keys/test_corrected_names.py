from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.model.corrections import Corrections
from midi2score.model.signatures import Key
from midi2score.spelling import Name, get_speller
from midi2score.spelling.names import plain_place
from midi2score.spelling.protocol import Spelling
from tests.keys.stages import CHROMATIC, MAJOR, music, name
from tests.music import Note

CONFIDENT = SimpleNamespace(
    spell=lambda notes: Spelling(get_speller("ps13").spell(notes), np.full(len(notes), 0.75))
)
SPELLERS = pytest.mark.parametrize(
    "speller", ["ps1303", "ps13", "learned", CONFIDENT], ids=["ps1303", "ps13", "learned", "own"]
)


def renamed(notes, row, **options):
    """The names before and after one note is given its other name, and the doubts after."""
    before = name(notes, **options).fifths[0]
    other = int(before[row] + (12 if before[row] < 2 else -12))
    after = name(notes, corrections=Corrections(names={row: other}), **options)
    return before, after.fifths[0], after.doubts[0]


def changes(notes, row, **options):
    before, after, _ = renamed(notes, row, **options)
    return [str(Name(notes[n].pitch, after[n])) for n in np.flatnonzero(before != after)]


def row_of(notes, pitch, start=0):
    return next(row for row, n in enumerate(notes) if n.pitch == pitch and n.onset >= start)


@SPELLERS
def test_name_passes_to_the_figures_returns_and_to_no_other_note(speller):
    notes = music(f"{MAJOR} {CHROMATIC} {MAJOR} A2+E4+G4+C#5:2 D3+F4+D5 | {MAJOR} {CHROMATIC}")
    before, after, _ = renamed(notes, row := row_of(notes, 73), speller=speller)
    assert np.flatnonzero(before != after).tolist() == [row, row_of(notes, 73, 36)]


def test_name_passes_to_a_return_in_another_key():
    notes = music(MAJOR + CHROMATIC + MAJOR) + music(MAJOR + CHROMATIC + MAJOR, 7, start=24)
    assert changes(notes, row_of(notes, 73), key=Key(0), later_keys=((7, Key(1)),)) == [
        "Db5",
        "Ab5",
    ]


def test_doubtful_notes_of_the_chord_follow_so_that_it_stays_a_chord():
    notes = music(f"{MAJOR * 2} C3+E4+G4:2 Ab2+Eb4+Ab4+C5 | {MAJOR * 2}")
    row = row_of(notes, 44)
    flats = SimpleNamespace(spell=lambda n: Spelling(plain_place(n.pitch), np.full(len(n), 0.75)))
    assert changes(notes, row, key=Key(0), speller=flats) == ["G#2", "D#4", "G#4", "B#4"]


def test_name_passes_to_doublings_and_repetitions():
    notes = music(f"{MAJOR * 2} C3+C5:1 C#4+C#5:1/2 C#5 D5:2 | {MAJOR * 2}")
    assert changes(notes, row_of(notes, 73), key=Key(0)) == ["Db4", "Db5", "Db5"]


@SPELLERS
def test_note_of_a_remote_scale_turns_its_passage(speller):
    notes = music(MAJOR * 4) + music(MAJOR * 2, 6, start=32) + music(MAJOR * 4, start=48)
    before, after, _ = renamed(notes, row_of(notes, 54, 32), key=Key(0), speller=speller)
    remote = np.array([32 <= note.onset < 48 for note in notes])
    assert np.ptp(after[remote]) == 6
    assert (after[~remote] == before[~remote]).all()


def test_note_of_the_signatures_scale_does_not_turn_the_piece_against_it():
    notes = music(MAJOR * 6, 1)
    assert {text[:2] for text in changes(notes, row_of(notes, 49, 8), key=Key(-5))} == {"C#"}


def test_each_of_two_corrections_to_one_figure_holds():
    notes = music((MAJOR + CHROMATIC) * 3)
    first, second, _ = (row for row, note in enumerate(notes) if note.pitch == 73)
    names = name(notes, corrections=Corrections(names={first: -5, second: 7})).fifths[0]
    assert (names[first], names[second]) == (-5, 7)


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.tuples(st.integers(0, 60), st.integers(58, 66)), min_size=1, max_size=40),
    st.dictionaries(st.integers(0, 39), st.integers(-15, 8), max_size=5),
    st.integers(-7, 7).map(Key),
)
def test_any_corrections_hold_and_leave_printable_names(rows, flattest, key):
    notes = [Note(onset, 1, pitch) for onset, pitch in sorted(rows)]
    pitch = np.array([note.pitch for note in notes])
    said = {n: int(7 * pitch[n] - low) % 12 + low for n, low in flattest.items() if n < len(notes)}
    fifths = name(notes, key=key, corrections=Corrections(names=said)).fifths[0]
    assert fifths[[*said]].tolist() == [*said.values()]
    assert not ((fifths - 7 * pitch) % 12).any()
    assert (abs(fifths - 2) <= 17).all()
