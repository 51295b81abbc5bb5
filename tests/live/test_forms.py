"""The evidence for the forms of free playing, and the changes of form that the search allows."""

from dataclasses import replace

import numpy as np
import pytest

from midi2score.model.signatures import Metre
from midi2score.rhythm.live.bar_network import COUNTS, METRES, MISFIT, BarEvidence
from midi2score.rhythm.live.events import gather
from midi2score.rhythm.live.forms import Demands, Form
from midi2score.rhythm.live.hearing import hear_in_kind
from midi2score.rhythm.live.judging import describe_hearing, price
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.walk import Walk
from tests.live.test_planted import play
from tests.rhythm.planting import later
from tests.rhythm.tunes import POP


@pytest.fixture(scope="module")
def network():
    _, part, _ = play(POP + later(POP, 64) + later(POP, 128) + later(POP, 192), rubato=0.05)
    return RhythmNetwork(gather(part.notes), np.zeros((0, 2)))


def broad_steps(count, misfit):
    """One step, of a 3/4 bar that has so many."""
    place, form = np.full((1, MISFIT + 1), -9.0), np.zeros((1, len(COUNTS), len(METRES)))
    place[0, MISFIT] = np.log(misfit)
    form[0, count == COUNTS, METRES.index(Metre(3, 4))] = 1 - misfit
    return BarEvidence(place, form)


@pytest.mark.parametrize("parts", [1, 2, 3])
def test_a_bar_of_broad_steps_has_more_of_the_others(parts):
    [table] = broad_steps(6, 0.01).in_parts(np.array([0]), np.array([parts]))
    count, metre = np.unravel_index(table.argmax(), table.shape)
    assert (COUNTS[count], METRES[metre]) == (6 * parts, Metre(3, 4))


def test_bars_that_broad_steps_cannot_count_share_the_misfit():
    [table] = broad_steps(6, 1).in_parts(np.array([0]), np.array([2]))
    assert COUNTS[table.sum(axis=1) > 0].tolist() == [2, 3, 5, 7, 9]


@pytest.mark.parametrize(
    ("first", "second", "changes"),
    [
        (Form(Metre(4, 4), 8), Form(Metre(3, 4), 6), True),
        (Form(Metre(3, 4), 6), Form(Metre(6, 8), 6), True),
        (Form(Metre(4, 4), 8), Form(Metre(2, 4), 8), False),
        (Form(Metre(3, 4), 6), Form(Metre(3, 8), 6), False),
    ],
)
def test_the_same_bars_keep_their_values(network, first, second, changes):
    hearing = hear_in_kind(network, False, None)
    walk, half = Walk([first, second], hearing, Demands()), len(hearing.seconds) // 2
    favoured = np.arange(len(hearing.seconds))[:, None] > half
    forms = walk.form[walk.best(4.0 * (walk.form != favoured))]
    assert (forms[0] != forms[-1]) == changes


def test_a_garbled_hearing_costs_more(network):
    hearing, seconds = hear_in_kind(network, False, None), network.events.seconds
    garbled = replace(hearing, onset=hearing.onset + np.resize([0, 1 / 3, 0, 0, 0.5], len(seconds)))
    plain, other = (price(describe_hearing(one, seconds)).mean() for one in (hearing, garbled))
    assert other > plain + 0.2
