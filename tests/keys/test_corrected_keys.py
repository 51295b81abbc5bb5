import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.model.corrections import Corrections
from midi2score.model.signatures import Key
from tests.keys.stages import MAJOR, MINOR, POP, music, name
from tests.music import Note


def corrected(notes, keys, stated=(), **options):
    """`keys` are by bar, counted from 0. Each is said of the bar's second note."""
    ids = {[n.onset // 4 for n in notes].index(bar) + 1: key for bar, key in keys.items()}
    return name(notes, stated, corrections=Corrections(keys=ids), **options)


def sections(*parts):
    """Passages in major keys, each a number of bars and of semitones above C."""
    notes, start = [], 0
    for bars, semitones in parts:
        notes += music(MAJOR * (bars // 2), semitones, start=start)
        start += 4 * bars
    return notes


def test_search_finds_the_return_from_a_corrected_change():
    notes = sections((24, 0), (8, 2), (24, 0))
    assert name(notes).keys == ((0, Key(0)),)
    assert corrected(notes, {24: Key(2)}).keys == ((0, Key(0)), (24, Key(2)), (32, Key(0)))


def test_corrected_change_returns_to_the_files_key():
    naming = corrected(sections((24, 2), (8, 5), (24, 2)), {24: Key(-1)}, [(0, Key(2))])
    assert (naming.keys, naming.guessed) == (((0, Key(2)), (24, Key(-1)), (32, Key(2))), False)


def test_corrected_opening_holds_against_the_notes_and_keeps_a_later_change():
    notes = music(POP * 10, 7) + music(POP * 3, 8, start=160)
    assert corrected(notes, {0: Key(2)}).keys == ((0, Key(2)), (40, Key(-4)))


def test_correction_beats_the_option_and_the_file():
    notes = sections((8, 2))
    assert corrected(notes, {0: Key(1)}, [(0, Key(2))], key=Key(3)).keys == ((0, Key(1)),)


def test_stating_the_old_key_again_removes_a_change():
    notes = sections((48, 3), (48, 7))
    assert len(name(notes).keys) == 2
    assert corrected(notes, {48: Key(-3)}).keys == ((0, Key(-3)),)


@pytest.mark.parametrize("bar", [45, 50])
@pytest.mark.parametrize("stated", [(), [(0, Key(-3)), (192, Key(1))]], ids=["guessed", "stated"])
def test_change_moves_to_where_the_user_puts_it(bar, stated):
    notes, expected = sections((48, 3), (48, 7)), ((0, Key(-3)), (bar, Key(1)))
    assert corrected(notes, {bar: Key(1)}, stated).keys == expected
    assert name(notes, stated, later_keys=((bar + 1, Key(1)),)).keys == expected


def test_key_given_by_bar_settles_the_side_of_the_bars_before():
    notes = sections((16, 6))
    assert name(notes, later_keys=((13, Key(-6)),)).keys == ((0, Key(-6)),)
    assert name(notes, later_keys=((13, Key(6)),)).keys == ((0, Key(6)),)


def test_corrected_side_holds_for_the_keys_return():
    notes = sections((48, 6), (48, 2), (48, 6))
    for fifths in (6, -6):
        naming = corrected(notes, {0: Key(fifths)})
        assert naming.keys == ((0, Key(fifths)), (48, Key(2)), (96, Key(fifths)))
        assert not naming.warnings


def test_runner_up_of_six_accidentals_is_the_other_side():
    stage = name(music(MINOR * 8, 6)).stage
    assert stage.runners_up[0].key == Key(6, "minor")
    assert stage.doubts[0] >= stage.runners_up[0].probability > 0.1


def test_plain_key_has_no_runner_up_and_a_given_one_no_doubt():
    plain, told = name(sections((16, 2))).stage, name(sections((16, 6)), key=Key(6)).stage
    assert plain.runners_up == told.runners_up == ()
    assert 0 == told.doubts[0] < plain.doubts[0] < 0.15


def test_tune_without_a_seventh_may_be_in_either_key():
    stage = name(music("G4:1 A4 B4 C5 | D5 B4 C5 E5 | D5:2 G4")).stage
    assert {stage.changes[0].key, *(other.key for other in stage.runners_up)} >= {Key(0), Key(1)}


KEYS = st.builds(Key, st.integers(-7, 7), st.sampled_from(["major", "minor"]))


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.lists(st.tuples(st.integers(0, 100), st.integers(40, 80)), min_size=1, max_size=40),
    st.lists(st.tuples(st.integers(0, 110), KEYS), max_size=3),
    st.dictionaries(st.integers(2, 25), KEYS, max_size=2),
    st.dictionaries(st.integers(0, 39), KEYS, max_size=4),
)
def test_every_correction_holds_in_its_bar(rows, stated, later, said):
    notes = [Note(onset, 1, pitch) for onset, pitch in sorted(rows)]
    options = {"later_keys": tuple(sorted(later.items())), "corrections": Corrections(keys=said)}
    naming = name(notes, sorted(stated, key=lambda event: event[0]), **options)
    last_said = {notes[row].onset // 4: said[row] for row in sorted(said) if row < len(notes)}
    for bar, key in last_said.items():
        assert [k for start, k in naming.keys if start <= bar][-1].fifths == key.fifths
    bars = [bar for bar, _ in naming.keys]
    assert bars == sorted({0, *bars})
    assert len(naming.stage.doubts) == len(bars)
    assert all(0 <= doubt <= 1 for doubt in naming.stage.doubts)
    assert sum(other.probability for other in naming.stage.runners_up) <= 1 + 1e-9
