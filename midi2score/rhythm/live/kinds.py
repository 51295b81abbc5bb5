"""Choose between beats that divide in two and beats that divide in three.

Where that is in doubt the music is heard both ways, and each passage keeps the hearing which, with
its best form, is the likelier.
"""

from functools import lru_cache

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.model.columns import Floats
from midi2score.model.signatures import Metre
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.forms import Demands, possible_forms
from midi2score.rhythm.live.hearing import (
    Hearing,
    hear_in_kind,
    hear_unaided,
    kind_chances,
    spliced,
)
from midi2score.rhythm.live.judging import PASSAGE_EVENTS, describe_hearing, form_costs, price
from midi2score.rhythm.live.network import RhythmNetwork

# Judgements.
LEAST_CHANCE = 0.05  # of a kind of beat, through some passage, for it to be tried
CHANGE_COST = 600.0  # against the costs of the events


# The last performance's answers are kept, since a correction of its bars seldom changes them.
@lru_cache(maxsize=2)
def hear(network: RhythmNetwork, metres: tuple[Metre, ...], stated: float | None) -> Hearing:
    """The music is in some of the `metres`, and a beat lasts about the seconds `stated`, if any."""
    hearings = rival_hearings(network, metres, stated)
    if len(hearings) == 1:
        return hearings[0]
    seconds, demands = network.events.seconds, Demands(allowed=metres)
    costs = np.column_stack([_costs(hearing, seconds, demands) for hearing in hearings])
    return spliced(hearings, best_path(costs, CHANGE_COST * (1 - np.eye(2))))


def rival_hearings(
    network: RhythmNetwork, metres: tuple[Metre, ...], stated: float | None
) -> list[Hearing]:
    """One for each kind of beat that is worth trying."""
    # A quick bar of three may be heard as one compound beat.
    if not stated and any(metre.upper == 3 for metre in metres):
        metres = (*metres, Metre(6, 8))
    kinds = kind_chances(hear_unaided(network, stated), metres)
    likely = local_mean(kinds, PASSAGE_EVENTS).max(axis=0) > LEAST_CHANCE
    return [hear_in_kind(network, bool(kind), stated) for kind in np.flatnonzero(likely)]


def _costs(hearing: Hearing, seconds: Floats, demands: Demands) -> Floats:
    """For each event."""
    by_form = form_costs(hearing, possible_forms(demands), demands)[hearing.step]
    best: Floats = local_mean(by_form, 2 * PASSAGE_EVENTS).min(axis=1)
    return best + price(describe_hearing(hearing, seconds))
