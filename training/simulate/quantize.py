"""Labels for real playing of which only the beats are known."""

from collections.abc import Mapping

import numpy as np

# Judgements.
USUAL_ERROR_SECONDS = 0.025
HABIT = 3.0  # the weight of how seldom the player chooses a division
SHARED_PLACE_COST = 12.0


def quantized(
    played: np.ndarray,
    period: float,
    division_costs: Mapping[int, float],
    *,
    one_line: bool = False,
) -> np.ndarray:
    """In beats. Each beat takes the division that fits best, and leans to those of the others.

    `division_costs` are in squared usual errors. The notes of `one_line` seldom share a place.
    """
    beat = (played + (0.12 if one_line else 0.06)).astype(int)
    divisions = np.array(list(division_costs))
    places = np.round(played[:, None] * divisions) / divisions
    errors = np.minimum(((places - played[:, None]) * period / USUAL_ERROR_SECONDS) ** 2 / 2, 8)
    if one_line:
        errors = errors / 4 + SHARED_PLACE_COST * (np.diff(places, axis=0, prepend=-1) == 0)
        errors += (
            SHARED_PLACE_COST
            * (places > beat[:, None] + 0.99)
            * (np.diff(played, append=np.inf) < 0.3)[:, None]
        )
    costs = np.tile(list(division_costs.values()), (beat.max() + 1, 1))
    np.add.at(costs, beat, errors)
    habits = np.bincount(costs.argmin(axis=1), minlength=len(divisions)) + 1
    rarity = np.log(habits[1:].max() / habits) * (divisions > 2)
    chosen = (costs + HABIT * rarity).argmin(axis=1)
    return places[np.arange(len(played)), chosen[beat]]
