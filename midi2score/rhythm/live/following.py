"""Follow playing through the places of a bar, which gives every event its written onset."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import Costs
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, PULSES, Pulse, nearest

# Weights of the network's log probabilities, and costs in the same unit.
PHASE_WEIGHT = 0.4
BEAT_WEIGHT = 0.1
ASTRAY_COST = 0.1  # for each event that is `NEAR_BEATS` or more from its expected place
EVIDENCE_WEIGHT = 0.35
ODD_BAR_COST = 20.0
# Neighbours repeat each other's evidence for the bars, and could outvote a gap that is plain to
# hear. So beyond this cost, a gap's own evidence counts several times.
DOUBTFUL_COST, PLAIN_WEIGHT = 2.5, 3.0
PAUSE_COST = 2.0  # the most for writing a long gap shorter than it is heard, but a beat or more
BOUND_COST = 1e4  # for going against the user
FLOOR = 1e-3  # no one event rules a beat out
NEAR_BEATS = 0.2
# The network's places count only where, over so many events to each side, they agree this well
# with those that are expected.
AGREEMENT_RADIUS, LEAST_AGREEMENT = 12, 0.3


@dataclass(frozen=True, eq=False)
class Track:
    """Each event's plain ticks since the first, and since the barline before it."""

    onset: Ints
    in_bar: Ints


class Expected(NamedTuple):
    """What is known of each event's place in its bar."""

    in_bar: Floats  # plain ticks since the barline
    evidence: Floats  # the cost of being later than that by each of some even parts of the bar
    bound: Mapping[int, int]  # the ticks that some events must have
    unbarred: Bools  # whether no barline may come since the event before
    whole: Bools  # whether its bar must have the full length


def follow_beats(heard: Predictions, *, compound: bool) -> Ints:
    """Each event's plain ticks since the beat before the first, with no regard for bars."""
    pulse = Pulse(1, compound)
    costs = -PHASE_WEIGHT * heard.phase[:, pulse.phase_classes]
    track = _walk(pulse, -heard.gap, costs, np.full(len(costs), np.inf), np.zeros(len(costs), bool))
    return track.onset + int(track.in_bar[0])


def follow_bars(heard: Predictions, pulse: Pulse, known: Expected, *, regular: bool) -> Track:
    """The likeliest walk through the bars. `regular` ones are cut short only by the user."""
    expected, evidence, bound, unbarred, whole = known
    places, rows = _places(pulse), np.arange(len(expected))
    distance = np.abs(
        (places - expected[:, None] + pulse.length / 2) % pulse.length - pulse.length / 2
    )
    costs = ASTRAY_COST * np.minimum(distance / (NEAR_BEATS * pulse.beat), 1, dtype=np.float32)
    parts = evidence.shape[1]
    later = np.rint((places - expected[:, None]) * parts / pulse.length).astype(np.int64) % parts
    costs += EVIDENCE_WEIGHT * np.take_along_axis(evidence, later, axis=1)
    by_beat = costs.reshape(len(costs), pulse.beats, -1)
    beat, phase = np.divmod(distance.argmin(axis=1), len(pulse.phases))

    def where_agreed(scores: Costs, answer: Ints) -> Costs:
        agreement = local_mean(np.exp(scores[rows, answer]), AGREEMENT_RADIUS)
        result: Costs = scores * (agreement > LEAST_AGREEMENT)[:, None]
        return result

    by_beat -= PHASE_WEIGHT * where_agreed(heard.phase[:, pulse.phase_classes], phase)[:, None]
    if pulse in PULSES:
        beats = np.log(np.exp(heard.beat[:, pulse.beat_classes]) + FLOOR)
        by_beat -= BEAT_WEIGHT * where_agreed(beats, beat)[:, :, None]
    costs[unbarred] = 0
    slips = np.where(unbarred | regular, np.inf, ODD_BAR_COST)
    for event, ticks in bound.items():
        costs[event] += BOUND_COST * (np.arange(len(places)) != nearest(places, np.array(ticks)))
        slips[event] = ODD_BAR_COST
    slips[whole] = np.maximum(slips[whole], BOUND_COST / 10)
    paused = (pulse.beat <= GAPS) & (GAPS[heard.gap.argmax(axis=1), None] > GAPS)
    gaps = -heard.gap + (PLAIN_WEIGHT - 1) * (-heard.gap - DOUBTFUL_COST).clip(0)
    gaps = np.where(paused, np.minimum(gaps, PAUSE_COST), gaps)
    return _walk(pulse, gaps, costs, slips, unbarred)


def _places(pulse: Pulse) -> Ints:
    return (pulse.beat * np.arange(pulse.beats)[:, None] + pulse.phases).ravel()


def _walk(
    pulse: Pulse, gap_costs: Costs, place_costs: Costs, slip_costs: Floats, unbarred: Bools
) -> Track:
    """A step adds one of `GAPS`. It may also slip to another beat, which makes an odd bar.

    This is Viterbi's method. It keeps only the totals, and looks for the ways as it goes back,
    which is several times quicker than `best_sparse_path`.
    """
    places = _places(pulse)
    state_at = np.full(pulse.length, -1)
    state_at[places] = np.arange(len(places))
    by_gap = state_at[(places[:, None] - GAPS) % pulse.length]
    target, gap = np.nonzero(by_gap >= 0)  # the ways, in order of the state that they reach
    source, bounds = by_gap[target, gap], target.searchsorted(np.arange(len(places) + 1))
    past_barline = np.where(places[target] < GAPS[gap], np.inf, 0)

    def arrivals(event: int, ways: slice) -> Floats:
        costs: Floats = totals[event - 1].take(source[ways]) + gap_costs[event].take(gap[ways])
        return costs + past_barline[ways] if unbarred[event] else costs

    totals = place_costs.astype(float)
    reached = np.empty((len(totals), pulse.beats, len(pulse.phases)))
    for event in range(1, len(totals)):
        own = reached[event]
        np.minimum.reduceat(arrivals(event, slice(None)), bounds[:-1], out=own.reshape(-1))
        totals[event] += np.minimum(own, own.min(axis=0) + slip_costs[event]).reshape(-1)

    states, gaps = [int(totals[-1].argmin())], []
    for event in range(len(totals) - 1, 0, -1):
        beat, phase = divmod(states[-1], len(pulse.phases))
        beats = reached[event, :, phase]
        if beats[beat] > beats.min() + slip_costs[event]:
            beat = int(beats.argmin())
        first, end = bounds[beat * len(pulse.phases) + phase :][:2]
        way = first + arrivals(event, slice(first, end)).argmin()
        states.append(source[way])
        gaps.append(GAPS[gap[way]])
    return Track(np.cumsum([0, *gaps[::-1]]), places[states[::-1]])
