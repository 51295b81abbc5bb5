"""Weigh what a file or a user says about the bars against the evidence of the music.

Times are in eighths, from the one that holds the first note. Costs are in nats, as in `decoding`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import Costs
from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import Metre
from midi2score.rhythm.metre.decoding import (
    BEATS,
    Reading,
    agreement,
    likely_metres,
    place_costs,
    pooled,
    readings,
)
from midi2score.rhythm.metre.evidence import DOWNBEATS, EIGHTH, EIGHTH_OF, LENGTHS, METRE_OF, METRES
from midi2score.rhythm.metre.features import EARLY, GridNotes

# Chosen on held-back works, so that bars which are right are next to never overruled.
STATED_METRE_BONUS = 0.3  # for each eighth in the stated metre
STATED_BARS_BONUS = 1.2  # and more, for each that is also in its stated place
OVERRULING_COST = 60.0  # once, for leaving the stated metre or bars from the start
STATED_STEADINESS = 1.5  # times the usual costs of a slip or a change
REST_BONUS = 0.6  # and more again, if the file opens with a rest that somebody must have meant
SURE_COST = 0.5  # for each eighth, at most, where only the stated barlines are to move
HOPELESS_COST = 4.0  # for each eighth: stated barlines that cost more yield to unsure ones
SHORT_EIGHTHS = 96  # and for another metre, in music no longer than this
SURE_SHARE = 0.9  # of the evidence, for 2/4 to take the place of 4/4 or the other way round
ZERO_BONUS = 12.0  # once, where only time zero speaks for a barline
CLOSE_COST = 0.15  # for each eighth: a runner-up within this is worth a mention
# A slip is clear if the bars on each side of it, at least so many, cost no more than this for each
# eighth; and if those after it gain this much in all, beyond a margin for each eighth.
CLEAR_BARS, CLEAR_COST, CLEAR_GAIN, CLEAR_MARGIN = 4, 0.3, 20.0, 1.0
# Stated bars are taken on trust where their first beat bears the most weight by this factor.
PLAIN_WEIGHT = 1.25
PLAIN_BARS = 14  # they must bear the most in each section of about so many bars, or in each third


@dataclass(frozen=True, kw_only=True)
class Claim:
    """What is said about the bars. A metre must be one of `METRES`."""

    metre: Metre | None = None
    binding: bool = False  # whether the metre stands, whatever the music says
    barline: int | None = None  # where one is said to be
    stated: bool = False  # whether the file states that barline and metre, or only starts there
    pickup: int | None = None  # where the user says that a barline is
    regular: bool = False  # whether all bars must be alike


class Verdict(NamedTuple):
    reading: Reading | None  # None where the stated bars stand
    rival: Metre | None = None  # a metre with other barlines that fits nearly as well


def plainly_right(notes: GridNotes, claim: Claim) -> bool:
    """Whether long, low notes mark the stated barlines all through. It needs no network."""
    if not claim.stated or claim.metre is None or claim.barline is None:
        return False
    length = claim.metre.length // EIGHTH
    eighth = (notes.onset + EARLY).astype(np.int64)
    sections = max(3, int(eighth.max()) // length // PLAIN_BARS)
    section = eighth * sections // (eighth.max() + 1)
    cells = section * length + (eighth - claim.barline) % length
    weights = weights_of(notes)
    sums = np.bincount(cells, weights, sections * length).reshape(-1, length)
    whole = sums.sum(axis=0)
    # Four quick bars of three make three of four, so a placeholder must also outweigh those.
    in_threes = 0 if claim.binding else 6 * np.bincount(eighth % 6, weights).max()
    if length * whole[0] < PLAIN_WEIGHT * in_threes:
        return False
    return bool(np.all(sums.argmax(axis=1) == 0) and whole[0] > PLAIN_WEIGHT * whole[1:].max())


def weights_of(notes: GridNotes) -> Floats:
    """How much each note speaks for a strong beat."""
    weights: Floats = np.minimum(notes.release - notes.onset, 8) * lowness(notes) * ~notes.drum
    return weights


def lowness(notes: GridNotes) -> Floats:
    """A factor from 1/2 to about 3, which is 1 at middle C."""
    factors: Floats = 2 ** np.clip((60 - notes.pitch) / 16, -1, 1.5)
    return factors


def judge(chances: Costs, claim: Claim) -> Verdict:
    """Find the bars, given each eighth's chance of each place."""
    verdict = _likeliest(chances, claim)
    if (reading := verdict.reading) and claim.metre not in (None, reading.metre):
        # The shorter the music, the surer the model must be to overrule a placeholder.
        found = place_costs(pooled(chances)[np.arange(len(chances)), reading.places]).mean()
        if found > SURE_COST * max(1, len(chances) / SHORT_EIGHTHS):
            return _likeliest(chances, replace(claim, binding=True))
    return verdict


