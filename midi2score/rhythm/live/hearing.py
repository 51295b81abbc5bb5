"""Hear the rhythm of free playing on a grid of steps, and weigh the bars that it may have.

Nothing is settled yet. The music is heard with beats that divide in two and with beats that divide
in three, and each passage keeps the hearing that is the likelier and that gives the clearer bars.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Metre
from midi2score.model.windows import local_mean, true_runs
from midi2score.rhythm.live.bar_network import (
    COUNTS,
    DOWNBEATS,
    MISFIT,
    STEP_SECONDS,
    TEMPO_RADIUS,
    on_grid,
    weigh_bars,
)
from midi2score.rhythm.live.clock import onset_clock
from midi2score.rhythm.live.following import follow_beats
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.positions import PULSES, WRITTEN, Pulse
from midi2score.rhythm.live.tempo import tempo_curve
from midi2score.rhythm.metre.features import EARLY, GridNotes

# Judgements. Costs are in nats.
LEAST_KIND_CHANCE, KIND_RADIUS = 0.15, 100  # for a kind of beat to be tried, over so many events
KIND_FLOOR = 0.05
KIND_CHANGE_COST = 250.0
CLEAR_BARS_WEIGHT = 1.0
STEP_SPREAD = 0.24  # in log seconds
STEP_CHANGE_COST = 150.0  # the misfit of a step's length is counted for each second
TRIPLET_SHARE = 0.45  # of the onsets; two thirds if all the notes are triplets
ORDINARY_PACE, ORDINARY_ONSETS, ORDINARY_RADIUS = 0.9, 0.62, 32  # two shares, and steps
SHORT_GAP = 0.1  # steps
HALVINGS = np.arange(5)


@dataclass(frozen=True, eq=False)
class Hearing:
    """A rhythm on steps, and the evidence for its bars."""

    onset: Floats  # of each event, in steps; the first lies within step 0
    notes: GridNotes  # in steps, without graces and the filling of ornaments
    # The rest have a row for each step.
    played: Floats  # its length in seconds
    seconds: Floats  # the same without the rubato
    doubt: Floats  # the chance that the time since the step before is miscounted
    place: Matrix  # as in `BarEvidence`
    metre: Matrix
    pulse: Floats  # the chance of each of `PULSES`, by the rhythm network
    period: Matrix  # and its log probabilities of `LOG_PERIODS`

    @property
    def step(self) -> Ints:
        """The one that holds each event."""
        return (self.onset + EARLY).astype(np.int64)

    def nearest_step(self, event: int) -> int:
        """The one that begins nearest to an event; the first event has the first."""
        return min(round(float(self.onset[event])), len(self.seconds) - 1) if event else 0

    @cached_property
    def onsets_a_step(self) -> Floats:
        """Around each step."""
        steps = (np.unique(self.notes.onset) + EARLY).astype(np.int64)
        return local_mean(np.bincount(steps, minlength=len(self.seconds)), TEMPO_RADIUS)

    @cached_property
    def place_chances(self) -> dict[int, Floats]:
        """For each number of steps in a bar, the chance of each of its places."""
        tables = np.split(np.exp(self.place[:, :MISFIT].astype(float)), DOWNBEATS[1:], axis=1)
        return dict(zip(COUNTS.tolist(), tables, strict=True))

    def is_ordinary(self, start: int, stop: int) -> bool:
        """Whether those steps have about the pace and the notes of the music around them.

        A pause or a slow passage that was counted too long has not.
        """
        start, reach = max(start, 0), ORDINARY_RADIUS + stop - start
        around = slice(max(0, start - reach), stop + reach)
        onsets = np.unique(self.notes.onset) + EARLY
        count = np.count_nonzero((onsets >= start) & (onsets < stop))
        return bool(
            self.played[start:stop].mean() > ORDINARY_PACE * np.median(self.played[around])
            and count > ORDINARY_ONSETS * (stop - start) * self.onsets_a_step[around].mean()
        )


# The last performance's answers are kept, since a correction of its bars seldom changes them.
@lru_cache(maxsize=2)
def hear(network: RhythmNetwork, metres: tuple[Metre, ...], stated: float | None) -> Hearing:
    """The music is in some of the `metres`, and a beat lasts about the seconds `stated`, if any."""
    unaided = _unaided(network, stated)
    kinds = kind_chances(unaided, metres)
    # A quick bar of three may be heard as one compound beat.
    if not stated and any(metre.upper == 3 for metre in metres):
        kinds = kind_chances(unaided, [*metres, Metre(6, 8)])
    likely = local_mean(kinds, KIND_RADIUS).max(axis=0) > LEAST_KIND_CHANCE
    hearings = [_in_kind(network, bool(kind), stated) for kind in np.flatnonzero(likely)]
    if len(hearings) == 1:
        return hearings[0]
    unclear = [-hearing.place[:, :MISFIT].max(axis=1)[hearing.step] for hearing in hearings]
    costs = CLEAR_BARS_WEIGHT * np.column_stack(unclear) - np.log(kinds + KIND_FLOOR)
    return spliced(hearings, best_path(costs, KIND_CHANGE_COST * (1 - np.eye(2))))


@lru_cache(maxsize=1)
def _unaided(network: RhythmNetwork, stated: float | None) -> Predictions:
    return network.predict(Hints.at_tempo(stated, len(network.events)))


@lru_cache(maxsize=2)
def _in_kind(network: RhythmNetwork, compound: bool, stated: float | None) -> Hearing:
    seconds = network.events.seconds
    hints = Hints.at_tempo(stated, len(seconds)).in_kind(compound, len(seconds))
    period = tempo_curve(network.predict(hints), seconds, compound, stated)
    heard = network.predict(replace(hints, period=period))
    ticks = follow_beats(heard, compound=compound)
    beats = ticks / Pulse(1, compound).beat
    # Triplets throughout may turn out to be compound time, or the beats themselves.
    triplets = np.isin(np.rint(12 * np.unique(beats)) % 12, (4, 8)).mean() > TRIPLET_SHARE
    steps = _in_steps(beats, seconds, 3 if compound or triplets else 1, period[0])
    doubt = heard.gap_doubts(np.diff(ticks, prepend=ticks[0]))
    return on_steps(network, steps, doubt, heard, _unaided(network, stated))


def _pulse_chances(heard: Predictions) -> Floats:
    """For each event, the chance of each of `PULSES`."""
    chances = np.exp(heard.beat.astype(float))
    return np.column_stack([chances[:, pulse.beat_classes].sum(axis=1) for pulse in PULSES])


def kind_chances(heard: Predictions, metres: Iterable[Metre]) -> Floats:
    """Each event's chances of a simple and of a compound beat, where the metre is one of those."""
    possible = np.isin((False, True), [Pulse.of(metre).compound for metre in metres])
    kinds = _pulse_chances(heard) @ np.eye(2)[[int(pulse.compound) for pulse in PULSES]]
    kinds = (kinds + 1e-6) * possible
    result: Floats = kinds / kinds.sum(axis=1, keepdims=True)
    return result


