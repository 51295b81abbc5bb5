"""The steps on which onsets may be written, and which of them `--grid` and `--tuplets` allow.

Steps come in *families*: plain values, triplets, quintuplets and so on. Costs are in nats, and are
judgements.
"""

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import QUARTER
from midi2score.options import Options

# For each family, its steps as divisions of the quarter note, with their costs.
STEP_COSTS = {
    1: {1: 0.0, 2: 0.7, 4: 1.6, 8: 4.0, 16: 6.5, 32: 9.5},
    3: {1: 0.0, 3: 0.9, 6: 2.2, 12: 4.5, 24: 8.0},
    5: {1: 0.0, 5: 1.5, 10: 3.5, 20: 6.0},
    7: {1: 0.0, 7: 1.9, 14: 4.0},
    9: {1: 0.0, 9: 2.2, 18: 5.0},
}
TUPLETS = {3: {3, 6}, 5: {5}, 7: {7}, 9: {9}}  # the names under which a user allows each family


def allowed_steps(options: Options) -> Floats:
    """The steps, in ticks, whose multiples the user's grid and tuplets allow."""
    return steps_with_costs(options)[0]


def steps_with_costs(options: Options) -> tuple[Floats, Floats, list[int]]:
    """The allowed steps in ticks, their costs and their families."""
    grid = options.grid or 0
    rows = [
        (max(QUARTER / division, grid if family == 1 or division == 1 else 0), cost, family)
        for family, costs in STEP_COSTS.items()
        if family == 1 or options.tuplets is None or TUPLETS[family] & options.tuplets
        for division, cost in costs.items()
        if division == 1 or QUARTER / division > grid / 2
    ]
    steps, costs, owners = zip(*rows, strict=True)
    return np.array(steps), np.array(costs), list(owners)


def is_allowed(ticks: Floats | Ints, options: Options) -> Bools:
    """Whether each of those ticks since a beat is a multiple of an allowed step."""
    allowed: Bools = (ticks[..., None] % allowed_steps(options) == 0).any(axis=-1)
    return allowed


def coarsened(ticks: Floats, options: Options) -> Floats:
    """Ticks since a downbeat, on the user's grid. Tuplets that are long enough stay as they are."""
    grid = options.grid or 1
    return np.where(is_allowed(ticks, options), ticks, np.ceil(ticks / grid - 0.5) * grid)
