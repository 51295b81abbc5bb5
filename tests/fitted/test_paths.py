import itertools

import numpy as np
import pytest

from midi2score.fitted import paths
from midi2score.fitted.paths import best_path, best_sparse_path


def cheapest_of_all(costs, moves):
    def price(path):
        steps = enumerate(itertools.pairwise(path))
        return costs[range(len(path)), path].sum() + sum(moves[t, a, b] for t, (a, b) in steps)

    return list(min(itertools.product(range(costs.shape[1]), repeat=len(costs)), key=price))


@pytest.mark.parametrize(("steps", "states"), [(1, 3), (4, 1), (7, 2), (5, 4), (4, 6), (3, 9)])
@pytest.mark.parametrize("varying", [False, True])
def test_finds_the_cheapest_of_all_paths(steps, states, varying):
    random = np.random.default_rng(steps)
    for _ in range(4):
        costs, switch_costs = random.random((steps, states)), random.normal(0, 0.3, steps - 1)
        moves = random.random((steps - 1, states, states) if varying else (states, states))
        whole = moves + switch_costs[:, None, None] * (1 - np.eye(states))
        assert best_path(costs, moves, switch_costs).tolist() == cheapest_of_all(costs, whole)


@pytest.mark.parametrize("states", [3, 9])
def test_long_path_is_the_same_in_blocks_and_by_sparse_search(states, monkeypatch):
    random = np.random.default_rng(0)
    costs, moves = random.random((200, states)), random.random((199, states, states))
    sources = np.tile(np.arange(states), (states, 1))
    steps = [(sources, (move + cost).T) for move, cost in zip(moves, costs[1:], strict=True)]
    sparse, ways, _ = best_sparse_path(costs[0], steps)
    monkeypatch.setattr(paths, "MOVES_AT_ONCE", 1)
    assert best_path(costs, moves).tolist() == sparse.tolist()
    assert ways.tolist() == sparse[:-1].tolist()


def test_keeps_its_state_where_a_change_gains_nothing():
    costs = np.array([[0, 0], [0, 0], [1, 0.0]])
    assert best_path(costs, np.zeros((2, 2))).tolist() == [1, 1, 1]


def test_infinite_costs_and_missing_sources_bar_the_way():
    costs = np.array([[0, 1], [5, 0.0]])
    assert best_path(costs, np.zeros((2, 2)), np.array([np.inf])).tolist() == [1, 1]
    step = np.array([[-1], [0]]), np.array([[0], [9.0]])
    assert best_sparse_path(np.zeros(2), [step])[0].tolist() == [0, 1]


def test_no_steps_give_no_path():
    assert not len(best_path(np.zeros((0, 3)), np.zeros((3, 3))))
