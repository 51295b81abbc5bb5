"""The spellers against their sources, and the fast forms against the plain definitions."""

from itertools import groupby, product
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from midi2score.spelling import get_speller, spell
from midi2score.spelling.comparison.corpus import find_pieces, read_pieces
from midi2score.spelling.comparison.scoring import evaluate
from tests.music import line

CORPUS = Path(__file__).resolve().parents[3] / "shared" / "data" / "meredith"

# Bars 1 to 4 of Bach's fugue in D minor, BWV 851, in sixteenths: the worked example of the patent
# application for ps13.
FUGUE = [
    "r:2 D4 E4 F4 G4 E4 | F4:1 D4 C#4 D4 Bb4:4 G4 | A4:5 G4:1 F4 E4 G4 F4 E4 D4 | "
    "E4:2 C5:3 B4:1 A4 B4 B4 A4 G#4 A4",
    "r:26 A3:2 B3 C4 D4 B3 | C4:1 A3 G#3 A3 F4:4 D4",
]
PS13_WINDOW = {"kpre": 33, "kpost": 23}
CHORDS = st.lists(st.lists(st.integers(57, 66), min_size=1, max_size=4), min_size=1, max_size=14)


@pytest.fixture(scope="module")
def corpus():
    if not CORPUS.is_dir():
        pytest.skip("needs Meredith's corpus")
    return read_pieces(CORPUS, find_pieces(CORPUS))[0]


@pytest.mark.parametrize("speller", ["ps13s1", "ps13"], ids=["first stage", "both stages"])
def test_the_patents_worked_example(speller):
    onsets, lengths, pitches, _ = zip(*line(FUGUE[0]), *line(FUGUE[1]), strict=True)
    words = (word.partition(":")[0] for word in " ".join(FUGUE).split())
    written = [word for word in words if word not in "r|"]
    assert len(written) == 39
    names = spell(pitches, onsets, lengths, None, speller, speller_options=PS13_WINDOW)
    assert list(map(str, names)) == written


@pytest.mark.parametrize(
    ("figure", "voted"), [("D4 C#4 D4", "Db4"), ("F4 Gb4 F4", "F#4"), ("B3 C#4 D4", "Db4")]
)
def test_ps13s_second_stage_mends_neighbour_and_passing_notes(figure, voted):
    onsets, _, pitches, _ = zip(*line("C4 " * 12 + figure), strict=True)
    first = spell(pitches, onsets, speller="ps13s1", speller_options=PS13_WINDOW)
    assert str(first[-2]) == voted
    assert " ".join(map(str, spell(pitches, onsets, speller="ps13")[-3:])) == figure


@pytest.mark.parametrize(
    ("speller", "options", "errors", "strict_errors"),
    [
        ("ps1303", {}, 1095, 1335),
        ("ps1303", {"min_unit": 0}, 1119, 1359),
        ("ps13", {}, 1355, 1579),
        ("ps13s1", {}, 1090, 1316),
        ("chew-chen", {}, 1664, 1935),
        ("chew-chen", {"notes": "starting"}, 1666, 1937),
        ("cambouropoulos", {}, 1675, 1675),
        ("cambouropoulos", {"version": "2001"}, 1822, 1822),
        ("tpr1", {}, 1925, 1925),
        ("longuet-higgins", {}, 3508, 6818),
        ("longuet-higgins", {"order": "onset"}, 9582, 13583),
        ("compactness", {}, 1734, 1915),
    ],
)
def test_errors_on_merediths_corpus(corpus, speller, options, errors, strict_errors):
    result = evaluate(speller, get_speller(speller, options), corpus)
    assert (result.paper.notes, len(result.composers)) == (195_972, 8)
    assert (result.paper.errors, result.strict.errors) == (errors, strict_errors)


def test_ps13_by_composer_is_as_published(corpus):
    result = evaluate("ps13", get_speller("ps13"), corpus)
    accuracies = [round(tally.accuracy, 2) for _, tally in sorted(result.composers.items())]
    assert accuracies == [99.86, 98.27, 99.92, 99.71, 98.90, 99.04, 99.57, 99.21]
    assert round(result.style_dependence, 2) == 0.56


def test_temperley_is_almost_faultless_on_corelli(corpus):
    """The paper has 99.98% for all of Corelli, where TPR 1 alone has 99.51%."""
    pieces = [piece for piece in corpus if piece.composer == "Corelli"][::8]
    assert evaluate("temperley", get_speller("temperley"), pieces).paper.accuracy > 99.9


def flatten(chords):
    return [(number / 4, pitch) for number, chord in enumerate(chords) for pitch in sorted(chord)]


def second_stage(chords):
    """ps13's three sweeps, over chords of [pitch class, letter], with no short cut."""
    for sign in (0, -1, 1):
        for before, middle, after in zip(chords, chords[1:], chords[2:], strict=False):
            for x, z, y in product(before, after, middle):
                if sign == 0 and x == z and y[1] == x[1]:
                    y[1] = (y[1] + {1: 1, 2: 1, 10: -1, 11: -1}.get((y[0] - x[0]) % 12, 0)) % 7
                elif (
                    sign
                    and z[1] == (x[1] + 2 * sign) % 7
                    and y[1] in (x[1], z[1])
                    and 0 < sign * (y[0] - x[0]) % 12 < sign * (z[0] - x[0]) % 12
                    and not any(c != y[0] and name == (x[1] + sign) % 7 for c, name in middle)
                ):
                    y[1] = (x[1] + sign) % 7
    return ["CDEFGAB"[letter] for chord in chords for _, letter in chord]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(CHORDS)
def test_ps13s_second_stage_skips_nothing(chords):
    onsets, pitches = zip(*flatten(chords), strict=True)
    first = spell(pitches, onsets, speller="ps13s1", speller_options=PS13_WINDOW)
    grouped = groupby(zip(onsets, first, strict=True), key=lambda pair: pair[0])
    voted = [[[n.pitch % 12, "CDEFGAB".index(n.letter)] for _, n in chord] for _, chord in grouped]
    assert [name.letter for name in spell(pitches, onsets, speller="ps13")] == second_stage(voted)


def test_tpr1_weighs_the_whole_history():
    random = np.random.default_rng(1)
    onsets = np.cumsum(10 ** random.uniform(-3, 2, 400))
    pitches, durations = random.integers(48, 72, 400), random.uniform(0.1, 2, 400)
    fifths = np.array([name.fifths for name in spell(pitches, onsets, durations, speller="tpr1")])
    for i in range(1, 400):
        centre = np.average(fifths[:i], weights=durations[:i] / (onsets[i] - onsets[:i]))
        assert abs(fifths[i] - centre) <= 6 + 1e-6


def test_compactness_names_a_triad_by_its_thirds():
    names = spell(
        [64, 68, 71, 65, 68, 72], range(6), speller="compactness", speller_options={"n": 3}
    )
    assert [name.fifths - names[0].fifths for name in names[:3]] == [0, 4, 1]
    assert [name.fifths - names[3].fifths for name in names[3:]] == [0, -3, 1]
