"""The layers of the fitted networks, in numpy. `training/network.py` has their twins in PyTorch.

Each function takes a model's weights and the name of a layer: that of its twin's attribute.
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

    Its layers are residual convolutions of three taps, each layer with its own reach between them.
    """
    state = linear(weights, f"{name}.entry", inputs)
    width = state.shape[1]
    for layer, reach in enumerate(weights[f"{name}.reaches"].astype(int).tolist()):
        taps = np.maximum(state, 0) @ weights[f"{name}.layers.{layer}.weight"]
        state += taps[:, :width]
        state += weights[f"{name}.biases"][layer]
        state[reach:] += taps[:-reach, width : 2 * width]
        state[:-reach] += taps[reach:, 2 * width :]
    return np.maximum(state, 0)


def convolve_circle(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply a `CircleStack`: from (steps, 12, features) to (steps, 12, width).

    The twelve columns are pitch classes. They share their weights and see each other only by
    interval, so what is learnt in one key holds in all. A layer mixes the columns, then adds to
    each step a mix of itself and the steps that lie its reach away.
    """
    state = linear(weights, f"{name}.entry", inputs.transpose(1, 0, 2))
    np.maximum(state, 0, out=state)
    for index, reach in enumerate(weights[f"{name}.reaches"].astype(int).tolist()):
        layer = f"{name}.layers.{index}"
        hidden = _mix_columns(state, weights[f"{layer}.across"])
        hidden += weights[f"{layer}.bias"]
        np.maximum(hidden, 0, out=hidden)
        before, now, after = weights[f"{layer}.along"].reshape(3, state.shape[-1], -1)
        state += hidden @ now
        state[:, reach:] += hidden[:, :-reach] @ before
        state[:, :-reach] += hidden[:, reach:] @ after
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


def recur(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """Apply a `Recurrent` to (steps, sequences, width): residual LSTM layers that read both ways.

    Each step costs several calls of numpy, so cut a long sequence into windows side by side.
    """
    state, layer = inputs, 0
    while f"{name}.layers.{layer}.weight_ih_l0" in weights:
        normal = normalise(weights, f"{name}.norms.{layer}", state)
        state = state + _lstm(weights, f"{name}.layers.{layer}", normal)
        layer += 1
    return normalise(weights, f"{name}.norms.{layer}", state)


def _lstm(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """One layer, both ways at once. The gates are in PyTorch's order: in, forget, cell, out."""
    steps, sequences, width = inputs.shape
    size, ways = width // 2, ("l0", "l0_reverse")
    # The logistic function of x is (1 + tanh(x / 2)) / 2, so one tanh serves all four gates.
    halve = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), size)
    entering, recurring = (
        np.stack([weights[f"{name}.weight_{kind}_{way}"].T * halve for way in ways]).copy()
        for kind in ("ih", "hh")
    )
    both = np.stack([inputs, inputs[::-1]]).reshape(2, -1, width)
    drives = (both @ entering).reshape(2, steps, sequences, -1)
    outputs = np.empty((2, steps, sequences, size), np.float32)
    output = cell = np.zeros((2, sequences, size), np.float32)
    for step in range(steps):
        squashed = np.tanh(drives[:, step] + output @ recurring)
        gates = 0.5 * squashed + 0.5
        cell = gates[..., size : 2 * size] * cell
        cell += gates[..., :size] * squashed[..., 2 * size : 3 * size]
        outputs[:, step] = output = gates[..., 3 * size :] * np.tanh(cell)
    return np.concatenate([outputs[0], outputs[1, ::-1]], axis=-1)


def softmax(scores: Matrix, axis: int = -1) -> Matrix:
    """Probabilities along an axis."""
    chances: Matrix = np.exp(scores - scores.max(axis, keepdims=True))
    chances /= chances.sum(axis, keepdims=True)
    return chances


def log_softmax(scores: Matrix) -> Matrix:
    """Log probabilities along the last axis."""
    shifted = scores - scores.max(axis=-1, keepdims=True)
    result: Matrix = shifted - np.log(np.exp(shifted).sum(axis=-1, keepdims=True))
    return result


def logistic(log_odds: Matrix) -> Matrix:
    """Probabilities from log odds."""
    return np.exp(-np.logaddexp(0, -log_odds))
