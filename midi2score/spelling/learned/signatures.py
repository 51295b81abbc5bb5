"""Find key signatures: the key network weighs the evidence, and a shortest path picks them."""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import Matrix, linear
from midi2score.model.columns import Floats, Ints
from midi2score.spelling.learned.line import SIGNATURES
from midi2score.spelling.learned.spans import Spans, span_features
from midi2score.spelling.learned.trunk import fitted, softmax, trunk

# Costs are in nats. These were chosen on the held-back scores; the tables in priors.npz are counts.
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
    blocks = []
    for first in range(0, len(spans), SPANS_AT_ONCE):
        lead = min(first, SPANS_OF_CONTEXT)
        state = trunk("keys")(cells[first - lead : first + SPANS_AT_ONCE + SPANS_OF_CONTEXT])
        blocks.append(linear(fitted("keys"), "heads", state[lead : lead + SPANS_AT_ONCE]))
    scores = np.concatenate(blocks)
    # Music in no key is written with no signature, which no weights shared by all keys can say.
    keyless = _logistic(scores[..., 4].mean(1))
    signatures = (1 - keyless[:, None]) * softmax(scores[..., 2])
    signatures[:, 0] += keyless
    change = _logistic(np.logaddexp.reduce(scores[..., 3], 1))
    return Evidence(softmax(scores[..., :2].reshape(-1, 24)), signatures, change)


def _logistic(scores: Matrix) -> Matrix:
    return np.exp(-np.logaddexp(0, -scores))


def choose_signatures(evidence: Evidence, spans: Spans) -> Ints:
    """The signature of each span. Where bars are known, it changes only at barlines."""
    priors = fitted("priors")
    points = np.flatnonzero(spans.downbeat) if spans.downbeat.any() else np.arange(len(spans))
    misfit = -EVIDENCE_WEIGHT * np.log(evidence.signatures + LEAST_CHANCE)
    totals = np.add.reduceat(misfit, points, dtype=np.float64)[:, SIGNATURES % 12]
    totals[0] += _opening_cost(evidence)
    tolls = CHANGE_COST - np.log(evidence.change[points] + 1e-9)
    path = _cheapest_path(totals, priors["change_cost"], tolls)
    return np.repeat(SIGNATURES[path], np.diff(points, append=len(spans)))


def opens_minor(evidence: Evidence) -> bool:
    return bool(evidence.sounds[:OPENING_SPANS, 1::2].sum(1).mean() > 0.5)


def _opening_cost(evidence: Evidence) -> Matrix:
    """By mode, since editors tend to write F sharp major but E flat minor."""
    cost: Matrix = fitted("priors")["opening_cost"][int(opens_minor(evidence))]
    return cost


def _cheapest_path(costs: Floats, change_cost: Matrix, tolls: Floats | Matrix) -> Ints:
    """The states of least total cost, by Viterbi's method.

    Row t pays `costs[t, state]`. Entering it in a new state pays `change_cost[old, new]` and
    `tolls[t]` too.
    """
    totals, changes = costs.copy(), change_cost.astype(np.float64)
    for before, now, toll in zip(totals, totals[1:], tolls[1:].tolist(), strict=False):
        now += np.minimum(before, (before[:, None] + changes).min(0) + toll)
    state = int(totals[-1].argmin())
    path = [state]
    for before, toll in zip(totals[-2::-1], tolls[:0:-1].tolist(), strict=True):
        if before[state] > before.min() + toll:
            arrivals = before + changes[:, state]
            if before[state] > arrivals.min() + toll:
                state = int(arrivals.argmin())
        path.append(state)
    return np.array(path[::-1])


def opening_chances(signature: Ints, evidence: Evidence) -> Floats:
    """For each span in the opening signature, its chance against the one that sounds alike.

    Nothing in the notes tells six sharps from six flats: only the counts can.
    """
    chances = np.exp(-_opening_cost(evidence).astype(float))
    alike = chances[(SIGNATURES - signature[0]) % 12 == 0].sum()
    return np.where(signature == signature[0], chances[signature[0] + 7] / alike, 1)
