"""Simulated playing, written on steps as the ear might write it, with the place of each step."""

from dataclasses import dataclass

import numpy as np

from midi2score.model.rhythm import Clock
from midi2score.model.signatures import Metre
from midi2score.model.windows import local_mean
from midi2score.rhythm.live.bar_network import (
    COUNTS,
    DOWNBEATS,
    METRES,
    MISFIT,
    STEP_SECONDS,
    describe_steps,
)
from midi2score.rhythm.live.positions import WRITTEN, Pulse
from training.live.excerpts import FEWEST_ONSETS, cut
from training.live.music import Shelf
from training.live.player import Playing, play
from training.live.textures import vary_for_bars

UNKNOWN = -100
# All are judgements.
SHARES = {
    **{"piano": 0.29, "keyboard": 0.24, "quartets": 0.18},
    **{"songs": 0.17, "pop": 0.1, "drums": 0.02},
}
OPENING_SHARE = 0.35
BROAD_SHARE, BROAD_SECONDS = 0.42, 0.645  # of the examples have broad steps, about so long
STEP_SPREAD = 0.24  # in log seconds
OTHER_GROUPING, WRONG_GROUPING = 0.2, 0.06  # against 1 for a step that divides the true beat


@dataclass(frozen=True)
class BarExample:
    features: np.ndarray
    answers: np.ndarray  # for each step, its place and its metre
    opening: bool


def draw(shelf: Shelf) -> BarExample:
    rng = shelf.rng
    while True:
        excerpt = vary_for_bars(cut(shelf.draw(), rng, OPENING_SHARE), rng)
        if len(np.unique(excerpt.notes["onset"])) >= FEWEST_ONSETS // 2:
            return _example(play(excerpt, rng), rng)


def _example(playing: Playing, rng: np.random.Generator) -> BarExample:
    written = playing.role == WRITTEN
    notes = playing.notes.take(written)
    ticks, row, sizes = np.unique(playing.onset[written], return_inverse=True, return_counts=True)
    times = np.maximum.accumulate(np.bincount(row, notes.onset_seconds) / sizes)
    times += 1e-3 * np.arange(len(times))
    step = _step(playing.pulse, ticks, times, rng)
    heard = _misheard(ticks / step, times, rng)
    heard -= np.floor(heard[0] + 1e-6)
    clock = Clock(times, heard + 1e-6 * np.arange(len(heard)))
    features = describe_steps(notes, heard[row], clock, playing.pedal, opening=playing.opening)

    steps, count = np.arange(len(features)), playing.pulse.length / step
    true = steps + np.interp(steps, heard, ticks / step - heard)
    if np.isclose(count, COUNTS).any():
        place = DOWNBEATS[np.isclose(count, COUNTS)] + np.rint(true).astype(int) % round(count)
        place[np.abs(true - np.rint(true)) > 0.2] = UNKNOWN
    else:
        place = np.full(len(steps), MISFIT if count < COUNTS[-1] else UNKNOWN)
    answers = np.column_stack([place, np.full(len(steps), _metre_class(playing.metre))])
    first = 0 if playing.opening else rng.integers(min(24, len(steps) // 2) + 1)
    return BarExample(features[first:].astype(np.float16), answers[first:], playing.opening)


def _metre_class(metre: Metre) -> int:
    known = [METRES.index(m) for m in (metre, Pulse.of(metre).metre) if m in METRES]
    return known[0] if known else UNKNOWN


def _step(pulse: Pulse, ticks: np.ndarray, times: np.ndarray, rng: np.random.Generator) -> float:
    """In ticks: mostly a part of the true beat, and else another group of the commonest value."""
    gaps, counts = np.unique(np.diff(ticks), return_counts=True)
    parts = pulse.beat / (3 if pulse.compound else 1) / 2.0 ** np.arange(5)
    seconds = STEP_SECONDS
    if rng.random() < BROAD_SHARE:
        seconds = BROAD_SECONDS
        parts = np.union1d(parts, [pulse.beat, pulse.beat * (2 if pulse.beats == 4 else 1)])
    groups = gaps[counts.argmax()] * np.array([0.5, 1, 2, 3, 4, 6, 8])
    steps = np.append(parts, groups[~np.isin(groups, parts)])
    fits = pulse.length % steps == 0
    chances = np.where(np.isin(steps, parts), 1, np.where(fits, OTHER_GROUPING, WRONG_GROUPING))
    pace = np.median(np.diff(times) / np.diff(ticks))
    chances = chances * np.exp(-((np.log(steps * pace / seconds) / STEP_SPREAD) ** 2) / 2)
    return rng.choice(steps, p=(chances + 1e-99) / (chances + 1e-99).sum())


def _misheard(true: np.ndarray, times: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """The onsets in steps, with pauses counted out, slips, a passage doubled and small errors."""
    gaps, played = np.diff(true), np.diff(times)
    deafness = rng.exponential(1) * (rng.random() < 0.8)
    excess = played * local_mean(gaps, 16) / local_mean(played, 16) - gaps
    slips = np.rint(excess) * (rng.random(len(gaps)) < 0.25 * deafness)
    slips += rng.choice([-1, 1, 1, 2], len(gaps)) * (rng.random(len(gaps)) < 0.002 * deafness)
    gaps = np.where(gaps + slips > 0.1, gaps + slips, gaps)
    on_steps = np.flatnonzero(np.abs(true - np.rint(true)) < 1e-6)
    for _ in range(rng.poisson(0.3 * deafness) * (len(on_steps) > 2)):
        first = rng.integers(len(on_steps) - 1)
        last = min(first + rng.geometric(0.25), len(on_steps) - 1)
        gaps[on_steps[first] : on_steps[last]] *= 2
    heard = true[0] + np.append(0, np.cumsum(gaps))
    room = np.minimum(np.append(gaps, 1), np.append(1, gaps)).clip(max=1)
    astray = (rng.random(len(heard)) < 0.03 * deafness) & (np.abs(heard - np.rint(heard)) > 0.01)
    return heard + astray * room * rng.choice([-1 / 3, 1 / 3], len(heard))
