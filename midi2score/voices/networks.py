"""Run the two fitted networks: `hands` over a whole part, and `lines` over one staff.

`training/voices.py` fits them.
"""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from midi2score.fitted.network import Matrix, convolve, linear, load_weights, log_softmax
from midi2score.model.columns import Bools, Ints
from midi2score.voices import features
from midi2score.voices.passage import Passage, Setting

IMPOSSIBLE = -1e4  # a log probability


def weights_path(network: str) -> Path:
    return Path(__file__).with_name(f"{network}.npz")


def lower_staff_odds(notes: Passage, setting: Setting) -> Matrix:
    """For each note, the log odds that it is on the lower staff."""
    weights = load_weights(weights_path("hands"))
    before = features.Neighbours(notes, setting, -1)
    state = convolve(weights, "body", features.note_features(notes, setting, before, -1))
    return linear(weights, "lower", state)[:, 0]


@dataclass(frozen=True, eq=False)
class Beliefs:
    """What the network makes of each note of a staff."""

    voices: Matrix  # (notes, 4): log probabilities
    same_voice: Matrix  # (notes, neighbours): log odds of sharing a voice with each row before it
    values: Ints  # (notes, choices): ticks
    value_scores: Matrix  # (notes, choices): log probabilities

    def without(self, choices: Bools) -> "Beliefs":
        """The beliefs with some values ruled out."""
        scores = np.where(choices, np.float32(IMPOSSIBLE), self.value_scores)
        return replace(self, value_scores=scores)


def staff_beliefs(notes: Passage, setting: Setting, staff: int) -> Beliefs:
    """`staff` is 0 or 1 of a grand staff, and -1 for an instrument's only staff."""
    weights = load_weights(weights_path("lines"))
    before = features.Neighbours(notes, setting, -1)
    state = convolve(weights, "body", features.note_features(notes, setting, before, staff))

    hidden = linear(weights, "pair", features.pair_features(before))
    hidden += linear(weights, "earlier", state)[before.rows]
    hidden += linear(weights, "later", state)
    same_voice = linear(weights, "same", np.maximum(hidden, 0, out=hidden))[..., 0].T

    values = features.possible_values(notes, setting)
    rows, columns = features.distinct(values)
    choices = features.value_features(notes, setting, rows, values[rows, columns])
    hidden = linear(weights, "choice", choices)
    hidden += linear(weights, "note", state)[rows]
    scores = np.full(values.shape, IMPOSSIBLE, np.float32)
    taste = linear(weights, "taste", state)[rows]
    scores[rows, columns] = np.einsum("ij,ij->i", np.maximum(hidden, 0, out=hidden), taste)
    voices = log_softmax(linear(weights, "voice", state))
    return Beliefs(voices, same_voice, values, log_softmax(scores))
