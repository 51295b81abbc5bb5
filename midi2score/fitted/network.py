"""Run a small fitted network over a sequence, in numpy.

The body is a stack of residual convolutions, three taps wide, whose taps lie further apart from
layer to layer. `training/network.py` is its twin in PyTorch, and saves the weights read here.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]
Weights = Mapping[str, Matrix]


@cache
def load_weights(path: Path) -> Weights:
    """The arrays of a .npz file, by name."""
    with np.load(path) as arrays:
        return {name: arrays[name].astype(np.float32) for name in arrays}


def linear(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply the layer called `name` to the last axis."""
    outputs = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"]
    if (bias := weights.get(f"{name}.bias")) is not None:
        outputs += bias
    return outputs.reshape(*inputs.shape[:-1], outputs.shape[-1])


def convolve(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply the stack called `name`: (steps, features) to (steps, width)."""
    state = linear(weights, f"{name}.entry", inputs)
    width = state.shape[1]
    for layer, reach in enumerate(weights[f"{name}.reaches"].astype(int).tolist()):
        taps = np.maximum(state, 0) @ weights[f"{name}.layers.{layer}.weight"]
        state += taps[:, :width]
        state += weights[f"{name}.biases"][layer]
        state[reach:] += taps[:-reach, width : 2 * width]
        state[:-reach] += taps[reach:, 2 * width :]
    return np.maximum(state, 0)


def log_softmax(scores: Matrix) -> Matrix:
    """Log probabilities along the last axis."""
    shifted = scores - scores.max(axis=-1, keepdims=True)
    result: Matrix = shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))
    return result
