"""`midi2score.spell`: what it takes, what it gives, and what it refuses."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import midi2score
from midi2score.errors import InputError, OptionError
from midi2score.spelling import Name, SpellerError, Spelling, get_speller, spell
from midi2score.spelling.registry import BUILT_IN
from tests.music import pitch

VARIANTS = [
    *((name, {}) for name in BUILT_IN),
    ("ps1303", {"kpre": 0, "kpost": 1, "min_unit": 0}),
    ("longuet-higgins", {"order": "onset"}),
    ("cambouropoulos", {"version": 2001}),
    ("cambouropoulos", {"window": 3}),
    ("chew-chen", {"notes": "starting", "method": "sliding"}),
    ("chew-chen", {"method": "cumulative", "accidentals": 3}),
    ("compactness", {"n": 1}),
    ("compactness", {"n": 7}),
    ("temperley", {"variant": "mh", "tempo": 10}),
    ("temperley", {"variant": "hnm", "tempo": 2}),
]
TIMES = st.sampled_from([0, 1e-9, 0.01, 0.25, 0.5, 0.51, 1, 2.75])
NOTES = st.lists(st.tuples(st.integers(0, 127), TIMES, TIMES, st.integers(0, 2)), max_size=16)


class Answering:
    def __init__(self, answer):
        self.answer = answer

    def spell(self, notes):
        return self.answer(notes)


@pytest.mark.parametrize("speller", BUILT_IN)
@pytest.mark.parametrize(
    "tune",
    ["D4 F#4 A4 D5 C#5 B4 A4 G4 F#4 E4 A4 C#4 D4", "G4 Bb4 D5 G4 A4 Bb4 C5 Eb5 D5 C5 Bb4 A4 G4"],
)
def test_a_plain_tune_is_spelt_in_its_key(speller, tune):
    pitches = [pitch(name) for name in tune.split()]
    names = midi2score.spell(pitches, np.arange(len(pitches)) / 2, speller=speller)
    assert " ".join(map(str, names)) == tune


@pytest.mark.parametrize(("speller", "options"), VARIANTS)
def test_no_notes_one_note_and_a_tone_row(speller, options):
    def named(pitches):
        names = spell(
            pitches, np.arange(len(pitches)) / 4, None, None, speller, speller_options=options
        )
        return [pitch(str(name)) for name in names]

    row = [71, 70, 62, 63, 67, 66, 68, 64, 65, 60, 61, 69] * 3
    assert named([]) == []
    assert named([62]) == [62]
    assert named(row) == row


@pytest.mark.parametrize(("speller", "options"), VARIANTS)
@settings(derandomize=True, max_examples=15, deadline=None)
@given(NOTES)
def test_any_notes_get_fitting_names_whatever_their_order(speller, options, notes):
    def named(rows):
        return spell(*np.reshape(rows, (-1, 4)).T, speller, speller_options=options)

    notes = list(dict.fromkeys(notes))
    names = named(notes)
    assert [(name.pitch, name.fifths % 12) for name in names] == [
        (p, 7 * p % 12) for p, *_ in notes
    ]
    assert named(notes[::-1]) == names[::-1]


@pytest.mark.parametrize("speller", ["ps1303", "tpr1", "chew-chen", "temperley"])
def test_a_silence_of_years_costs_nothing(speller):
    names = spell([62, 69, 62], [-5, 0, 9e8], [1, 1, 1], speller=speller)
    assert list(map(str, names)) == ["D4", "A4", "D4"]


@pytest.mark.parametrize(
    ("name", "text"),
    [(Name(61, 7), "C#4"), (Name(58, -2), "Bb3"), (Name(79, 13), "F##5"), (Name(59, -7), "Cb4")],
)
def test_names_read_as_musicians_write_them(name, text):
    assert str(name) == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([60, 128], [0, 1]), "MIDI numbers"),
        (([60.5], [0]), "MIDI numbers"),
        ((["C4"], [0]), "MIDI numbers"),
        ((60, 0), "MIDI numbers"),
        (([60, 62], [0]), "2 pitches but 1 onsets"),
        (([60], [float("nan")]), "finite"),
        (([60], [None]), "finite"),
        (([60], [0], [-1]), "negative"),
        (([60], [0], [1], [1, 2]), "1 pitches but 2 voices"),
        (([60, 62], [0, 1], None, [None, 1]), "voices"),
    ],
)
def test_bad_notes_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        spell(*arguments)


def test_a_speller_sees_sorted_notes_and_its_confidence_comes_back_in_input_order():
    def answer(notes):
        assert notes.pitch.tolist() == [60, 67, 62]
        assert notes.duration.tolist() == [2, 2, 0.5]
        assert notes.voice.tolist() == [1, 0, 0]
        return Spelling([0, 1, 2], [0.1, 0.2, 0.3])

    names = spell(
        [62, 67, 60], [2, 0, 0], voices=["alto", "alto", "bass"], speller=Answering(answer)
    )
    assert [(str(n), n.confidence) for n in names] == [("D4", 0.3), ("G4", 0.2), ("C4", 0.1)]
    assert spell([60], [0])[0].confidence is None


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda notes: [0], "1 names for 2 notes"),
        (lambda notes: [0, 3], "MIDI number 62, at 1.000 s, at 3"),
        (lambda notes: [0, 2.5], "not a name of that pitch"),
        (lambda notes: ["C", "D"], "line of fifths"),
        (lambda notes: None, "line of fifths"),
        (lambda notes: Spelling([0, 2], [0.5, 1.5]), "confidence"),
        (lambda notes: 1 / 0, "failed: ZeroDivisionError"),
        (lambda notes: notes.pitch.fill(0), "read-only"),
    ],
)
def test_a_faulty_speller_is_named_in_the_error(answer, message):
    with pytest.raises(SpellerError, match=f"Answering.*{message}"):
        spell([60, 62], [0, 1], speller=Answering(answer))


@pytest.mark.parametrize(
    ("speller", "key", "expected"),
    [
        ("key-chromatic", "C", "Db4 Eb4 F#4 Ab4 Bb4"),
        ("key-diatonic", "C", "C#4 Eb4 F#4 G#4 Bb4"),
        ("key-diatonic", "Gb major", "Db4 Eb4 Gb4 Ab4 Bb4"),
        ("key-diatonic", "b minor", "C#4 D#4 F#4 G#4 A#4"),
    ],
)
def test_the_baselines_follow_a_given_key(speller, key, expected):
    names = spell([61, 63, 66, 68, 70], range(5), speller=speller, key=key)
    assert " ".join(map(str, names)) == expected


def test_a_bad_key_is_refused():
    with pytest.raises(OptionError, match="key 'Q'"):
        spell([60], [0], key="Q")


def test_options_are_the_same_as_text_or_as_values():
    typed = get_speller("Chew_Chen", {"WS": " 4", "f": "0.25", "method": "Two_Phase"})
    assert typed == get_speller("chew-chen", {"ws": np.int64(4), "f": 0.25})
    assert (typed.ws, typed.f) == (4, 0.25)


@pytest.mark.parametrize(
    ("speller", "options", "message"),
    [
        ("ps14", {}, "no speller 'ps14'; choose from ps1303"),
        (13, {}, "a name, or an object"),
        ("ps13", {"window": 3}, "no option 'window'; it has kpre, kpost"),
        ("ps13", "kpre=3", "mapping"),
        ("tpr1", {"n": 3}, "it has none"),
        ("compactness", {"n": "8"}, "whole number from 1 to 7, not '8'"),
        ("compactness", {"n": 2.5}, "whole number"),
        ("compactness", {"n": True}, "whole number"),
        ("compactness", {"n": None}, "whole number"),
        ("temperley", {"tempo": "nan"}, "a number from"),
        ("temperley", {"variant": "m"}, "mh2p, mh or hnm"),
        (Answering(None), {"answer": 1}, "no option"),
        (Answering, {}, "needs the option answer"),
    ],
)
def test_bad_options_are_refused(speller, options, message):
    with pytest.raises(OptionError, match=message):
        get_speller(speller, options)


def test_the_options_of_any_class_take_their_types_from_annotations_or_defaults():
    @dataclass
    class Mine:
        loud: bool = True
        side: Literal["flat", "sharp"] = "flat"
        limit: int | None = None
        weight: "NotImported" = 0.5  # noqa: F821

        def spell(self, notes): ...

    mine = get_speller(Mine, {"loud": "no", "side": "SHARP", "limit": "3", "weight": "2"})
    assert mine == Mine(False, "sharp", 3, 2.0)
