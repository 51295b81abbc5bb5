"""Weigh the network's beliefs with how each kind of touch is written, and with what was asked.

Costs are in nats.
"""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.evident import TOLERANCE, evident_values
from midi2score.voices.labelling import choose_labels
from midi2score.voices.lines import Costs, Lines, choose_lines
from midi2score.voices.network import Beliefs, ValueBeliefs
from midi2score.voices.relations import HAND_GAP, Relations

RARE_TUPLETS = 0.02  # of the onsets: with fewer, a release alone opens no tuplet; a judgement
# For a value that goes against the passage's pattern of rests; chosen on held-out works.
PATTERN_COST = 2.0
LENGTHENING_COST = 4.0  # for a value that outlasts a sequencer's note; likewise
LIVE_COSTS = Costs(rest=1.0, voice=(0.3, 0.6))  # a judgement
# With a `plain` touch rests and voices cost more: above all in the left hand, and where the pedal
# holds the notes anyway. Judgements.
PLAIN_COSTS = Costs(rest=1.5, voice=(1.5, 3.0))
PEDALLED_COSTS = Costs(rest=1.5, voice=(2.0, 8.0))
# There a rest costs more again, after a note that sounds for most of the time until the next.
HEARD_SHARE, SHORT_REST_COST, PEDALLED_REST_COST = 0.55, 3.0, 10.0


def write_lines(notes: Relations, beliefs: Beliefs, most: int, steps: Floats | None) -> Lines:
    """Each note's voice, below `most`, and its value, which ends on one of `steps` if given."""
    touch = notes.touch
    exact = not touch.by_hand and steps is None
    settled = evident_values(notes.notes, notes.bars, touch, grand=False) if exact else None
    voices, values = beliefs.voices(), _allowed(beliefs.values(settled), notes, steps)
    if touch.by_hand:
        values = _in_pattern(values, notes, choose_labels(beliefs.odds("rest")))
    else:
        values = _true_to_length(values, notes)
    costs = LIVE_COSTS if touch.live else Costs()
    if touch.plain:
        values = _without_unheard_rests(values, notes)
        costs = PEDALLED_COSTS if notes.notes.pedalled.mean() > 0.5 else PLAIN_COSTS
    return choose_lines(notes, voices, values, most, costs)


def _allowed(values: ValueBeliefs, notes: Relations, steps: Floats | None) -> ValueBeliefs:
    """Rule out values that need a tuplet to themselves, or end off the user's grid."""
    bars, onset = notes.bars, notes.notes.onset
    end, plain = onset[values.row] + values.value, QUARTER // 32
    ruled_out = np.zeros(len(end), bool)
    if np.mean(notes.times % HAND_GAP % plain > 0) < RARE_TUPLETS:
        ruled_out = (end % plain > 0) & (onset % plain == 0)[values.row]
    if steps is not None:
        phase = end - bars.downbeats[bars.bar_of(end)]
        ruled_out |= (phase[:, None] % steps != 0).all(axis=1) & (end != bars.ends[-1])
    if ruled_out.any():
        onsets, ends = np.sort(onset), end[ruled_out]
        ruled_out[ruled_out] = onsets.take(onsets.searchsorted(ends), mode="clip") != ends
    return values.without(ruled_out)


def _true_to_length(values: ValueBeliefs, notes: Relations) -> ValueBeliefs:
    """A sequencer's note is written no longer than it was held, unless it was halved."""
    share = notes.meant[values.row] / values.value
    halved = np.abs(share * notes.touch.gate - 0.5) < 2 * TOLERANCE
    longer = (share < 1 - 2 * TOLERANCE) & ~halved
    return values.costing(LENGTHENING_COST, longer)


def _without_unheard_rests(values: ValueBeliefs, notes: Relations) -> ValueBeliefs:
    passage = notes.notes
    heard = notes.meant + passage.sustained > HEARD_SHARE * notes.room
    needless = values.value < (heard * notes.room)[values.row]
    values = values.costing(SHORT_REST_COST, needless & (notes.room < 2 * QUARTER)[values.row])
    return values.costing(PEDALLED_REST_COST, needless & passage.pedalled[values.row])


def _in_pattern(values: ValueBeliefs, notes: Relations, rests: Ints) -> ValueBeliefs:
    """A figure is written with rests throughout, or with none, however its touch wavers."""
    against = (values.value < notes.room[values.row]) != rests[values.row]
    return values.costing(PATTERN_COST, against)
