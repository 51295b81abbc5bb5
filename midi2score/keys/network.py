"""The key network: the probabilities of each span's local key and signature."""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import convolve_circle, linear, logistic, softmax
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys.spans import Spans, span_features
from midi2score.model.columns import Floats, Ints

SPANS_AT_ONCE, SPANS_OF_CONTEXT = 2048, 64


class KeyEvidence(NamedTuple):
    """What the key network finds. Each table of probabilities has a row for each span."""

    sounds: Matrix  # of the 24 local keys, numbered as `line.KEY_SOUND`
    signatures: Matrix  # of the 12 signatures, counted in sharps modulo 12
    change: Matrix  # that a new signature starts here
    popular: bool  # whether the whole piece is likelier to be popular music than classical

    def local_signatures(self) -> Matrix:
        """The probabilities of the signature that each span's local key would have by itself."""
        return self.sounds[:, ::2] + np.roll(self.sounds[:, 1::2], -3, 1)


def weigh_evidence(pitch: Ints, onset: Floats, duration: Floats, spans: Spans) -> KeyEvidence:
    """Run the key network over notes sorted by onset."""
    cells = span_features(pitch, onset, duration, spans)
    weights, blocks, styles = load_weights("keys"), [], []
    for first in range(0, len(spans), SPANS_AT_ONCE):
        lead = min(first, SPANS_OF_CONTEXT)
        seen = cells[first - lead : first + SPANS_AT_ONCE + SPANS_OF_CONTEXT]
        state = convolve_circle(weights, "body", seen)[lead : lead + SPANS_AT_ONCE]
        blocks.append(linear(weights, "heads", state))
        styles.append(logistic(linear(weights, "popular", state.mean(1))))
    scores = np.concatenate(blocks)
    # Music in no key is written with no signature, which no weights shared by all keys can say.
    keyless = logistic(scores[..., 4].mean(1))
    signatures = (1 - keyless[:, None]) * softmax(scores[..., 2])
    signatures[:, 0] += keyless
    change = logistic(np.logaddexp.reduce(scores[..., 3], 1))
    popular = bool(np.concatenate(styles).mean() > 0.5)
    return KeyEvidence(softmax(scores[..., :2].reshape(-1, 24)), signatures, change, popular)
