"""How sure the signatures are, and which other keys the piece may open in."""

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys.chain import state_chances
from midi2score.keys.guessing import Search
from midi2score.keys.line import SIGNATURES
from midi2score.keys.signatures import minor_share
from midi2score.model.columns import Floats
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.signatures import Key

MOST_RUNNERS_UP = 3
# The search is too sure of itself. These weigh the notes and the tolls; chosen on held-back scores.
NOTES_WEIGHT, TOLL_WEIGHT = 0.35, 0.5


def signature_chances(search: Search) -> Floats:
    """For each span, the chance that an editor would give it each of `SIGNATURES`."""
    costs = NOTES_WEIGHT * search.costs
    costs[0] += search.opening
    changes = search.moves + TOLL_WEIGHT * search.tolls[1:, None, None]
    chances = state_chances(costs, changes * (1 - np.eye(len(SIGNATURES))))
    return np.repeat(chances, search.lengths, 0)


def other_openings(chosen: Key, chances: Floats, sounds: Matrix) -> tuple[RunnerUp, ...]:
    """The likeliest keys but the chosen one, from the opening's `chances` of `SIGNATURES`."""
    keys: dict[Key, float] = {}
    for fifths, chance in zip(SIGNATURES.tolist(), chances.tolist(), strict=True):
        minor = minor_share(fifths, sounds)
        keys |= {Key(fifths): chance * (1 - minor), Key(fifths, "minor"): chance * minor}
    close = [RunnerUp(chance=c, key=key) for key, c in keys.items() if key != chosen and c >= CLOSE]
    return tuple(sorted(close, key=lambda other: -other.chance)[:MOST_RUNNERS_UP])