def halving_costs(seconds: Floats) -> Floats:
    """For each length, how ill it suits a step after each of `HALVINGS`."""
    misfit = np.log(seconds[:, None] / 2.0**HALVINGS / STEP_SECONDS) / STEP_SPREAD
    result: Floats = misfit**2 / 2
    return result


def _in_steps(beats: Floats, seconds: Floats, parts: int, period: float) -> Floats:
    """From each event's beats to its steps: the `parts` of a beat, halved as the tempo asks."""
    edges = np.arange(int(beats[-1]) + 2.0)
    clock = onset_clock(
        seconds, np.rint(beats * 3 * QUARTER).astype(np.int64), period / 3 / QUARTER
    )
    lengths = np.diff(clock.to_seconds(edges * 3 * QUARTER))
    usual = np.exp(local_mean(np.log(np.maximum(lengths, 0.02)), 6))
    costs = usual[:, None] * np.minimum(halving_costs(usual / parts), 4)
    costs += 1e-3 * halving_costs(usual / parts)
    halvings = best_path(costs, STEP_CHANGE_COST * (1 - np.eye(len(HALVINGS))))
    steps: Floats = np.interp(beats, edges, np.append(0, np.cumsum(parts * 2.0**halvings)))
    return steps


def on_steps(
    network: RhythmNetwork, steps: Floats, doubt: Floats, heard: Predictions, unaided: Predictions
) -> Hearing:
    """Weigh the bars of events that are placed in `steps`. `unaided` was told no metre."""
    events, onset = network.events, steps - np.floor(steps[0] + 1e-6)
    written: Bools = heard.role.argmax(axis=1) == WRITTEN
    written[[0, -1]] = True
    ticks = np.rint(onset * QUARTER).astype(np.int64)
    clock = onset_clock(events.seconds[written], ticks[written], STEP_SECONDS / QUARTER)
    clock = Clock(clock.seconds, clock.ticks / QUARTER)
    kept = written[events.of_note]
    written_notes = events.notes.take(kept), onset[events.of_note[kept]], clock
    evidence = weigh_bars(*written_notes, network.pedal)
    edges = np.arange(len(evidence.place) + 1.0)
    lengths = np.log(np.maximum(np.diff(clock.to_seconds(edges)), 0.02))
    event = np.minimum(np.searchsorted(onset, edges[:-1]), len(onset) - 1)
    seconds = np.exp(local_mean(lengths, TEMPO_RADIUS))
    # A doubtful gap may hide a slip as long as itself.
    doubts, gaps = np.zeros(len(seconds)), np.diff(onset, prepend=onset[0])
    np.add.at(
        doubts, (onset + EARLY).astype(np.int64), doubt * np.minimum(gaps + SHORT_GAP, 1) ** 2
    )
    views = _pulse_chances(unaided)[event], unaided.period[event]
    return Hearing(
        onset,
        on_grid(*written_notes),
        np.exp(lengths),
        seconds,
        doubts,
        evidence.place,
        evidence.metre,
        *views,
    )


def spliced(hearings: list[Hearing], chosen: Ints) -> Hearing:
    """Each event as the hearing that is `chosen` for it has it."""
    runs = sorted((*run, row) for row in range(len(hearings)) for run in true_runs(chosen == row))
    onsets, notes, rows, count = [], [], [], 0
    for start, stop, row in runs:
        hearing = hearings[row]
        first, last = hearing.step[start], hearing.step[stop - 1]
        onsets.append(hearing.onset[start:stop] - first + count)
        own, shift = hearing.notes, count - first
        own = own.take((own.onset >= hearing.onset[start]) & (own.onset <= hearing.onset[stop - 1]))
        notes.append(replace(own, onset=own.onset + shift, release=own.release + shift))
        rows.append((hearing, slice(first, last + 1)))
        count += last + 1 - first
    tables = (
        np.concatenate([getattr(hearing, name)[steps] for hearing, steps in rows])
        for name in ("played", "seconds", "doubt", "place", "metre", "pulse", "period")
    )
    return Hearing(np.maximum.accumulate(np.concatenate(onsets)), GridNotes.join(notes), *tables)
