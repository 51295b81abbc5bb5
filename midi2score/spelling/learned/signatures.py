"""Find key signatures: the key network weighs the evidence, and a shortest path picks them."""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import convolve_circle, linear, logistic, softmax
from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.model.columns import Floats, Ints
from midi2score.spelling.learned.line import SIGNATURES
from midi2score.spelling.learned.spans import Spans, span_features

# Costs are in nats. These were chosen on the held-back scores; the tables are counts.
EVIDENCE_WEIGHT = 0.12  # of a span's log chance: neighbouring spans say much the same
LEAST_CHANCE = 0.01  # added to a span's chances, so that no span is sure
CHANGE_COST = -1.0  # below 0, as the counts and the network both charge for a change
OPENING_SPANS = 32  # that tell the mode of the opening

SPANS_AT_ONCE, SPANS_OF_CONTEXT = 2048, 64


class Evidence(NamedTuple):
    """The key network's chances, with a row for each span."""

    sounds: Matrix  # of the 24 local keys, numbered as `line.KEY_SOUND`
    signatures: Matrix  # of the 12 signatures, counted in sharps modulo 12
    change: Matrix  # that a new signature starts here


def weigh_evidence(pitch: Ints, onset: Floats, duration: Floats, spans: Spans) -> Evidence:
    """Run the key network over notes sorted by onset."""
    cells = span_features(pitch, onset, duration, spans)
    weights, blocks = load_weights("keys"), []
    for first in range(0, len(spans), SPANS_AT_ONCE):
        lead = min(first, SPANS_OF_CONTEXT)
        seen = cells[first - lead : first + SPANS_AT_ONCE + SPANS_OF_CONTEXT]
        state = convolve_circle(weights, "body", seen)
        blocks.append(linear(weights, "heads", state[lead : lead + SPANS_AT_ONCE]))
    scores = np.concatenate(blocks)
    # Music in no key is written with no signature, which no weights shared by all keys can say.
    keyless = logistic(scores[..., 4].mean(1))
    signatures = (1 - keyless[:, None]) * softmax(scores[..., 2])
    signatures[:, 0] += keyless
    change = logistic(np.logaddexp.reduce(scores[..., 3], 1))
    return Evidence(softmax(scores[..., :2].reshape(-1, 24)), signatures, change)


def choose_signatures(evidence: Evidence, spans: Spans) -> Ints:
    """The signature of each span. Where bars are known, it changes only at barlines."""
    points = np.flatnonzero(spans.downbeat) if spans.downbeat.any() else np.arange(len(spans))
    misfit = -EVIDENCE_WEIGHT * np.log(evidence.signatures + LEAST_CHANCE)
    totals = np.add.reduceat(misfit, points, dtype=np.float64)[:, SIGNATURES % 12]
    totals[0] += _opening_cost(evidence)
    tolls = CHANGE_COST - np.log(evidence.change[points] + 1e-9)
    moves = load_weights("key_counts")["change_cost"] * (SIGNATURES[:, None] != SIGNATURES)
    path = best_path(totals, moves, tolls[1:])
    return np.repeat(SIGNATURES[path], np.diff(points, append=len(spans)))


def opens_minor(evidence: Evidence) -> bool:
    return bool(evidence.sounds[:OPENING_SPANS, 1::2].sum(1).mean() > 0.5)


def _opening_cost(evidence: Evidence) -> Matrix:
    """By mode, since editors tend to write F sharp major but E flat minor."""
    cost: Matrix = load_weights("key_counts")["opening_cost"][int(opens_minor(evidence))]
    return cost


def opening_chances(signature: Ints, evidence: Evidence) -> Floats:
    """For each span in the opening signature, its chance against the one that sounds alike.

    Nothing in the notes tells six sharps from six flats: only the counts can.
    """
    chances = np.exp(-_opening_cost(evidence).astype(float))
    alike = chances[(SIGNATURES - signature[0]) % 12 == 0].sum()
    return np.where(signature == signature[0], chances[signature[0] + 7] / alike, 1)
