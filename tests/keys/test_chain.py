import itertools

import numpy as np
import pytest

from midi2score.keys.chain import state_probabilities


@pytest.mark.parametrize("steps", [1, 4])
def test_the_chain_sums_every_path(steps):
    random = np.random.default_rng(0)
    costs, moves = random.random((steps, 3)), random.random((steps - 1, 3, 3))
    expected, rows = np.zeros((steps, 3)), np.arange(steps)
    for path in map(np.array, itertools.product(range(3), repeat=steps)):
        cost = costs[rows, path].sum() + moves[rows[:-1], path[:-1], path[1:]].sum()
        expected[rows, path] += np.exp(-cost)
    assert np.allclose(state_probabilities(costs, moves), expected / expected[0].sum())


def test_costs_too_dear_for_a_float_still_give_probabilities():
    costs, moves = np.array([[0, 5e3], [5e3, 0]] * 50), np.full((99, 2, 2), 5e3) * (1 - np.eye(2))
    assert np.allclose(state_probabilities(costs, moves).sum(1), 1)
