"""Guess key signatures from the notes: the cheapest path through the key network's evidence."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys.line import SIGNATURES
from midi2score.keys.network import KeyEvidence
from midi2score.keys.spans import Spans
from midi2score.model.columns import Floats, Ints

# Costs are in nats. These were chosen on the validation scores; the tables are counts.
EVIDENCE_WEIGHT = 0.12  # of a span's log probability: neighbouring spans say much the same
LEAST_PROBABILITY = 0.01  # added to a span's probabilities, so that no span is sure
FEWEST_SPANS = 24  # a shorter piece counts as this many, or else the usual keys would always win
CHANGE_COST = -1.0  # below 0, as the counts and the network both charge for a change
OPENING_SPANS = 32  # that tell the mode of the opening
# After a correction: the spans that are a sample of its key, and that key's margin for each span.
CORRECTED_SPANS, CORRECTED_MARGIN = 8, 0.2
MOST_COST_OF_RETURN = 4.0  # for a change that follows a corrected change
LOCAL_SHARE = 0.8  # of the local keys in the evidence after a correction

# Judgements.
# Of an opening signature that has an enharmonic equivalent. The training scores hardly ever open in
# seven sharps, but sets of pieces in every key do.
SUREST_SIDE = 0.9
BARRED_COST = 100.0  # for a span, of a signature that is known to be wrong
ENHARMONIC_COST = 1.0  # for a span, of writing a corrected key on its other side
UNKNOWN = 99  # in place of a signature
FIFTHS_AWAY = np.array([0, 1, 2, 3, 4, 5, 0, -5, -4, -3, -2, -1])  # round the circle; 6 is neither


class KeySearch(NamedTuple):
    """The costs of each signature from each *point*: a span at which it may change."""

    points: Ints
    lengths: Ints  # in spans
    opening: Floats  # of each of `SIGNATURES`
    costs: Floats  # points x signatures
    moves: Matrix  # old x new
    change_costs: Floats  # added to a change at each point

    def signatures(self) -> Ints:
        """The signature of each span, on the cheapest path."""
        costs = np.vstack([self.costs[0] + self.opening, self.costs[1:]])
        totals = costs.sum(0)
        cheapest_change = self.change_costs.min() + self.moves[self.moves > 0].min()
        if totals.min() < costs.min(1).sum() + max(cheapest_change, 0):  # so no change can pay
            return np.full(self.lengths.sum(), SIGNATURES[totals.argmin()])
        return np.repeat(
            SIGNATURES[best_path(costs, self.moves, self.change_costs[1:])], self.lengths
        )


def free_search(evidence: KeyEvidence, spans: Spans) -> KeySearch:
    """By the notes alone. Where bars are known, the signature changes only at barlines."""
    points = np.flatnonzero(spans.downbeat) if spans.downbeat.any() else np.arange(len(spans))
    costs = _misfits(evidence.signatures, points)
    change_costs = CHANGE_COST - np.log(evidence.change[points] + 1e-9, dtype=np.float64)
    moves = load_weights("key_counts")["change_cost"][int(evidence.popular)]
    lengths = np.diff(points, append=len(spans))
    return KeySearch(points, lengths, _opening_costs(evidence), costs, moves, change_costs)


def bound_search(
    search: KeySearch, evidence: KeyEvidence, known: Ints, corrected: Mapping[int, int]
) -> KeySearch:
    """The search, held to each span's `known` signature and to those `corrected` at some points.

    A corrected signature holds until the music leaves it. Among known signatures, the only way
    out is back to the known one.
    """
    points, lengths = search.points, search.lengths
    known, costs, change_costs = known[points], search.costs.copy(), search.change_costs.copy()
    barred = (known != UNKNOWN)[:, None] & (known[:, None] != SIGNATURES)
    starts = np.flatnonzero(np.diff(known, prepend=known[0]))
    places = np.searchsorted(points, sorted(corrected)).tolist()
    for first, end in pairwise([*places, len(points)]):
        said = corrected[int(points[first])] + 7
        stop = min([end, *starts[starts > first]])
        costs[first:stop] = _after_correction(search, evidence, slice(first, stop), said)
        if first:  # so this editor does change the signature
            change_costs[first:stop] = np.minimum(change_costs[first:stop], MOST_COST_OF_RETURN)
        barred[first:stop, said] = False
        barred[first] = np.arange(len(SIGNATURES)) != said
    chosen = [*corrected.values()]
    enharmonic = np.isin(SIGNATURES % 12, np.mod(chosen, 12)) & ~np.isin(SIGNATURES, chosen)
    costs += lengths[:, None] * (BARRED_COST * barred + ENHARMONIC_COST * enharmonic)
    change_costs[starts] = change_costs[places] = CHANGE_COST
    return search._replace(costs=costs, change_costs=change_costs)


def _after_correction(search: KeySearch, evidence: KeyEvidence, rows: slice, said: int) -> Floats:
    """The costs of the points that follow a correction, to column `said`.

    The key network has been shown wrong here, so the local keys have a say too. The first spans
    are a sample of the corrected key, which beats its rival wherever the music is like them.
    Sections that the search had given other signatures keep their costs.
    """
    probabilities = (
        1 - LOCAL_SHARE
    ) * evidence.signatures + LOCAL_SHARE * evidence.local_signatures()
    points, lengths = search.points[rows], search.lengths[rows]
    costs = _misfits(probabilities, search.points)[rows]
    sampled = points < points[0] + CORRECTED_SPANS
    sample = costs[sampled].sum(0) / lengths[sampled].sum()
    rival = sample.argmin()
    fair = np.maximum(costs[:, said] - (sample[said] - sample[rival]) * lengths, costs[:, rival])
    costs[:, said] = np.minimum(costs[:, said], fair) - CORRECTED_MARGIN * lengths
    found = (search.signatures()[points] + 7) % 12
    elsewhere = (found != found[0]) & (found != said % 12)
    return np.where(elsewhere[:, None], search.costs[rows], costs)


def _misfits(probabilities: Matrix, points: Ints) -> Floats:
    """From each span's probabilities of 12 signatures to each point's costs of `SIGNATURES`."""
    weight = EVIDENCE_WEIGHT * max(1, FEWEST_SPANS / len(probabilities))
    misfit = -weight * np.log(probabilities + LEAST_PROBABILITY)
    costs: Floats = np.add.reduceat(misfit, points, dtype=np.float64)[:, SIGNATURES % 12]
    return costs


def opens_minor(evidence: KeyEvidence) -> bool:
    return bool(evidence.sounds[:OPENING_SPANS, 1::2].sum(1).mean() > 0.5)


def _opening_costs(evidence: KeyEvidence) -> Floats:
    """By mode, since editors write E flat minor far more often than G flat major.

    A piece whose keys *drift* to the sharp side of its signature is a little likelier in flats.
    """
    counts, minor = load_weights("key_counts"), int(opens_minor(evidence))
    usual, odds = counts["drift"][minor]
    drift = evidence.local_signatures().mean(0) @ np.roll(FIFTHS_AWAY, 6)
    costs = counts["opening_cost"][minor].astype(float)
    costs -= odds * (drift - usual) * SIGNATURES / 12 * (np.abs(SIGNATURES) == 6)
    enharmonic = np.concatenate([costs[12:], np.full(9, np.inf), costs[:3]])
    capped: Floats = np.minimum(costs, enharmonic + np.log(SUREST_SIDE / (1 - SUREST_SIDE)))
    return capped


def opening_probabilities(signature: Ints, search: KeySearch) -> Floats:
    """For each span in the opening signature, its probability against the one that sounds alike."""
    probabilities = np.exp(-search.opening)
    sure = (
        probabilities[signature[0] + 7] / probabilities[(SIGNATURES - signature[0]) % 12 == 0].sum()
    )
    return np.where(signature == signature[0], sure, 1.0)