def _likeliest(chances: Costs, claim: Claim) -> Verdict:
    costs = place_costs(pooled(chances))
    allowed = [metre for metre in METRES if metre.length > EIGHTH * (claim.pickup or 0)]
    metres = likely_metres(chances, allowed)
    if claim.metre:
        row = METRES.index(claim.metre)
        # Nothing in the sound tells 2/2 from 4/4 so surely as to overrule it.
        others = [metre for metre in metres if (claim.metre, metre) != (Metre(4, 4), Metre(2, 2))]
        metres = [claim.metre] if claim.binding else [claim.metre, *others]
        # A metre that stands takes all the evidence for its barlines; a placeholder earns it.
        if claim.binding:
            costs[:, row == METRE_OF] = place_costs(chances @ agreement(row))
        costs[:, row == METRE_OF] -= STATED_METRE_BONUS
        if claim.stated:
            return Verdict(_against_stated_bars(chances, costs, metres, claim))
        costs[0, row == METRE_OF] -= OVERRULING_COST
    if claim.pickup is not None:
        costs[0, (EIGHTH_OF + claim.pickup) % LENGTHS[METRE_OF] > 0] = np.inf
    elif claim.barline is not None:
        costs[0, (EIGHTH_OF + claim.barline) % LENGTHS[METRE_OF] == 0] -= ZERO_BONUS
    found = readings(costs, metres, np.inf if claim.regular else 1)
    best = next(found)
    second = None if claim.metre else next(found, None)
    close = second is not None and second.cost - best.cost < CLOSE_COST * len(costs)
    return Verdict(best, second.metre if second and close and second.metre != best.metre else None)


def _against_stated_bars(
    chances: Costs, costs: Floats, metres: list[Metre], claim: Claim
) -> Reading | None:
    """The reading that overrules them, if any. The stated metre is the first of `metres`."""
    row, eighths = METRES.index(metres[0]), np.arange(len(costs))
    shared = place_costs(chances @ agreement(row))
    in_bar = (eighths - (claim.barline or 0)) % LENGTHS[row]
    stated = DOWNBEATS[row] + in_bar
    bonus = STATED_METRE_BONUS + STATED_BARS_BONUS + REST_BONUS * (in_bar[0] > 0)
    costs[eighths, stated] = shared[eighths, in_bar] - bonus
    costs[0, stated[0]] -= OVERRULING_COST
    best = next(readings(costs, metres, np.inf if claim.regular else STATED_STEADINESS))
    # Music that leaves the barlines and comes back to them is syncopated.
    if np.all(best.places[[0, -1]] == stated[[0, -1]]):
        slipped = None if claim.regular else _one_clear_slip(shared, stated)
        return slipped or (None if claim.binding else _regrouped(chances, stated))
    moved = np.flatnonzero((best.places != stated) & (METRE_OF[best.places] == row))
    unsure = shared[moved, EIGHTH_OF[best.places[moved]]].sum() > SURE_COST * len(moved)
    hopeless = shared[moved, in_bar[moved]].sum() > HOPELESS_COST * len(moved)
    return None if unsure and not hopeless and best.metre == metres[0] else best


def _one_clear_slip(shared: Floats, stated: Ints) -> Reading | None:
    """A slip that is too late to pay for itself, where the model is sure on both sides of it.

    `shared` has the cost of each eighth at each place in a bar of the stated metre.
    """
    row, eighths = METRE_OF[stated[0]], np.arange(len(stated))
    length, least = LENGTHS[row], CLEAR_BARS * LENGTHS[row]
    shifts = np.arange(BEATS[row], length, BEATS[row])
    # In a bar of four a theme may well come back half a bar out, as a fugue's does.
    shifts = shifts[(2 * shifts != length) | (length < 4 * BEATS[row]), None]
    in_bar = (EIGHTH_OF[stated] + shifts) % length
    kept, moved = shared[eighths, EIGHTH_OF[stated]], shared[eighths, in_bar]
    gains = np.cumsum((kept - moved - CLEAR_MARGIN)[:, ::-1], axis=1)[:, ::-1]
    gains *= (in_bar == 0) & (eighths >= least) & (eighths <= len(stated) - least)
    if gains.max(initial=0) < CLEAR_GAIN:
        return None
    shift, slip = np.unravel_index(gains.argmax(), gains.shape)
    if max(kept[:slip].mean(), moved[shift, slip:].mean()) > CLEAR_COST:
        return None
    places = np.where(eighths < slip, stated, DOWNBEATS[row] + in_bar[shift])
    return Reading(places, float(kept[:slip].sum() + moved[shift, slip:].sum()))


def _regrouped(chances: Costs, stated: Ints) -> Reading | None:
    """Bars of 2/4 for those of 4/4, or the other way round, if the music leaves no doubt."""
    length, eighths = LENGTHS[METRE_OF[stated[0]]], np.arange(len(stated))
    row = METRES.index(Metre(2, 4) if length == 8 else Metre(4, 4))
    for first in range(EIGHTH_OF[stated[0]] % 4, LENGTHS[row], 4):
        places = DOWNBEATS[row] + (first + eighths) % LENGTHS[row]
        if chances[eighths, places].mean() >= SURE_SHARE:
            return Reading(places, float(place_costs(chances[eighths, places]).sum()))
    return None
