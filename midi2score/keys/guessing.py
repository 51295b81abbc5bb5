"""Guess key signatures from the notes: the cheapest path through the key network's evidence."""

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys.line import SIGNATURES
from midi2score.keys.network import Evidence
from midi2score.keys.spans import Spans
from midi2score.model.columns import Floats, Ints

# Costs are in nats. These were chosen on the held-back scores; the tables are counts.
EVIDENCE_WEIGHT = 0.12  # of a span's log chance: neighbouring spans say much the same
LEAST_CHANCE = 0.01  # added to a span's chances, so that no span is sure
CHANGE_COST = -1.0  # below 0, as the counts and the network both charge for a change
OPENING_SPANS = 32  # that tell the mode of the opening
# Of an opening signature that has an enharmonic twin; a judgement. The training scores hardly ever
# open in seven sharps, but sets of pieces in every key do.
SUREST_SIDE = 0.9


def choose_signatures(evidence: Evidence, spans: Spans) -> Ints:
    """The signature of each span. Where bars are known, it changes only at barlines."""
    points = np.flatnonzero(spans.downbeat) if spans.downbeat.any() else np.arange(len(spans))
    misfit = -EVIDENCE_WEIGHT * np.log(evidence.signatures + LEAST_CHANCE)
    totals = np.add.reduceat(misfit, points, dtype=np.float64)[:, SIGNATURES % 12]
    totals[0] += _opening_cost(evidence)
    tolls = CHANGE_COST - np.log(evidence.change[points] + 1e-9)
    moves = load_weights("key_counts")["change_cost"][int(evidence.popular)]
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
    sure = min(chances[signature[0] + 7] / alike, SUREST_SIDE) if abs(signature[0]) >= 5 else 1
    return np.where(signature == signature[0], sure, 1.0)
