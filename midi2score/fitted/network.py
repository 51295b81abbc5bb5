"""The layers of the small networks, in numpy. `training/network.py` has them in PyTorch.

Each function takes a model's weights and the name of a layer: that of its attribute in PyTorch.
"""

import numpy as np

from midi2score.fitted.weights import Matrix, Weights

_ANGLES = 2 * np.pi * np.outer(np.arange(12), np.arange(12)) / 12
COSINES, SINES = np.cos(_ANGLES).astype(np.float32), np.sin(_ANGLES).astype(np.float32)
# The Hartley transform, its own inverse, turns a mix of 144 pairs of columns into 24 products.
HARTLEY = (COSINES + SINES) / np.float32(np.sqrt(12))


def linear(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply an `nn.Linear` to the last axis."""
    outputs = inputs.reshape(-1, inputs.shape[-1]) @ weights[f"{name}.weight"]
    if (bias := weights.get(f"{name}.bias")) is not None:
        outputs += bias
    return outputs.reshape(*inputs.shape[:-1], outputs.shape[-1])


def normalise(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply an `nn.LayerNorm` to the last axis."""
    centred = inputs - inputs.mean(axis=-1, keepdims=True)
    centred /= np.sqrt(np.square(centred).mean(axis=-1, keepdims=True) + 1e-5)
    outputs: Matrix = centred * weights[f"{name}.weight"] + weights[f"{name}.bias"]
    return outputs


def convolve(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply a `Stack`: from (steps, features) to (steps, width).

    Its layers are residual convolutions of three taps, each with its own dilation.
    """
    state = linear(weights, f"{name}.entry", inputs)
    width = state.shape[1]
    for layer, dilation in enumerate(weights[f"{name}.reaches"].astype(int).tolist()):
        taps = np.maximum(state, 0) @ weights[f"{name}.layers.{layer}.weight"]
        state += taps[:, :width]
        state += weights[f"{name}.biases"][layer]
        state[dilation:] += taps[:-dilation, width : 2 * width]
        state[:-dilation] += taps[dilation:, 2 * width :]
    return np.maximum(state, 0)


def convolve_circle(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply a `CircleStack`: from (steps, 12, features) to (steps, 12, width).

    The twelve columns are pitch classes. They share their weights and see each other only by
    interval, so what is learnt in one key holds in all. A layer mixes the columns, then adds to
    each step a mix of itself and the steps that lie its dilation away.
    """
    state = linear(weights, f"{name}.entry", inputs.transpose(1, 0, 2))
    np.maximum(state, 0, out=state)
    for index, dilation in enumerate(weights[f"{name}.reaches"].astype(int).tolist()):
        layer = f"{name}.layers.{index}"
        hidden = _mix_columns(state, weights[f"{layer}.across"])
        hidden += weights[f"{layer}.bias"]
        np.maximum(hidden, 0, out=hidden)
        before, now, after = weights[f"{layer}.along"].reshape(3, state.shape[-1], -1)
        state += hidden @ now
        state[:, dilation:] += hidden[:, :-dilation] @ before
        state[:, :-dilation] += hidden[:, dilation:] @ after
    return state.transpose(1, 0, 2)


def _mix_columns(state: Matrix, across: Matrix) -> Matrix:
    """A circular convolution over the first axis of (12, steps, width)."""
    width = state.shape[-1]
    even, odd = (
        (wave @ across.reshape(12, -1)).reshape(12, width, -1) for wave in (COSINES, SINES)
    )
    spectrum = (HARTLEY @ state.reshape(12, -1)).reshape(state.shape)
    mixed = spectrum @ even
    mixed[1:] += spectrum[:0:-1] @ odd[:0:-1]
    return (HARTLEY @ mixed.reshape(12, -1)).reshape(state.shape)


def softmax(scores: Matrix, axis: int = -1) -> Matrix:
    """Probabilities along an axis."""
    probabilities: Matrix = np.exp(scores - scores.max(axis, keepdims=True))
    probabilities /= probabilities.sum(axis, keepdims=True)
    return probabilities


def log_softmax(scores: Matrix) -> Matrix:
    """Log probabilities along the last axis."""
    shifted = scores - scores.max(axis=-1, keepdims=True)
    result: Matrix = shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))
    return result


def logistic(log_odds: Matrix) -> Matrix:
    """Probabilities from log odds."""
    return np.exp(-np.logaddexp(0, -log_odds))
