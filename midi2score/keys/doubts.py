"""How sure the signatures are, and which other keys the piece may open in."""

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys.chain import state_probabilities
from midi2score.keys.guessing import KeySearch
from midi2score.keys.line import SIGNATURES
from midi2score.keys.signatures import minor_share
from midi2score.model.columns import Floats
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.signatures import Key

MOST_RUNNERS_UP = 3
# The search is overconfident. These weigh the notes and the changes; chosen on validation scores.
NOTES_WEIGHT, CHANGE_WEIGHT = 0.35, 0.5


def signature_probabilities(search: KeySearch) -> Floats:
    """For each span, the probability that an editor would give it each of `SIGNATURES`."""
    costs = NOTES_WEIGHT * search.costs
    costs[0] += search.opening
    changes = search.moves + CHANGE_WEIGHT * search.change_costs[1:, None, None]
    probabilities = state_probabilities(costs, changes * (1 - np.eye(len(SIGNATURES))))
    return np.repeat(probabilities, search.lengths, 0)


def other_openings(chosen: Key, probabilities: Floats, sounds: Matrix) -> tuple[RunnerUp, ...]:
    """The likeliest keys but the chosen one, from the opening's `probabilities` of `SIGNATURES`."""
    keys: dict[Key, float] = {}
    for fifths, probability in zip(SIGNATURES.tolist(), probabilities.tolist(), strict=True):
        minor = minor_share(fifths, sounds)
        keys |= {Key(fifths): probability * (1 - minor), Key(fifths, "minor"): probability * minor}
    close = [
        RunnerUp(probability=c, key=key) for key, c in keys.items() if key != chosen and c >= CLOSE
    ]
    return tuple(sorted(close, key=lambda other: -other.probability)[:MOST_RUNNERS_UP])
