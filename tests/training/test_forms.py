"""The weights for the forms of free playing are fitted to the right answers."""

import numpy as np
import pytest

from midi2score.fitted.weights import load_weights
from midi2score.model.signatures import QUARTER, Metre
from midi2score.rhythm.live.events import gather
from midi2score.rhythm.live.hearing import hear_in_kind
from midi2score.rhythm.live.judging import WEIGHTS
from midi2score.rhythm.live.network import RhythmNetwork
from tests.live.test_planted import play
from tests.rhythm.tunes import MINUET
from training.live.check import Truth

pytest.importorskip("torch")

from training import loop
from training.live import forms


@pytest.fixture(scope="module")
def minuet():
    _, part, planted = play(MINUET, tempo=100, rubato=0.05)
    events = gather(part.notes)
    truth = Truth(events.of_note, planted, planted % (3 * QUARTER) == 0, np.full(len(planted), 3))
    hearing = hear_in_kind(RhythmNetwork(events, np.zeros((0, 2))), False, None)
    return forms.readings(events, [hearing], truth)


def test_only_the_written_form_has_every_figure_right(minuet):
    right = [forms.FORMS[row] for row in np.flatnonzero(minuet.figures.min(axis=1) > 0.98)]
    assert {(metre.upper, steps) for metre, steps in right} == {(3, 6)}
    halved = minuet.figures[forms.FORMS.index((Metre(6, 8), 12))]
    assert halved.tolist() == pytest.approx([1, 0, 0.66, 0], abs=0.03)


def test_the_shipped_weights_are_those_of_the_evidence(minuet):
    assert load_weights(WEIGHTS).keys() == minuet.evidence.keys()


def test_a_fit_learns_to_trust_the_bar_network(minuet, tmp_path):
    table = forms.Table([minuet])
    forms.fit(loop.Run(build=tmp_path, record={}, steps=20), table, table)
    assert load_weights(tmp_path / f"{WEIGHTS}.npz")["bar_network"] > 0
