"""Hear the rhythm of free playing on a grid of steps, and weigh the bars that it may have."""

from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import PlayedNotes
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
from midi2score.rhythm.live.events import Events
from midi2score.rhythm.live.following import follow_beats
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.positions import PULSES, WRITTEN, Pulse
from midi2score.rhythm.live.tempo import tempo_curve
from midi2score.rhythm.metre.features import EARLY, GridNotes

# Judgements. Costs are in nats.
STEP_SPREAD = 0.24  # in log seconds
STEP_CHANGE_COST = 150.0  # the misfit of a step's length is counted for each second
TRIPLET_SHARE = 0.45  # of the onsets; two thirds if all the notes are triplets
ORDINARY_PACE, ORDINARY_ONSETS, ORDINARY_RADIUS = 0.9, 0.62, 32  # two shares, and steps
SHORT_GAP = 0.1  # steps
HALVINGS = np.arange(5)


class Counted(NamedTuple):
    """Events among their beats."""

    beats: Floats  # before each event
    beat_steps: Ints  # in each beat: 1 or 3, perhaps doubled a few times
    compound: bool
    doubt: Floats  # the chance that each event's distance from the last is miscounted


@dataclass(frozen=True, eq=False)
class Hearing:
    """A rhythm on steps, and the evidence for its bars."""

    onset: Floats  # of each event, in steps; the first lies within step 0
    notes: GridNotes  # in steps, without graces and the filling of ornaments
    # The rest have a row for each step.
    played: Floats  # its length in seconds
    seconds: Floats  # the same without the rubato
    doubt: Floats  # the chance that the time since the step before is miscounted
    compound: Bools  # whether the beat that was heard divides in three
    place: Matrix  # as in `BarEvidence`
    form: Matrix
    broad_form: Matrix  # the same, by the broad steps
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


@lru_cache(maxsize=1)
def hear_unaided(network: RhythmNetwork, stated: float | None) -> Predictions:
    """With no hint but the seconds `stated` for a beat, if any are."""
    return network.predict(Hints.at_tempo(stated, len(network.events)))


@lru_cache(maxsize=2)
def hear_in_kind(network: RhythmNetwork, compound: bool, stated: float | None) -> Hearing:
    """With beats that divide in two, or in three."""
    seconds = network.events.seconds
    hints = Hints.at_tempo(stated, len(seconds)).in_kind(compound, len(seconds))
    period = tempo_curve(network.predict(hints), seconds, compound, stated)
    heard = network.predict(replace(hints, period=period))
    ticks = follow_beats(heard, compound=compound)
    beats = ticks / Pulse(1, compound).beat
    doubt = heard.gap_doubts(np.diff(ticks, prepend=ticks[0]))
    counted = Counted(beats, _steps_in_beats(beats, seconds, compound, period[0]), compound, doubt)
    return on_steps(network, counted, heard, hear_unaided(network, stated))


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


def _steps_in_beats(beats: Floats, seconds: Floats, compound: bool, period: float) -> Ints:
    """How many each beat has: the beat or its thirds, halved as the tempo asks."""
    # Triplets throughout may turn out to be compound time, or the beats themselves.
    triplets = np.isin(np.rint(12 * np.unique(beats)) % 12, (4, 8)).mean() > TRIPLET_SHARE
    parts = 3 if compound or triplets else 1
    edges = np.arange(int(beats[-1]) + 2.0)
    clock = onset_clock(
        seconds, np.rint(beats * 3 * QUARTER).astype(np.int64), period / 3 / QUARTER
    )
    lengths = np.diff(clock.to_seconds(edges * 3 * QUARTER))
    usual = np.exp(local_mean(np.log(np.maximum(lengths, 0.02)), 6))
    costs = usual[:, None] * np.minimum(halving_costs(usual / parts), 4)
    costs += 1e-3 * halving_costs(usual / parts)
    halvings = best_path(costs, STEP_CHANGE_COST * (1 - np.eye(len(HALVINGS))))
    return parts * 2**halvings


def on_steps(
    network: RhythmNetwork, counted: Counted, heard: Predictions, unaided: Predictions
) -> Hearing:
    """Weigh the bars of events that are placed in beats. `unaided` was told no metre."""
    events = network.events
    written: Bools = heard.role.argmax(axis=1) == WRITTEN
    written[[0, -1]] = True
    onset, notes = _in_steps(events, written, counted.beats, counted.beat_steps)
    evidence = weigh_bars(*notes, network.pedal)
    edges = np.arange(len(evidence.place) + 1.0)
    lengths = np.log(np.maximum(np.diff(notes[2].to_seconds(edges)), 0.02))
    event = np.minimum(np.searchsorted(onset, edges[:-1]), len(onset) - 1)

    broad, parts = evidence.form, np.where(counted.beat_steps % 2, counted.beat_steps, 2)
    if parts.max() > 1:
        broadly, own = _in_steps(events, written, counted.beats, counted.beat_steps // parts)
        step, beat = (
            np.floor(at[event]).astype(np.int64) for at in (broadly + EARLY, counted.beats)
        )
        broad = weigh_bars(*own, network.pedal).in_parts(step, parts[beat])

    # A doubtful gap may hide a slip as long as itself.
    slips = counted.doubt * np.minimum(np.diff(onset, prepend=onset[0]) + SHORT_GAP, 1) ** 2
    return Hearing(
        onset=onset,
        notes=on_grid(*notes),
        played=np.exp(lengths),
        seconds=np.exp(local_mean(lengths, TEMPO_RADIUS)),
        doubt=np.bincount((onset + EARLY).astype(np.int64), slips, len(lengths)).astype(float),
        compound=np.full(len(lengths), counted.compound),
        place=evidence.place,
        form=evidence.form,
        broad_form=broad,
        pulse=_pulse_chances(unaided)[event],
        period=unaided.period[event],
    )


def _in_steps(
    events: Events, written: Bools, beats: Floats, beat_steps: Ints
) -> tuple[Floats, tuple[PlayedNotes, Floats, Clock]]:
    """Each event's onset, and the `written` notes with their onsets and their clock."""
    steps = np.interp(beats, np.arange(len(beat_steps) + 1), np.append(0, np.cumsum(beat_steps)))
    onset = steps - np.floor(steps[0] + 1e-6)
    ticks = np.rint(onset * QUARTER).astype(np.int64)
    clock = onset_clock(events.seconds[written], ticks[written], STEP_SECONDS / QUARTER)
    kept = written[events.of_note]
    notes = events.notes.take(kept), onset[events.of_note[kept]]
    return onset, (*notes, Clock(clock.seconds, clock.ticks / QUARTER))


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
        np.concatenate([getattr(hearing, field.name)[steps] for hearing, steps in rows])
        for field in fields(Hearing)[2:]
    )
    return Hearing(np.maximum.accumulate(np.concatenate(onsets)), GridNotes.join(notes), *tables)
