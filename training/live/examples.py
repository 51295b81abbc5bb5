"""Simulated performances with their answers, in the form that the network is fitted to."""

from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.rhythm import Clock
from midi2score.rhythm.live.events import gather
from midi2score.rhythm.live.features import describe, local_mean
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.positions import (
    FILLING,
    GAPS,
    LOG_PERIODS,
    PULSES,
    WRITTEN,
    Pulse,
    nearest,
)
from training.live import rubato
from training.live.excerpts import FEWEST_ONSETS, cut
from training.live.music import Shelf
from training.live.player import Playing, play
from training.live.textures import vary

SHARES = {
    **{"piano": 0.36, "keyboard": 0.2, "quartets": 0.15},
    **{"songs": 0.14, "pop": 0.11, "drums": 0.04},
}
UNKNOWN = -100
# The search may count in another beat than the score does, and the network must then keep to it.
# So some examples are counted otherwise. By the kind of beat: the factor, and the new kind.
RECOUNTINGS = {False: ((2, False), (2, False), (0.5, False)), True: ((2, False), (2 / 3, False))}
RECOUNTED_SHARE = 0.2
RECOUNTED_SECONDS = (0.3, 1.3)  # a beat


@dataclass(frozen=True)
class Example:
    features: np.ndarray
    answers: np.ndarray  # a column for each of the network's heads
    seconds: np.ndarray
    pulse: Pulse
    log_period: np.ndarray
    beat_seconds: np.ndarray  # as played, from the barline at tick 0
    click: Clock | None

    def hinted(self, rng: np.random.Generator, rows: slice) -> np.ndarray:
        """The features of some events, with a random choice of hints."""
        seconds, known = self.seconds[rows], {}
        draw = rng.random()
        with_beats, with_tempo = draw < 0.25, draw < 0.6
        if recounted := self.pulse.beats == 1:
            with_beats, with_tempo = draw < 0.1, True
        if recounted or rng.random() < (0.92 if with_tempo else 0.45):
            known["compound"] = np.full(len(seconds), self.pulse.compound)
            if not recounted and rng.random() < (0.8 if with_tempo else 0.3):
                known["beats_in_bar"] = np.full(len(seconds), self.pulse.beats)
        if with_beats:
            clock = self._beat_clock(rng)
            known["beats"] = clock.to_ticks(seconds) / self.pulse.beat
            ticks = known["beats"] * self.pulse.beat
            later, earlier = (clock.to_seconds(ticks + way * self.pulse.beat) for way in (1, -1))
            known["period"] = (later - earlier) / 2
            if "beats_in_bar" in known:
                known["bars"] = known["beats"] / self.pulse.beats
        elif with_tempo:
            smooth = local_mean(self.log_period, rng.choice([15, 40, 100, 400]))[rows]
            error = rng.uniform(0.02, 0.12) * rubato.wander(seconds, rng.uniform(5, 40), rng)
            known["period"] = np.exp(smooth + error)
        return np.hstack([self.features[rows], Hints(**known).encode(seconds)])

    def _beat_clock(self, rng: np.random.Generator) -> Clock:
        """The click, or else beats marked on the notes or tapped near them."""
        if self.click is not None:
            return self.click
        seconds = self.beat_seconds
        period = np.median(np.diff(seconds))
        error = min(rng.choice([0.003, 0.008, 0.03], p=[0.45, 0.35, 0.2]), 0.05 * period)
        seconds = seconds + error * np.clip(rng.standard_t(4, len(seconds)), -6, 6)
        seconds = np.maximum.accumulate(seconds) + 1e-3 * np.arange(len(seconds)) / len(seconds)
        ticks = self.pulse.beat * np.arange(len(seconds), dtype=float)
        step = self.pulse.beats if period < 0.4 and len(seconds) > 9 and rng.random() < 0.3 else 1
        return Clock(seconds[::step], ticks[::step])


def draw(shelf: Shelf) -> Example:
    while True:
        excerpt = vary(cut(shelf.draw(), shelf.rng), shelf.rng)
        if len(np.unique(excerpt.notes["onset"])) >= FEWEST_ONSETS:
            return example_of(*_recounted(play(excerpt, shelf.rng), shelf.rng))


def _recounted(playing: Playing, rng: np.random.Generator) -> tuple[Playing, Pulse]:
    """Now and then, in another beat and without bars."""
    ways = RECOUNTINGS[playing.pulse.compound]
    factor, compound = ways[rng.integers(len(ways))]
    pulse = Pulse(1, compound)
    period = np.ptp(playing.notes.onset_seconds) / np.ptp(playing.onset) / factor * pulse.beat
    plausible = RECOUNTED_SECONDS[0] < period < RECOUNTED_SECONDS[1]
    if factor == 0.5 and playing.pulse.beats % 2:
        plausible = False
    if playing.click or not plausible or rng.random() > RECOUNTED_SHARE:
        return playing, playing.pulse
    return replace(playing, onset=np.rint(factor * playing.onset).astype(int)), pulse


def example_of(playing: Playing, pulse: Pulse | None = None) -> Example:
    pulse = pulse or playing.pulse
    events = gather(playing.notes)
    role = np.minimum.reduceat(playing.role, events.first)
    # An event stands where its earliest note of the weightiest role is written; filling stays put.
    counted = (playing.role == role[events.of_note]) & (playing.role != FILLING)
    onset = np.minimum.reduceat(np.where(counted, playing.onset, 1 << 60), events.first)
    onset = np.minimum.accumulate(onset[::-1])[::-1]
    onset = np.maximum.accumulate(np.where(role == FILLING, onset[0], onset))
    written = playing.role == WRITTEN
    ticks, rows = np.unique(playing.onset[written], return_inverse=True)
    times = np.bincount(rows, playing.notes.onset_seconds[written]) / np.bincount(rows)
    clock = Clock(np.maximum.accumulate(times) + 1e-4 * np.arange(len(ticks)), ticks.astype(float))
    within = onset.clip(ticks[0], ticks[-1])
    before, after = (np.clip(within + way * 2 * pulse.beat, ticks[0], ticks[-1]) for way in (-1, 1))
    period = (clock.to_seconds(after) - clock.to_seconds(before)) / (after - before) * pulse.beat
    beat, phase = np.divmod(onset, pulse.beat)
    answers = np.column_stack(
        [
            nearest(GAPS, np.diff(onset, prepend=onset[0])),
            pulse.phase_classes.start + nearest(pulse.phases, phase),
            pulse.beat_classes.start + beat % pulse.beats
            if pulse in PULSES
            else 0 * beat + UNKNOWN,
            nearest(LOG_PERIODS, np.log(period)),
            role,
        ]
    )
    return Example(
        describe(events, playing.pedal).astype(np.float16),
        answers.astype(np.int8),
        events.seconds,
        pulse,
        np.log(period),
        clock.to_seconds(pulse.beat * np.arange(beat[-1] + 3.0)),
        playing.click,
    )
