import itertools

import numpy as np

from midi2score.keys.chain import Chain, Paths


def test_the_chain_sums_every_path():
    random = np.random.default_rng(0)
    costs = Chain(*map(random.random, ((3, 2, 2, 3), (3, 2, 2), (3, 2, 2), (3, 3))))
    expected = np.zeros(costs.states.shape)
    states = list(itertools.product(range(2), range(3)))
    for home, *path in itertools.product(range(2), states, states, states):
        cost = sum(costs.states[step, home, *state] for step, state in enumerate(path))
        for step, ((old_side, old), (side, new)) in enumerate(itertools.pairwise(path), 1):
            changed = costs.change[step, side, old_side] + costs.signatures[old, new]
            cost += costs.keep[step, side, old_side] if old == new else changed
        for step, state in enumerate(path):
            expected[step, home, *state] += np.exp(-cost)
    assert np.allclose(Paths(costs).chances, expected / expected[0].sum())
