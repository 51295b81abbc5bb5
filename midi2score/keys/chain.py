"""Sum over all the paths of a chain whose state is a home, a side and a signature.

The home never changes. A step keeps the signature or changes it, and either way may change side.
"""

from typing import Any, NamedTuple

import numpy as np

from midi2score.model.columns import Floats

TINY = 1e-200  # keeps some path alive, however dear


class Chain(NamedTuple):
    """Costs in nats: arrays when spelling, tensors when training."""

    states: Any  # steps x homes x sides x signatures
    keep: Any  # steps x new side x old side, of entering a step with the same signature
    change: Any  # the same, with another signature
    signatures: Any  # old x new, added to `change`; its diagonal is not used


class Paths:
    """The forward and backward sums, scaled at each step."""

    def __init__(self, chain: Chain) -> None:
        least = chain.states.min(axis=(1, 2, 3), keepdims=True).astype(float)
        weights = np.exp(least - chain.states) + TINY
        self.keep, self.change = np.exp(-chain.keep), np.exp(-chain.change)
        self.signatures = np.exp(-chain.signatures) * (1 - np.eye(len(chain.signatures)))
        forward, backward, scale = weights.copy(), np.ones_like(weights), np.ones(len(weights))
        for step, now in enumerate(forward):
            if step:
                before = forward[step - 1]
                now *= self.keep[step] @ before + self.change[step] @ before @ self.signatures
            scale[step] = now.sum()
            now /= scale[step]
        self.ahead = weights / scale[:, None, None, None]  # from entering each state to the end
        for step in range(len(weights) - 1, 0, -1):
            ahead = self.ahead[step]
            ahead *= backward[step]
            backward[step - 1] = (
                self.keep[step].T @ ahead + self.change[step].T @ ahead @ self.signatures.T
            )
        self.forward = forward
        self.chances: Floats = forward * backward  # of each state at each step
