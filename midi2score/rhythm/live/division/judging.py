"""Choose among the readings of each beat. `training/division/judge.py` fits the judges.

The first judge sees each reading on its own. The second also sees how the rest of the piece is
read. A third weighs runs. Each is a sum of weighted evidence, plus one small hidden layer.
"""

import numpy as np

from midi2score.fitted.network import linear
from midi2score.fitted.weights import load_weights
from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import Features
from midi2score.rhythm.live.division.evidence import Cells, describe_alone
from midi2score.rhythm.live.division.repeats import Repeats
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.recounting import Choice, choose

RECOUNTS = 2
FIRST, SECOND, RUNS = "live_first_judge", "live_second_judge", "live_run_judge"


def judge(cells: Cells, heard: Predictions, *, steady: bool) -> tuple[Ints, Floats]:
    """Each strike's place, and the chance that it is the wrong one."""
    readings, repeats = cells.readings, Repeats(cells)
    alone = describe_alone(cells, heard, steady=steady)

    def price_again(choice: Choice) -> Floats:
        beside = repeats.describe(choice.chances[readings.rank, readings.span])
        return readings.by_span(price(SECOND, np.hstack([alone, beside])))

    choice = choose(readings.by_span(price(FIRST, alone)), price_again, RECOUNTS)
    place = readings.place[(readings.rank == choice.best[readings.span])[readings.reading]]
    agrees = readings.place == place[readings.strike]
    chance = choice.chances[readings.rank, readings.span][readings.reading]
    return place, np.bincount(readings.strike, chance * ~agrees).astype(float, copy=False)


def price(judge: str, evidence: Features) -> Floats:
    """The cost of each reading, in nats."""
    weights = load_weights(judge)
    scaled = (evidence - weights["mean"]) / weights["deviation"]
    hidden = np.maximum(linear(weights, "hidden", scaled), 0)
    return (linear(weights, "direct", scaled) + linear(weights, "cost", hidden))[:, 0].astype(float)
