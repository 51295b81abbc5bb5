"""Give each note of a passage a binary label, such as left hand or right, in one search.

The network says how each note leans, given the labels for the rows before it. The search tries
all of those, so a figure gets one label whole, even where each of its notes alone is in doubt.
"""

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats, Ints
from midi2score.voices.network import Odds
from midi2score.voices.relations import REMEMBERED

ALONE_WEIGHT = 0.4  # of a note's odds alone, beside its odds in turn; chosen on held-out works
SURE_ODDS = 3.5  # log odds from which a note's label stands, unless a doubtful one is near

# A state is the labels for the last rows, the latest in the highest bit.
_STATES = 1 << REMEMBERED
_SIGNS = (2 * (np.arange(_STATES) >> np.arange(REMEMBERED)[::-1, None] & 1) - 1).astype(np.float32)


def choose_labels(odds: Odds, lean: Floats | None = None, sure: float = SURE_ODDS) -> Ints:
    """1 for a yes and 0 for a no. `lean` is what a yes gains besides, in nats."""
    lean = np.zeros(len(odds.alone)) if lean is None else lean
    labels = (odds.alone > 0).astype(np.int64)
    unsure = (np.abs(odds.alone) < sure) | (lean != 0)
    if unsure.any():
        near = np.convolve(unsure, np.ones(2 * REMEMBERED + 1))[REMEMBERED:-REMEMBERED]
        rows = np.flatnonzero(near)
        labels[rows] = _cheapest(_costs(odds, lean[rows], rows))
    return labels


def _costs(odds: Odds, lean: Floats, rows: Ints) -> Matrix:
    """(rows, the label, the state before)."""
    # After a stretch that was passed over, the state does not hold the rows before.
    earlier = np.append(np.arange(-REMEMBERED, 0), rows)[: len(rows)]
    follows = rows - earlier == REMEMBERED
    own = np.where(follows, odds.in_turn[rows], 2 * odds.alone[rows])
    in_turn = (odds.pull[rows] * follows[:, None]) @ _SIGNS + own[:, None]
    gain = (ALONE_WEIGHT * odds.alone[rows] + lean).astype(np.float32)[:, None]
    no = np.maximum(in_turn, 0) + np.log(1 + np.exp(-np.abs(in_turn)))
    return np.stack([no + np.maximum(gain, 0), no - in_turn - np.minimum(gain, 0)], axis=1)


def _cheapest(costs: Matrix) -> list[int]:
    """Viterbi's method, which turns the costs into totals.

    Two neighbouring states differ only in the label that is about to be forgotten, so a step
    needs no table of sources, and is several times quicker than one of `best_sparse_path`.
    """
    totals, ways = np.zeros(_STATES, np.float32), costs.reshape(len(costs), _STATES, 2)
    for step, from_no, from_yes in zip(costs, ways[..., 0], ways[..., 1], strict=True):
        step += totals
        np.minimum(from_no, from_yes, out=totals)
    state, labels = int(totals.argmin()), []
    for row in range(len(costs) - 1, -1, -1):
        labels.append(2 * state // _STATES)
        state = 2 * state % _STATES + (ways.item(row, state, 1) < ways.item(row, state, 0))
    return labels[::-1]


def probability_of_other(odds: Odds, labels: Ints) -> Floats:
    """For each note, the probability that the other label is the right one."""
    probabilities: Floats = (1 - np.tanh(odds.alone.astype(float) * (labels - 0.5))) / 2
    return probabilities
