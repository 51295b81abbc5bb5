import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score import OptionError
from midi2score.model.signatures import QUARTER, Key, Metre
from midi2score.options.parsing import DECLARED, make_options


@pytest.mark.parametrize(
    ("name", "typed", "meant"),
    [
        ("key", "b", Key(2, "minor")),
        ("key", "bb", Key(-5, "minor")),
        ("key", "Bbm", Key(-5, "minor")),
        ("key", "BbM", Key(-2)),
        ("key", " e-flat  Major ", Key(-3)),
        ("key", "F sharp min.", Key(3, "minor")),
        ("key", "C♯", Key(7)),
        ("key", "2#", Key(2)),
        ("time_signature", " 12 / 8", Metre(12, 8)),
        ("time_signature", "¾", Metre(3, 4)),
        ("time_signature", Metre(5, 4), Metre(5, 4)),
        ("tempo", "92,5", 92.5),
        ("tempo", 120, 120),
        ("pickup", 0, 0),
        ("pickup", "dotted quarter", 3 * QUARTER // 2),
        ("pickup", "1/12", QUARTER // 3),
        ("grid", "32nd notes", QUARTER // 8),
        ("tuplets", "Triplets, 5", {3, 5}),
        ("tuplets", (), set()),
        ("split_point", "B#3", 60),
        ("split_point", "C-1", 0),
        ("tracks", "1 - 3 5", {1, 2, 3, 5}),
        ("tracks", range(2, 4), {2, 3}),
        ("tracks", 2, {2}),
        ("swing", False, "off"),
        ("pedal", "no", False),
        ("title", "F\udcfcr Elise", "Für Elise"),
        ("beats", [0, 0.5], (0, 0.5)),
    ],
)
def test_values_as_musicians_type_them(name, typed, meant):
    assert getattr(make_options(**{name: typed}), name) == meant


@pytest.mark.parametrize("mode", ["major", "minor"])
@pytest.mark.parametrize("fifths", range(-7, 8))
def test_a_printed_key_can_be_typed_back(fifths, mode):
    assert make_options(key=str(Key(fifths, mode))).key == Key(fifths, mode)


@pytest.mark.parametrize(
    ("keywords", "advice"),
    [
        ({"key": "G# major"}, "use 'Ab major'"),
        ({"key": "D dorian"}, "such as Bb"),
        ({"time_signature": "4/3"}, "over 1, 2, 4"),
        ({"time_signature": "0/4"}, "1 to 64"),
        ({"tempo": float("nan")}, "from 10 to 600"),
        ({"tempo": 0}, "from 10 to 600"),
        ({"pickup": "8"}, "such as 1/4"),
        ({"pickup": "1/0"}, "such as 1/4"),
        ({"pickup": "3/4", "time_signature": "3/4"}, "shorter than a bar"),
        ({"grid": 12}, "4, 8, 16"),
        ({"tuplets": "3,8"}, "2, 3, 4"),
        ({"split_point": "C"}, "such as C4"),
        ({"split_point": 128}, "0 to 127"),
        ({"max_voices": 5}, "1, 2, 3 or 4"),
        ({"max_voices": True}, "1, 2, 3 or 4"),
        ({"tracks": "0"}, "from 1 up"),
        ({"tracks": "3-1"}, "from 1 up"),
        ({"tracks": []}, "from 1 up"),
        ({"timing": "loose"}, "auto, grid or free"),
        ({"encoding": "rot13"}, "such as utf-8"),
        ({"title": 5}, "text"),
        ({"speller_options": ["kpre"]}, "NAME=VALUE"),
        ({"beats": [0, 1], "beat_track": 1}, "not both"),
        ({"beats": [0, 1], "timing": "grid"}, "leave out"),
        ({"time_sig": "3/4"}, "did you mean 'time_signature'"),
    ],
)
def test_a_refusal_says_what_is_legal(keywords, advice):
    with pytest.raises(OptionError, match=advice):
        make_options(**keywords)


@settings(derandomize=True, deadline=None, max_examples=200)
@given(
    st.sampled_from(sorted(DECLARED.keys() - {"beats", "speller", "speller_options"})),
    st.text("abcgmsCG#♭0129²٣/.,- \n\0", max_size=6) | st.floats() | st.lists(st.integers()),
)
def test_nothing_but_an_option_error_escapes(name, value):
    with contextlib.suppress(OptionError):
        assert getattr(make_options(**{name: value}), name) is not None


@pytest.mark.parametrize(
    "typed",
    [
        "3/4,17:6/8",
        "bar 17: 6/8; 1:3/4",
        "0:3/4 m.17:6/8",
        ("2/4", "17:6/8", "3/4"),
        {1: (3, 4), 17: "6/8"},
        {"17": Metre(6, 8), 0: "3/4"},
    ],
)
def test_metres_by_bar(typed):
    options = make_options(time_signature=typed)
    assert (options.time_signature, options.later_metres) == (Metre(3, 4), ((17, Metre(6, 8)),))


def test_a_decimal_comma_is_not_taken_for_a_list_of_bars():
    options = make_options(tempo="92,5,9:60,5")
    assert (options.tempo, options.later_tempos) == (92.5, ((9, 60.5),))
    assert make_options(tempo="9:60").tempo is None


@pytest.mark.parametrize("typed", ["-1:3/4", "17:", "x:3/4", "17:6/8:9", {2.5: "3/4"}, (3, 4, 4)])
def test_a_bad_bar_or_value_is_refused(typed):
    with pytest.raises(OptionError, match="give"):
        make_options(time_signature=typed)


def test_later_options_for_a_track_or_channel_overrule_earlier_ones():
    options = make_options(track_options=["2-3:grid=8, voices=1", "track 3:grid=16", "ch10:drums"])
    asked = options.for_track(3, 10)
    assert (asked.grid, asked.max_voices, asked.drums) == (QUARTER // 4, 1, True)
    assert (options.for_track(2, 1).grid, options.for_track(2, 1).drums) == (QUARTER // 2, None)
    assert options.for_track(1, 1).grid is None


@pytest.mark.parametrize(
    ("typed", "advice"),
    [
        ("grid=8", "start with a track"),
        ("2", "what to set"),
        ("0:grid=8", "from 1"),
        ("ch17:grid=8", "1 to 16"),
        ("2:colour=red", "set instrument"),
        ("2:staves=3", "for staves, give 1 or 2"),
        ({2: {"instrument": ""}}, "viola"),
    ],
)
def test_a_bad_option_for_a_track_says_what_is_legal(typed, advice):
    with pytest.raises(OptionError, match=advice):
        make_options(track_options=typed)
