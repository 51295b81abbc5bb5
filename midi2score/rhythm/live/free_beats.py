"""Follow playing that keeps to no grid: find its metre, its tempo and then its rhythm."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.rhythm.live.features import local_mean
from midi2score.rhythm.live.listener import Heard
from midi2score.rhythm.live.positions import GAPS, LOG_PERIODS, PULSES, Pulse, nearest
from midi2score.rhythm.live.search import best_path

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


def pulse_chances(heard: Heard) -> Floats:
    """For each event, the chance of each of `PULSES`."""
    chances = np.exp(heard.beat.astype(float))
    return np.column_stack([chances[:, pulse.beat_classes].sum(axis=1) for pulse in PULSES])


def choose_pulse(heard: Heard, allowed: Sequence[Pulse] = PULSES) -> Pulse:
    """The kind of beat is settled first, since every value depends on it."""
    chances = pulse_chances(heard).mean(axis=0) * [pulse in allowed for pulse in PULSES]
    compound = np.array([pulse.compound for pulse in PULSES])
    is_compound = chances[compound].sum() > chances[~compound].sum()
    return PULSES[np.argmax(chances * (compound == is_compound))]


def tempo_curve(heard: Heard, stated: float | None = None) -> Floats:
    """Seconds a beat around each event, keeping to one level of the metre."""
    steps = np.arange(len(LOG_PERIODS))
    moves = -TEMPO_STEP_COST * np.abs(steps[:, None] - steps)
    scores = np.log(np.exp(heard.period) + FLOOR)
    if stated:
        scores = scores - ((LOG_PERIODS - np.log(stated)) / STATED_TEMPO_SPREAD) ** 2
    else:
        scores = scores - SLOW_BEAT_COST * np.maximum(LOG_PERIODS - np.log(SLOW_SECONDS), 0)
    path = best_path(scores, lambda _: moves)
    return np.exp(local_mean(LOG_PERIODS[path], TEMPO_RADIUS))


def follow(
    heard: Heard, pulse: Pulse, *, regular: bool = False, opening: int | None = None
) -> Track:
    """The likeliest walk through the places of a bar.

    A step adds one of `GAPS`. At a cost it may also land on another beat, which makes one bar
    longer or shorter than the rest, unless they must be `regular`. `opening` is where in its bar
    the first event is said to be.
    """
    phases, count = len(pulse.phases), len(heard.gap)
    places = (pulse.beat * np.arange(pulse.beats)[:, None] + pulse.phases).ravel()
    state_at = np.full(pulse.length, len(places))  # one more state stands for "nowhere"
    state_at[places] = np.arange(len(places))
    sources = state_at[(places[:, None] - GAPS) % pulse.length]
    beats = BEAT_WEIGHT * beat_scores(heard, pulse)
    within = PHASE_WEIGHT * heard.phase[:, pulse.phase_classes]

    gap = np.zeros((count, len(places)), np.uint8)
    meant = np.zeros((count, pulse.beats, phases), np.uint8)  # the beat that a state was moved from
    best, states = np.full(len(places) + 1, -np.inf), np.arange(len(places))
    own = np.arange(pulse.beats)[:, None]
    best[:-1] = (beats[0][:, None] + within[0]).ravel()
    if opening is not None:
        best[nearest(places, np.array([opening]))] += OPENING_BONUS
    odd_bar_cost = np.inf if regular else ODD_BAR_COST
    for event in range(1, count):
        ways = best[sources] + heard.gap[event]
        gap[event] = chosen = ways.argmax(axis=1)
        reached = ways[states, chosen].reshape(pulse.beats, phases)
        moved = reached.max(axis=0) - odd_bar_cost
        meant[event] = np.where(moved > reached, reached.argmax(axis=0), own)
        best[:-1] = (np.maximum(reached, moved) + beats[event][:, None] + within[event]).ravel()

    state = int(best.argmax())
    steps, in_bar = np.zeros(count, np.int64), np.zeros(count, np.int64)
    for event in range(count - 1, 0, -1):
        in_bar[event] = places[state]
        state = int(meant[event].flat[state]) * phases + state % phases
        steps[event] = GAPS[gap[event, state]]
        state = int(sources[state, gap[event, state]])
    in_bar[0] = places[state]
    return Track(np.cumsum(steps), in_bar)


def count_beats(heard: Heard, pulse: Pulse, onset: Ints, *, regular: bool) -> Ints:
    """Each event's plain ticks since the barline, where its ticks since some beat are known."""
    shifts = np.arange(pulse.beats)
    counted = (onset[:, None] // pulse.beat + shifts) % pulse.beats
    scores = BEAT_WEIGHT * np.take_along_axis(beat_scores(heard, pulse), counted, axis=1)
    moves = np.where(shifts[:, None] == shifts, 0, -np.inf if regular else -ODD_BAR_COST)
    return (onset + pulse.beat * best_path(scores, lambda _: moves)) % pulse.length


def beat_scores(heard: Heard, pulse: Pulse) -> Floats:
    """For each event, the log probability of each beat of the bar."""
    chances: Floats = np.exp(heard.beat.astype(float))
    if pulse in PULSES:
        return np.log(chances[:, pulse.beat_classes] + FLOOR).astype(float, copy=False)
    # Of another metre the network can tell only the first beat from the rest.
    first = chances[:, [known.beat_classes.start for known in PULSES]].sum(axis=1, keepdims=True)
    rest = np.maximum(1 - first, 0) / max(1, pulse.beats - 1)
    scores: Floats = np.log(np.where(np.arange(pulse.beats) == 0, first, rest) + FLOOR)
    return scores
