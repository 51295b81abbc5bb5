"""Viterbi's search, for a few states that all lead to each other."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from midi2score.model.columns import Ints

Scores = NDArray[np.floating]


def best_path(scores: Scores, moves: Callable[[int], Scores]) -> Ints:
    """The state at each step, from (steps, states) scores and each step's (from, to) scores."""
    steps, states = scores.shape
    came_from = np.zeros((steps, states), np.int16)
    best, columns = scores[0].astype(float), np.arange(states)
    for step in range(1, steps):
        ways = best[:, None] + moves(step)
        came_from[step] = sources = ways.argmax(axis=0)
        best = ways[sources, columns] + scores[step]
    path = np.full(steps, best.argmax())
    for step in range(steps - 1, 0, -1):
        path[step - 1] = came_from[step, path[step]]
    return path
