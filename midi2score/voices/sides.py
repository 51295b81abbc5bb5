"""Answer a question with two answers, such as "which hand?", for a whole passage at once.

The network says how each note leans, given the answers for the rows before it. The search tries
all of those, so a figure goes to one side whole, even where each of its notes alone is in doubt.
"""

from collections.abc import Iterator

import numpy as np

from midi2score.fitted.paths import Costs, best_sparse_path
from midi2score.model.columns import Floats, Ints
from midi2score.voices.network import SideBeliefs
from midi2score.voices.relations import REMEMBERED

ALONE_WEIGHT = 0.4  # of a note's odds alone, beside its odds in turn; chosen on held-back works
SURE_ODDS = 3.5  # log odds from which a note's answer stands, unless a doubtful one is near
ROWS_AT_ONCE = 256

# A state is the answers for the last rows, the latest in the lowest bit. There are two ways into
# it, by the answer that has just been forgotten.
_STATES = np.arange(1 << REMEMBERED)
_SOURCES = (np.column_stack([_STATES, _STATES + len(_STATES)])) >> 1
_SIGNS = (2 * (_STATES >> np.arange(REMEMBERED)[:, None] & 1) - 1).astype(np.float32)


def choose_sides(beliefs: SideBeliefs, sure: float = SURE_ODDS) -> Ints:
    """1 for a yes and 0 for a no."""
    sides = (beliefs.alone > 0).astype(np.int64)
    unsure = np.abs(beliefs.alone) < sure
    rows = np.flatnonzero(np.convolve(unsure, np.ones(2 * REMEMBERED + 1))[REMEMBERED:-REMEMBERED])
    if len(rows):
        path = best_sparse_path(np.zeros(len(_STATES)), _steps(beliefs, rows))
        sides[rows] = path.states[1:] & 1
    return sides


def _steps(beliefs: SideBeliefs, rows: Ints) -> Iterator[tuple[Ints, Costs]]:
    # After a stretch that was passed over, the state does not hold the rows before.
    earlier = np.append(np.arange(-REMEMBERED, 0), rows)[: len(rows)]
    follows = rows - earlier == REMEMBERED
    pull = beliefs.pull[rows] * follows[:, None]
    own = np.where(follows, beliefs.in_turn[rows], 2 * beliefs.alone[rows])
    for first in range(0, len(rows), ROWS_AT_ONCE):
        block = slice(first, first + ROWS_AT_ONCE)
        odds = pull[block] @ _SIGNS + own[block, None]
        costs = np.empty((*odds.shape, 2), np.float32)  # by the state before, and the answer
        costs[..., 0] = np.maximum(odds, 0) + np.log1p(np.exp(-np.abs(odds)))
        costs[..., 1] = costs[..., 0] - odds - ALONE_WEIGHT * beliefs.alone[rows[block], None]
        for step in costs.reshape(len(odds), 2, -1):
            yield _SOURCES, step.T


def chance_of_other(beliefs: SideBeliefs, sides: Ints) -> Floats:
    """For each note, the chance that the other answer is the right one."""
    chances: Floats = (1 - np.tanh(beliefs.alone.astype(float) * (sides - 0.5))) / 2
    return chances
