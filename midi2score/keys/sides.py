"""Choose the enharmonic side of each passage: G sharp major or A flat major.

Each span's local key is known by its sound, which leaves two ways to write it. Two small networks,
trained on editors' choices, give the cost of each side of a run of spans and each step to the
next run. The probability of a side is summed over all ways through the piece.
"""

import numpy as np

from midi2score.fitted.network import linear
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys import line
from midi2score.keys.chain import state_probabilities
from midi2score.keys.network import KeyEvidence
from midi2score.keys.side_features import NEAR_SIGNATURE, Runs, describe_runs
from midi2score.model.columns import Floats, Ints

# Judgements.
PLAIN_FIFTHS = 4  # no side is in doubt if all keys are this near to C and to their signatures
# Nats for a span, of writing a key that is near a printed signature on the other side. The trained
# costs alone are too weak to prevent it when the signature is a rare one.
DEFIANCE_COST = 3.0


def choose_sides(
    evidence: KeyEvidence,
    shares: Matrix,
    signature: Ints,
    *,
    printed: bool,
    extra_costs: Floats | None = None,
) -> tuple[Ints, Floats]:
    """Each span's local key, as a row of `line.KEY_FIFTHS`, and the probability of that side.

    `shares` are from `class_shares`. A signature that will be `printed` counts for more than one
    that is only a guess. `extra_costs` are by span and side.
    """
    if extra_costs is None and (plain := plain_keys(evidence, signature)) is not None:
        return plain, np.ones(len(plain))
    runs = describe_runs(evidence, shares, signature, printed=printed)
    costs, moves = _costs(runs)
    if printed:
        away = line.KEY_FIFTHS[runs.rows] - signature[runs.firsts, None]
        costs += DEFIANCE_COST * runs.lengths[:, None] * (np.abs(away[:, ::-1]) <= NEAR_SIGNATURE)
    if extra_costs is not None:
        costs += np.add.reduceat(extra_costs, runs.firsts)
    probabilities = state_probabilities(costs, moves)
    key = runs.rows[np.arange(len(probabilities)), probabilities.argmax(1)]
    return np.repeat(key, runs.lengths), np.repeat(probabilities.max(1), runs.lengths)


def plain_keys(evidence: KeyEvidence, signature: Ints) -> Ints | None:
    """Each span's local key, if none is remote enough for its side to be in doubt."""
    rows = line.both_sides(evidence.sounds.argmax(1))
    plainest = np.where(line.KEY_FIFTHS[rows[:, 0]] < -6, rows[:, 1], rows[:, 0])
    fifths = line.KEY_FIFTHS[plainest]
    remote = np.abs([fifths, signature, fifths - signature]).max() > PLAIN_FIFTHS
    return None if remote else plainest


def _costs(runs: Runs) -> tuple[Floats, Matrix]:
    """Of each side of each run, and of each step. A side is paid for once and for each span."""
    weights = load_weights("sides")

    def cost(name: str, features: Matrix) -> Matrix:
        hidden = np.maximum(linear(weights, f"{name}.entry", features), 0)
        return linear(weights, f"{name}.direct", features) + linear(weights, f"{name}.exit", hidden)

    sides = cost("sides", runs.sides)
    costs = sides[..., 0] + sides[..., 1] * runs.lengths[:, None] / 4
    return costs, cost("steps", runs.steps)[..., 0]


def class_shares(pitch: Ints, span: Ints) -> Matrix:
    """The share of each span's notes at each place on the circle of fifths."""
    counts = np.bincount(12 * span + line.circle(pitch), minlength=12 * (span[-1] + 1))
    table = counts.reshape(-1, 12).astype(np.float32)
    shares: Matrix = table / table.sum(1, keepdims=True)
    return shares
