"""The searches and relations, on beliefs and notes that are made up."""

from itertools import product

import numpy as np
import pytest

from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.voices import labelling
from midi2score.voices.lines import Costs, choose_lines
from midi2score.voices.network import Odds, ValueBeliefs, VoiceBeliefs
from midi2score.voices.passage import BarTable, Passage, Touch, measure_touch
from midi2score.voices.relations import GROUPS, LINKS, NEIGHBOURS, REMEMBERED, Relations
from tests.music import line

BARS = BarTable.of([Bar(4 * QUARTER * n, 4 * QUARTER, Metre(4, 4)) for n in range(4)])


def passage(notes):
    notes = sorted(notes, key=lambda note: (note.onset, note.pitch))
    onset, held, pitch = np.array([note[:3] for note in notes], float).T
    zeros = np.zeros(len(notes), np.int64)
    onset = np.rint(onset * QUARTER).astype(np.int64)
    return Passage(pitch.astype(np.int64), onset, held * QUARTER, zeros + 5e-5, zeros * 0.0, zeros)


def related(notes):
    return Relations(passage(notes), BARS, Touch(False, 1.0, 1.0))


@pytest.mark.parametrize("seed", range(3))
def test_the_labels_are_the_likeliest_of_all(seed):
    rng, count = np.random.default_rng(seed), 11
    alone, in_turn = rng.uniform(-2, 2, (2, count)).astype(np.float32)
    lean = rng.normal(size=count)
    pull = np.tril(rng.normal(size=(count, REMEMBERED)), -1).astype(np.float32)

    def cost(chosen):
        signs = 2 * np.array(chosen) - 1
        odds = [
            in_turn[row]
            + sum(pull[row, k] * signs[row - k - 1] for k in range(min(row, REMEMBERED)))
            for row in range(count)
        ]
        return (
            np.logaddexp(0, -signs * odds).sum() - (labelling.ALONE_WEIGHT * alone + lean) @ chosen
        )

    found = labelling.choose_labels(Odds(alone, in_turn, pull), lean)
    assert tuple(found) == min(product((0, 1), repeat=count), key=cost)


def test_a_figure_gets_one_label_although_some_of_its_notes_lean_to_the_other():
    alone = np.array([9] * 30 + [1, -0.5, 1, 1, -0.5, 1] + [-9] * 30, np.float32)
    pull = np.zeros((len(alone), REMEMBERED), np.float32)
    pull[31:36, 0] = 3
    found = labelling.choose_labels(Odds(alone, alone, pull), 0 * alone)
    assert found.tolist() == [1] * 36 + [0] * 30


@pytest.mark.parametrize(
    ("sureness", "voices", "long"), [(0.999, [1, 0, 0], 2), (0.55, [0] * 3, 1)]
)
def test_only_a_sure_long_value_buys_a_second_voice(sureness, voices, long):
    notes = related(line("C4:2") + line("E4:1 F4"))
    alone = np.log(np.array([[0.8, 0.2, 1e-6, 1e-6], *[[1, 1e-6, 1e-6, 1e-6]] * 2], np.float32))
    beliefs = VoiceBeliefs(alone, alone, np.zeros((3, NEIGHBOURS)), np.zeros((3, 4)))
    chances = np.log(np.array([1 - sureness, sureness, 1, 1], np.float32))
    values = ValueBeliefs(
        np.array([0, 0, 1, 2]), np.array([1, 2, 1, 1]) * QUARTER, chances, np.full(3, 10.0)
    )
    lines = choose_lines(notes, beliefs, values, 4, Costs())
    assert lines.voice.tolist() == voices
    assert lines.value.tolist() == [long * QUARTER, QUARTER, QUARTER]


def test_a_figure_is_known_again_on_another_degree():
    notes = related(
        line("C4:1/2 E4 G4 E4 C4 E4 G4 E4 | D4 F4 A4 F4 D4 F4 A4 F4 | C4 D4 E4 F4 G4:2")
    )
    figure = notes.groups[GROUPS.index("figure")]
    assert figure[3] == figure[11]
    assert figure[3] not in (figure[4], figure[19])


def test_links_lead_to_the_nearest_pitch_at_the_same_place_in_the_next_bar():
    notes = related(line("C3+C5:2 G3+E5 | D3+B4 A3+F5"))
    assert notes.links[LINKS.index("bar after")].tolist() == [4, 5, 6, 7, -1, -1, -1, -1]


def test_the_gate_of_a_sequencer_is_found_and_a_hand_has_none():
    words, rng = "C4:1/2 D4 E4:1 F4:1/2 G4 A4:1 " * 4, np.random.default_rng(0)
    touch = measure_touch(passage(line(words, gate=0.8)), live=False)
    assert touch.gate == pytest.approx(0.8)
    assert not touch.by_hand
    played = [note._replace(length=note.length * rng.uniform(0.3, 1)) for note in line(words)]
    assert measure_touch(passage(played), live=False).by_hand
