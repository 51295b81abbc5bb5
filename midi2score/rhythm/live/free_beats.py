"""Follow playing that keeps to no grid: find its metre, its tempo and then its rhythm."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.fitted.paths import Costs, best_path, best_sparse_path
from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import GAPS, LOG_PERIODS, PULSES, Pulse, nearest

# Weights of the network's log probabilities, and costs in the same unit.
PHASE_WEIGHT = 0.4
BEAT_WEIGHT = 0.2
ODD_BAR_COST = 16.0
TEMPO_STEP_COST = 4.0  # for each eighth of a doubling
TEMPO_RADIUS = 30  # events over which the tempo is smoothed
FLOOR = 1e-3  # no one event rules a beat or a tempo out
SLOW_SECONDS = 1.0  # readers would rather count a quicker beat than this
SLOW_BEAT_COST = 2.0  # for each event, and each unit of log tempo below that
STATED_TEMPO_SPREAD = 0.2  # in log tempo
OPENING_BONUS = 8.0  # for starting where the user says; past it, all the barlines are moved


@dataclass(frozen=True, eq=False)
class Track:
    """Each event's plain ticks since the first, and since the barline before it."""

    onset: Ints
    in_bar: Ints


def pulse_chances(heard: Predictions) -> Floats:
    """For each event, the chance of each of `PULSES`."""
    chances = np.exp(heard.beat.astype(float))
    return np.column_stack([chances[:, pulse.beat_classes].sum(axis=1) for pulse in PULSES])


def choose_pulse(heard: Predictions, allowed: Sequence[Pulse] = PULSES) -> Pulse:
    """The kind of beat is settled first, since every value depends on it."""
    chances = pulse_chances(heard).mean(axis=0) * [pulse in allowed for pulse in PULSES]
    compound = np.array([pulse.compound for pulse in PULSES])
    is_compound = chances[compound].sum() > chances[~compound].sum()
    return PULSES[np.argmax(chances * (compound == is_compound))]


def tempo_curve(heard: Predictions, stated: float | None = None) -> Floats:
    """Seconds a beat around each event, keeping to one level of the metre."""
    steps = np.arange(len(LOG_PERIODS))
    moves = TEMPO_STEP_COST * np.abs(steps[:, None] - steps)
    scores = np.log(np.exp(heard.period) + FLOOR)
    if stated:
        scores = scores - ((LOG_PERIODS - np.log(stated)) / STATED_TEMPO_SPREAD) ** 2
    else:
        scores = scores - SLOW_BEAT_COST * np.maximum(LOG_PERIODS - np.log(SLOW_SECONDS), 0)
    path = best_path(-scores, moves)
    return np.exp(local_mean(LOG_PERIODS[path], TEMPO_RADIUS))


def follow(
    heard: Predictions, pulse: Pulse, *, regular: bool = False, opening: int | None = None
) -> Track:
    """The likeliest walk through the places of a bar.

    A step adds one of `GAPS`. At a cost it may also land on another beat, which makes one bar
    longer or shorter than the rest, unless they must be `regular`. `opening` is where in its bar
    the first event is said to be.
    """
    places = (pulse.beat * np.arange(pulse.beats)[:, None] + pulse.phases).ravel()
    state_at = np.full(pulse.length, -1)
    state_at[places] = np.arange(len(places))
    by_gap = state_at[(places[:, None] - GAPS) % pulse.length]
    # A state is its own first source. The others have its phase, in each beat of the bar.
    other_beats = places[:, None] % pulse.beat + pulse.beat * np.arange(pulse.beats)
    by_slip = state_at[np.column_stack([places, other_beats])][:, : 1 if regular else None]
    slip_costs = ODD_BAR_COST * (np.arange(by_slip.shape[1]) > 0)
    beats = BEAT_WEIGHT * beat_scores(heard, pulse)
    within = PHASE_WEIGHT * heard.phase[:, pulse.phase_classes]

    def place_costs(event: int) -> Floats:
        costs: Floats = -(beats[event][:, None] + within[event]).ravel()
        return costs

    def steps() -> Iterator[tuple[Ints, Costs]]:
        for event in range(1, len(heard.gap)):
            yield by_gap, -heard.gap[event]
            yield by_slip, place_costs(event)[:, None] + slip_costs

    start = place_costs(0)
    if opening is not None:
        start[nearest(places, np.array([opening]))] -= OPENING_BONUS
    states, ways, _ = best_sparse_path(start, steps())
    return Track(np.cumsum(np.append(0, GAPS[ways[::2]])), places[states[::2]])


def count_beats(heard: Predictions, pulse: Pulse, onset: Ints, *, regular: bool) -> Ints:
    """Each event's plain ticks since the barline, where its ticks since some beat are known."""
    shifts = np.arange(pulse.beats)
    counted = (onset[:, None] // pulse.beat + shifts) % pulse.beats
    scores = BEAT_WEIGHT * np.take_along_axis(beat_scores(heard, pulse), counted, axis=1)
    moves = np.where(shifts[:, None] == shifts, 0, np.inf if regular else ODD_BAR_COST)
    return (onset + pulse.beat * best_path(-scores, moves)) % pulse.length


def beat_scores(heard: Predictions, pulse: Pulse) -> Floats:
    """For each event, the log probability of each beat of the bar."""
    chances: Floats = np.exp(heard.beat.astype(float))
    if pulse in PULSES:
        return np.log(chances[:, pulse.beat_classes] + FLOOR).astype(float, copy=False)
    # Of another metre the network can tell only the first beat from the rest.
    first = chances[:, [known.beat_classes.start for known in PULSES]].sum(axis=1, keepdims=True)
    rest = np.maximum(1 - first, 0) / max(1, pulse.beats - 1)
    scores: Floats = np.log(np.where(np.arange(pulse.beats) == 0, first, rest) + FLOOR)
    return scores
