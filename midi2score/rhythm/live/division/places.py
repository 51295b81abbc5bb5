"""The places in a beat where a note may begin, and how often each pattern of them is written.

A *pattern* is the set of places that are struck strictly inside one beat. Patterns are counted
from the training scores, for one hand and for both together, and kept as a tree of their openings.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import load_weights
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.rhythm.live.positions import Pulse, nearest

_KINDS = (Pulse(1, compound=False), Pulse(1, compound=True))
# The places of a simple beat and then those of a compound one. Each kind ends on the next beat.
TICKS = np.concatenate([np.append(kind.phases, kind.beat) for kind in _KINDS])
COMPOUND = np.cumsum(TICKS == 0) > 1
BEAT_TICKS = np.array([kind.beat for kind in _KINDS])
_BEAT = BEAT_TICKS[COMPOUND.astype(int)]
SHARE = TICKS / _BEAT  # of the beat
DIVISION = _BEAT // np.gcd(TICKS, _BEAT)  # the fewest even parts of the beat that reach the place
INSIDE = (SHARE > 0) & (SHARE < 1)
# The network's name for each place.
PHASE_CLASS = np.concatenate(
    [kind.phase_classes.start + np.append(np.arange(len(kind.phases)), 0) for kind in _KINDS]
)
# Judgements: the counts that are lent to a rare opening, and to each step that was never seen.
LENT_COUNT, UNSEEN_COUNT = 6.0, 0.3


def place_of(ticks: Ints, compound: Ints) -> Ints:
    """The nearest place to so many plain ticks into a beat."""
    apart = 2 * TICKS.max()
    line = TICKS + apart * COMPOUND
    wanted = np.clip(ticks, 0, BEAT_TICKS[compound]) + apart * compound
    return nearest(line, wanted)


class Patterns(NamedTuple):
    """A state for each opening of a pattern. Costs are in nats.

    The first states stand for openings that were never seen, by their last place. Of those, the
    two for the beat itself serve as the empty opening.
    """

    after: Ints  # (states, places): the state that striking the place leads to
    step_cost: Floats  # (states, places)
    end_cost: Floats  # of striking no more

    def cost(self, struck: Bools, compound: Ints) -> Floats:
        """Of each beat's pattern, from (beats, places) and the kind of each beat."""
        state, total = place_of(0 * compound, compound), np.zeros(len(struck))
        for place in np.flatnonzero(struck.any(axis=0)):
            rows = np.flatnonzero(struck[:, place])
            total[rows] += self.step_cost[state[rows], place]
            state[rows] = self.after[state[rows], place]
        total += self.end_cost[state]
        return total


@cache
def patterns(whose: str) -> Patterns:
    """Those of one "hand", or of "both"."""
    weights = load_weights("live_patterns")
    # A row for each opening: the state before it, its last ticks, its kind, and its two counts.
    table, count = weights[whose], len(TICKS)
    before, ticks, compound = table[:, :3].astype(np.int64).T
    passing, ending = table[:, 3:].T
    last = np.append(np.arange(count), place_of(ticks, compound))
    after = np.tile(np.arange(count), (len(last), 1))
    after[before, last[count:]] = np.arange(count, len(last))
    seen = np.zeros((len(last), count + 1))
    seen[before, last[count:]], seen[count:, -1] = passing, ending
    seen[np.flatnonzero(TICKS == 0), -1] = weights[f"{whose}.empty"]

    # What follows each place, whatever came before it.
    onward = (TICKS[:, None] < TICKS) & (COMPOUND[:, None] == COMPOUND) & INSIDE
    usual = UNSEEN_COUNT * np.column_stack([onward, np.ones(count)])
    np.add.at(usual, last, seen)
    seen += LENT_COUNT * (usual / usual.sum(axis=1, keepdims=True))[last]
    costs = -np.log(np.maximum(seen / seen.sum(axis=1, keepdims=True), 1e-9))
    moves = onward[last]
    stay = np.arange(len(last))[:, None]
    return Patterns(np.where(moves, after, stay), costs[:, :-1] * moves, costs[:, -1])
