"""Run the network that finds the rhythm of live playing. `training/live/fit.py` fits it.

Convolutions describe each event among its neighbours; then layers of long short-term memory carry
the beat forwards and backwards. A piece is read in overlapping windows as long as those that the
network was fitted to, so time and memory grow in step with its length.
"""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from midi2score.fitted.network import convolve, linear, log_softmax, recur
from midi2score.fitted.weights import Matrix, Weights, load_weights
from midi2score.model.columns import Floats, Ints
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.features import describe
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.positions import GAPS, HEADS, nearest

WINDOW = 256  # events
HOP = 144
WINDOWS_AT_ONCE = 24


@dataclass(frozen=True, eq=False)
class Predictions:
    """Log probabilities: a row for each event, and a column for each answer of `HEADS`."""

    gap: Matrix  # from the event before
    phase: Matrix
    beat: Matrix
    period: Matrix
    role: Matrix

    def gap_doubts(self, gaps: Ints) -> Floats:
        """For each event, the chance that it is not so many plain ticks after the one before."""
        chance: Floats = np.exp(self.gap[np.arange(len(gaps)), nearest(GAPS, gaps)], dtype=float)
        chance[0] = 1
        return 1 - chance

    def take(self, rows: slice) -> "Predictions":
        return Predictions(*(getattr(self, head)[rows] for head in HEADS))


class RhythmNetwork:
    """The network on one performance. Ask it again whenever there are better hints.

    Two that hear the same playing are equal.
    """

    def __init__(self, events: Events, pedal: Floats) -> None:
        self.events, self.pedal = events, pedal
        notes, digest = events.notes, hashlib.sha256(pedal.tobytes())
        for column in ("onset_seconds", "release_seconds", "pitch", "velocity", "track", "drum"):
            digest.update(getattr(notes, column).tobytes())
        self._digest = digest.digest()

    def __hash__(self) -> int:
        return hash(self._digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RhythmNetwork) and self._digest == other._digest

    @cached_property
    def _features(self) -> Matrix:
        return describe(self.events, self.pedal)

    def predict(self, hints: Hints) -> Predictions:
        weights, count = load_weights("live_rhythm"), len(self.events)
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
        return Predictions(*map(log_softmax, heads))


def _answer(weights: Weights, state: Matrix) -> Matrix:
    """From (steps, windows, width) to (steps, windows, answers)."""
    state = recur(weights, "memory", state)
    return linear(weights, "answers", state + np.maximum(linear(weights, "hidden", state), 0))
