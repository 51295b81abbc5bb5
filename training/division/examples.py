"""Playing with known answers, as the search inside the beats meets it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.options import Options
from midi2score.rhythm.live.division.dividing import Undivided, read_beats
from midi2score.rhythm.live.division.evidence import Cells, describe_alone
from midi2score.rhythm.live.division.hands import guess_left
from midi2score.rhythm.live.division.judging import FIRST, RUNS, price
from midi2score.rhythm.live.division.places import TICKS
from midi2score.rhythm.live.division.readings import list_readings
from midi2score.rhythm.live.division.repeats import Repeats
from midi2score.rhythm.live.division.runs import COUNTS, propose_runs
from midi2score.rhythm.live.division.strikes import Beats, Strikes
from midi2score.rhythm.live.events import gather
from midi2score.rhythm.live.hints import Hints
from midi2score.rhythm.live.known_beats import snap
from midi2score.rhythm.live.network import RhythmNetwork
from midi2score.rhythm.live.positions import FILLING, WRITTEN
from midi2score.rhythm.recounting import Choice
from training.live.excerpts import FEWEST_ONSETS, Excerpt, cut
from training.live.music import Shelf
from training.live.player import Playing, play
from training.live.textures import vary

# Judgements.
TAPPING_SECONDS = (0.003, 0.008, 0.025)  # errors of the beats that follow a player
RUNNING_SHARE = 0.3  # of the excerpts that are not pop
RIGHT_SHARE = 0.75  # of a run's notes, for it to be the written one
LEANING_SHARE = 0.6  # of the players who have no click
LEAN, SWAY = 0.035, 0.012  # usual shares of a beat by which its middle, and its quarters, move


class Question(NamedTuple):
    """A row for each reading."""

    evidence: np.ndarray
    rank: np.ndarray  # among its rivals
    wrong: np.ndarray  # how many notes it misplaces


def draw(shelf: Shelf) -> Playing:
    rng = shelf.rng
    while True:
        excerpt = vary(cut(shelf.draw(), rng), rng)
        if len(np.unique(excerpt.notes["onset"])) >= FEWEST_ONSETS:
            break
    if excerpt.popular:
        return play(excerpt, rng)
    playing = play(_with_runs(excerpt, rng) if rng.random() < RUNNING_SHARE else excerpt, rng)
    return _leaning(playing, rng) if not playing.click and rng.random() < LEANING_SHARE else playing


def _with_runs(excerpt: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Put runs in place of some beats of an outer line. The scores have too few to learn from."""
    notes, pulse = excerpt.notes, excerpt.pulse
    line = notes["line"].min() if rng.random() < 0.8 else notes["line"].max()
    starts = np.unique(notes["onset"][(notes["line"] == line) & (notes["onset"] % pulse.beat == 0)])
    free_from = 0
    for start in starts[rng.random(len(starts)) < rng.uniform(0.03, 0.25)]:
        count = rng.choice(COUNTS)
        lengths = pulse.beat * np.array([1 / (2 + pulse.compound), 1, 1, 2, 2, 3, 4])
        length = round(rng.choice(lengths))
        gap = length / count / pulse.beat * excerpt.period_at(start)
        fits = start >= free_from and start % pulse.length + length <= pulse.length
        if not fits or not 0.055 < gap < 0.35 or (count == 9 and length % (3 * QUARTER // 2) == 0):
            continue
        free_from = start + length
        own = (notes["line"] == line) & (notes["onset"] >= start) & (notes["onset"] <= free_from)
        if not own.any():
            continue
        run = np.repeat(notes[own][-1:], count + 1)
        sizes = rng.choice(
            ([1], [1, 2, 2], [1, 2, 2], [1, 2, 3], [3, 4, 5])[rng.integers(5)], count + 1
        )
        turns = np.where(rng.random(count + 1) < rng.choice([0, 0.15, 0.4]), -1, 1).cumprod()
        contour = np.cumsum(sizes * turns) * rng.choice([-1, 1])
        inmost = contour.min() if line == notes["line"].min() else contour.max()
        run["pitch"] = np.clip(run["pitch"] + contour - inmost, 21, 108)
        run["onset"] = start + np.rint(np.arange(count + 1) * length / count)
        run["value"][:-1], run["signs"], run["fermata"] = length // count, 0, False
        run["value"][-1] = max(run["value"][-1], QUARTER // 4)
        notes = np.concatenate([notes[~own], run])
    order = np.lexsort((notes["pitch"] * (notes["value"] > 0), notes["onset"]))
    return replace(excerpt, notes=notes[order])


def _leaning(playing: Playing, rng: np.random.Generator) -> Playing:
    """Bend time inside each beat, by habit and by whim.

    The network has not met this. It errs here as it does on real playing, and the judges learn
    when to overrule it.
    """
    clock, length = _played_clock(playing), playing.pulse.beat
    count = playing.onset.max() // length + 1
    habit = rng.normal((0.5, 0.3), 1, (playing.pulse.beats, 2))
    habit = habit[:1] if rng.random() < 0.6 else habit
    bends = np.resize(habit, (count, 2)) + rng.uniform(0.3, 1) * rng.standard_t(4, (count, 2))
    bends = np.clip(bends, -4, 4) * (LEAN, SWAY)

    def bent(seconds: np.ndarray) -> np.ndarray:
        beat, share = np.divmod(clock.to_ticks(seconds) / length, 1)
        waves = np.sin(np.pi * share[..., None] * (1, 2))
        share += (bends[np.clip(beat, 0, count - 1).astype(int)] * waves).sum(axis=-1)
        return clock.to_seconds((beat + share) * length)

    notes = playing.notes
    onset, release = bent(notes.onset_seconds), bent(notes.release_seconds)
    notes = replace(notes, onset_seconds=onset, release_seconds=release)
    return replace(playing, notes=notes, pedal=bent(playing.pedal))


def _played_clock(playing: Playing) -> Clock:
    """Through the beats as they were played, and even within each."""
    written, length = playing.role == WRITTEN, playing.pulse.beat
    onsets, rows = np.unique(playing.onset[written], return_inverse=True)
    times = np.bincount(rows, playing.notes.onset_seconds[written]) / np.bincount(rows)
    ticks = length * np.arange(-2.0, playing.onset.max() // length + 4)
    return _rising(Clock(np.maximum.accumulate(times), onsets).to_seconds(ticks), ticks)


def _rising(seconds: np.ndarray, ticks: np.ndarray) -> Clock:
    return Clock(np.maximum.accumulate(seconds) + 1e-4 * np.arange(len(ticks)), ticks)


def hear(playing: Playing, rng: np.random.Generator) -> Undivided:
    """Ask the network, with the click or else with beats that were tapped to the playing."""
    events, pulse, played = gather(playing.notes), playing.pulse, _played_clock(playing)
    error = min(rng.choice(TAPPING_SECONDS), 0.05 * np.median(np.diff(played.seconds)))
    errors = error * np.clip(rng.standard_t(4, len(played.ticks)), -6, 6)
    clock = playing.click or _rising(played.seconds + errors, played.ticks)
    counts = clock.to_ticks(events.seconds) / pulse.beat
    later, earlier = (clock.to_seconds((counts + way) * pulse.beat) for way in (1, -1))
    period, compound = (later - earlier) / 2, np.full(len(events), pulse.compound)
    hints = Hints(
        beats_in_bar=np.full(len(events), pulse.beats),
        compound=compound,
        period=period,
        beats=counts,
        bars=counts / pulse.beats,
    )
    heard = RhythmNetwork(events, playing.pedal).predict(hints)
    beat, phase = snap(heard, counts, period, compound)
    lower = ~playing.notes.drum & guess_left(events)
    kinds = np.full(len(played.ticks), pulse.compound)
    beats = Beats(played.ticks.astype(int), kinds, clock, steady=playing.click is not None)
    return Undivided(events, lower, heard, beat * pulse.beat + phase, beats)


@dataclass(frozen=True)
class Example:
    known: Undivided
    strikes: Strikes
    wrong: Callable[[np.ndarray, np.ndarray], np.ndarray]  # notes misplaced, by strike and onset

    @cached_property
    def _counted(self) -> np.ndarray:
        return np.flatnonzero(~self.known.filling[self.strikes.event])

    @cached_property
    def _cells(self) -> Cells:
        own, allowed = (
            self.strikes.take(self._counted),
            np.ones((len(self._counted), len(TICKS)), bool),
        )
        return Cells(own, list_readings(own, self.known.heard, allowed))

    @cached_property
    def _alone(self) -> Question:
        cells, beats = self._cells, self.known.beats
        readings, strike = cells.readings, self._counted[cells.readings.strike]
        wrong = readings.total(self.wrong(strike, beats.written(cells.own.beat, readings.place)))
        return Question(
            describe_alone(cells, self.known.heard, steady=beats.steady), readings.rank, wrong
        )

    def question(self, judge: str) -> Question:
        """What one of the judges is asked. Those before it must be fitted."""
        if judge == RUNS:
            return self._runs()
        alone, readings = self._alone, self._cells.readings
        if judge == FIRST:
            return alone
        chances = Choice(readings.by_span(price(FIRST, alone.evidence))).chances
        beside = Repeats(self._cells).describe(chances[readings.rank, readings.span])
        return alone._replace(evidence=np.hstack([alone.evidence, beside]))

    def _runs(self) -> Question:
        """Each run is a reading on its own. Its rival is to leave the notes as they are."""
        known, barlines = self.known, np.zeros(1, int)
        onset, _ = read_beats(known, self.strikes, Options())
        runs, evidence = propose_runs(self.strikes, onset, known.heard, known.beats, barlines)
        wrong = [self.wrong(run.strikes, run.onsets)[1:-1] for run in runs]
        asked = [self.wrong(run.strikes, -1)[1:-1] for run in runs]
        right = [
            np.mean((w == 0) & (a > 0)) > RIGHT_SHARE for w, a in zip(wrong, asked, strict=True)
        ]
        return Question(evidence, np.zeros(len(runs), int), 1.0 - np.array(right))


def example_of(known: Undivided, onset: np.ndarray, role: np.ndarray) -> Example:
    """`onset` and `role` are the answers for each note."""
    strikes, of_note = known.strikes()
    scale = 2 * (onset.max() + known.beats.ticks[-1])
    answers = np.sort((of_note * scale + onset)[role != FILLING])
    asked = np.bincount(of_note, role != FILLING)

    def wrong(strike: np.ndarray, ticks: np.ndarray) -> np.ndarray:
        given = strike * scale + ticks
        return asked[strike] - (answers.searchsorted(given, "right") - answers.searchsorted(given))

    return Example(known, strikes, wrong)
