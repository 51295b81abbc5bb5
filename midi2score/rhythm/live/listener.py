"""Run the fitted network that hears rhythm. `training/live/fit.py` is its twin in PyTorch.

Convolutions describe each event among its neighbours; then layers of long short-term memory carry
the beat forwards and backwards. A piece is heard in overlapping windows as long as those that the
network was fitted to, so time and memory grow in step with its length.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from midi2score.fitted.network import Matrix, Weights, convolve, linear, load_weights, log_softmax
from midi2score.model.columns import Floats
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.features import describe
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.lattice import HEADS

WEIGHTS = Path(__file__).with_name("listener.npz")
WINDOW = 256  # events
HOP = 144
WINDOWS_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class Heard:
    """Log probabilities: a row for each event, and a column for each answer of `lattice.HEADS`."""

    gap: Matrix  # from the event before
    phase: Matrix
    beat: Matrix
    period: Matrix
    role: Matrix


class Listener:
    """Hears one performance, as often as there is more to tell it."""

    def __init__(self, events: Events, pedal: Floats) -> None:
        self.events = events
        self._features = describe(events, pedal)

    def hear(self, hints: Hints) -> Heard:
        weights, count = load_weights(WEIGHTS), len(self.events)
        inputs = np.hstack([self._features, hints.encode(self.events.seconds)])
        described = convolve(weights, "front", inputs)
        length = min(WINDOW, count)
        starts = np.linspace(0, count - length, 1 - (length - count) // HOP).astype(int)
        trust = np.minimum(np.arange(1, length + 1), np.arange(length, 0, -1))[:, None]
        scores = np.zeros((count, sum(HEADS.values())), np.float32)
        total = np.zeros((count, 1), np.float32)
        for first in range(0, len(starts), WINDOWS_AT_ONCE):
            windows = np.arange(length)[:, None] + starts[first : first + WINDOWS_AT_ONCE]
            answers = _answer(weights, described[windows])
            for column, rows in enumerate(windows.T):
                scores[rows] += trust * answers[:, column]
                total[rows] += trust
        heads = np.split(scores / total, np.cumsum(list(HEADS.values()))[:-1], axis=1)
        return Heard(*map(log_softmax, heads))


def _answer(weights: Weights, state: Matrix) -> Matrix:
    """From (steps, windows, width) to (steps, windows, answers)."""
    layer = 0
    while f"memory.layers.{layer}.weight_ih_l0" in weights:
        normal = _normalise(weights, f"memory.norms.{layer}", state)
        state = state + _remember(weights, f"memory.layers.{layer}", normal)
        layer += 1
    state = _normalise(weights, f"memory.norms.{layer}", state)
    return linear(weights, "answers", state + np.maximum(linear(weights, "hidden", state), 0))


def _normalise(weights: Weights, name: str, state: Matrix) -> Matrix:
    centred = state - state.mean(axis=-1, keepdims=True)
    centred /= np.sqrt(np.square(centred).mean(axis=-1, keepdims=True) + 1e-5)
    result: Matrix = centred * weights[f"{name}.weight"] + weights[f"{name}.bias"]
    return result


def _remember(weights: Weights, name: str, inputs: Matrix) -> Matrix:
    """One layer, both ways at once. The gates are in PyTorch's order: in, forget, cell, out."""
    steps, windows, width = inputs.shape
    size, ways = width // 2, ("l0", "l0_reverse")
    # The logistic function of x is (1 + tanh(x / 2)) / 2, so one tanh serves all four gates.
    halve = np.repeat(np.array([0.5, 0.5, 1, 0.5], np.float32), size)
    entering, recurring = (
        np.stack([weights[f"{name}.weight_{kind}_{way}"].T * halve for way in ways]).copy()
        for kind in ("ih", "hh")
    )
    both = np.stack([inputs, inputs[::-1]]).reshape(2, -1, width)
    drives = (both @ entering).reshape(2, steps, windows, -1)
    outputs = np.empty((2, steps, windows, size), np.float32)
    output = cell = np.zeros((2, windows, size), np.float32)
    for step in range(steps):
        squashed = np.tanh(drives[:, step] + output @ recurring)
        gates = 0.5 * squashed + 0.5
        cell = gates[..., size : 2 * size] * cell
        cell += gates[..., :size] * squashed[..., 2 * size : 3 * size]
        outputs[:, step] = output = gates[..., 3 * size :] * np.tanh(cell)
    return np.concatenate([outputs[0], outputs[1, ::-1]], axis=-1)
