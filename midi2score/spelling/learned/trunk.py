"""A convolutional network over time and the circle of fifths, run in numpy.

Its state has a row for each moment and a column for each pitch class. All columns share their
weights and see each other only by interval, so what is learnt in one key holds in all twelve.
A block mixes the columns, then adds to each row a mix of itself and the rows `reach` away.
"""

from functools import cache
from pathlib import Path

import numpy as np

from midi2score.fitted.network import Matrix, Weights, linear, load_weights

_ANGLES = 2 * np.pi * np.outer(np.arange(12), np.arange(12)) / 12
# The Hartley transform, its own inverse, turns a mix of 144 pairs of columns into 24 products.
_HARTLEY = ((np.cos(_ANGLES) + np.sin(_ANGLES)) / np.sqrt(12)).astype(np.float32)


def fitted(name: str) -> Weights:
    """The arrays of one of this package's .npz files."""
    return load_weights(Path(__file__).with_name(f"{name}.npz"))


def softmax(scores: Matrix, axis: int = -1) -> Matrix:
    chances: Matrix = np.exp(scores - scores.max(axis, keepdims=True))
    chances /= chances.sum(axis, keepdims=True)
    return chances


class Trunk:
    """The layers that the spelling network and the key network have in common."""

    def __init__(self, weights: Weights) -> None:
        self._weights = weights
        self._blocks = [
            _Block(weights, f"trunk.blocks.{index}", int(reach))
            for index, reach in enumerate(weights["trunk.reaches"])
        ]

    def __call__(self, cells: Matrix) -> Matrix:
        """From rows x 12 x features to rows x 12 x width."""
        state = linear(self._weights, "trunk.entry", cells.transpose(1, 0, 2))
        np.maximum(state, 0, out=state)
        for block in self._blocks:
            block.add_to(state)
        return state.transpose(1, 0, 2)


class _Block:
    def __init__(self, weights: Weights, name: str, reach: int) -> None:
        self.reach, self.bias = reach, weights[f"{name}.bias"]
        across = weights[f"{name}.across"].reshape(12, len(self.bias), -1)
        self.even = np.tensordot(np.cos(_ANGLES), across, 1).astype(np.float32)
        self.odd = np.tensordot(np.sin(_ANGLES), across, 1).astype(np.float32)
        self.before, self.now, self.after = np.split(weights[f"{name}.along"], 3)

    def add_to(self, state: Matrix) -> None:
        """Update a state of 12 x rows x width in place."""
        hidden = self._mix_columns(state)
        state += hidden @ self.now
        state[:, self.reach :] += hidden[:, : -self.reach] @ self.before
        state[:, : -self.reach] += hidden[:, self.reach :] @ self.after

    def _mix_columns(self, state: Matrix) -> Matrix:
        spectrum = (_HARTLEY @ state.reshape(12, -1)).reshape(state.shape)
        mixed = spectrum @ self.even
        mixed[1:] += spectrum[:0:-1] @ self.odd[:0:-1]
        hidden: Matrix = (_HARTLEY @ mixed.reshape(12, -1)).reshape(state.shape)
        hidden += self.bias
        return np.maximum(hidden, 0, out=hidden)


@cache
def trunk(name: str) -> Trunk:
    """The trunk of the network saved under a name, prepared once."""
    return Trunk(fitted(name))
