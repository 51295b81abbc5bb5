"""What the decoder makes of each played note."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats, Ints
from midi2score.network.encoder import Outputs, probabilities


class Labelled(NamedTuple):
    """By the rows of the network's input."""

    onset: Ints  # ticks
    doubt: Floats  # the probability that the gap before it is another
    role: Matrix  # probabilities
    swing: Matrix  # the probability that the music swings
    left: Matrix  # the log odds of the left hand
    value: Matrix  # the log probabilities of `labels.VALUES`
    scale: Floats  # the written ticks in a plain one

    @classmethod
    def of(cls, outputs: Outputs, scale: float | Floats) -> "Labelled":
        """With no onsets yet."""
        zeros, hand = np.zeros(len(outputs["gap"])), outputs["hand"].astype(np.float32)
        return cls(
            zeros.astype(np.int64),
            zeros,
            probabilities(outputs, "role"),
            probabilities(outputs, "swing")[:, 1],
            hand[:, 1] - hand[:, 0],
            outputs["value"].astype(np.float32),
            zeros + scale,
        )

    @classmethod
    def join(cls, parts: Sequence["Labelled"]) -> "Labelled":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))
