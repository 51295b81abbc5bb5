"""The grid network's input: a row for each eighth note of time. Nothing depends on the key.

Times here are counted in eighths from the first one described. Each eighth has two *halves*: the
notes that begin with it, and those that begin later within it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.windows import Column, Features, local_mean, window_sum

EARLY = 0.15  # a note this far ahead of an eighth begins with it
# The bounds between the places in an eighth: its start, then 1/4, 1/3, 1/2, 2/3 and 3/4.
PLACES = np.array([EARLY, 0.29, 0.42, 0.58, 0.71])
LONGEST = 16  # eighths; longer notes and silences say no more
SPANS = np.array([1, 2, 3, 4, 6, 8])  # eighths over which harmony is compared
LAGS = np.array([2, 3, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 24, 32])  # after which music may recur
PERIODS = np.array([4, 6, 8, 9, 12])  # the lengths of the usual bars
NEAR, WIDE = 12, 96  # eighths to either side
# General MIDI's kicks, snares and crashes, against all other drums.
DRUMS = np.full(128, 3)
DRUMS[[35, 36]], DRUMS[[37, 38, 39, 40]], DRUMS[[49, 52, 55, 57]] = 0, 1, 2


@dataclass(frozen=True, eq=False)
class GridNotes(Columns):
    """The notes of all the parts, in any order."""

    onset: Floats  # eighths
    release: Floats
    velocity: Ints
    drum: Bools

    def without_doublings(self) -> "GridNotes":
        """The training music is for one keyboard, on which a unison is one note."""
        keys = (np.rint(24 * self.onset).astype(np.int64) * 128 + self.pitch) * 2 + self.drum
        return self.take(np.unique(keys, return_index=True)[1])


class Sung(NamedTuple):
    """The syllables of one verse."""

    onset: Floats  # eighths
    features: Floats  # with the columns of `lyrics.LYRIC`


def count_eighths(notes: GridNotes) -> int:
    """How many are described: up to the one that holds the last onset."""
    return int(notes.onset.max() + EARLY) + 1


def grid_features(
    notes: GridNotes, pedal: Floats, eighth_seconds: Floats, sung: Sung, stress: Matrix
) -> Features:
    """A row for each eighth, given when the pedal goes down and how long each eighth lasts.

    No note begins before the first eighth. A length of 0 seconds stands for an unknown tempo.
    `stress` has the usual stress of each syllable's hash.
    """
    count, notes = len(eighth_seconds), notes.without_doublings()
    eighth = (notes.onset + EARLY).astype(np.int64)
    place = np.searchsorted(PLACES, notes.onset - eighth)
    half = 2 * eighth + (place > 0)
    tonal, drums = notes.take(~notes.drum), notes.take(notes.drum)
    onsets = _Onsets(tonal, half[~notes.drum], 2 * count)
    harmony, change, chroma = _harmony(tonal, eighth[~notes.drum], onsets, count)
    kit = np.zeros((2 * count, 4))
    np.maximum.at(kit, (half[notes.drum], DRUMS[drums.pitch]), drums.velocity / 100)
    presses = (2 * pedal + 0.3).astype(np.int64)
    presses = presses[(presses >= 0) & (presses < 2 * count)]

    extremes = [onsets.time_as_extreme(onsets.low, -1), onsets.time_as_extreme(onsets.high, 1)]
    wait = _time_to_next(half, 2 * count)
    halves: Floats = np.column_stack(
        [*onsets.columns(), *extremes, wait, kit, np.bincount(presses, minlength=2 * count) > 0]
    )
    weight = onsets.longest + wait + kit[:, 0] + kit[:, 2]
    accents = np.column_stack([weight[::2], extremes[0][::2], 3 * change])
    pace = np.log2(np.where(eighth_seconds > 0, np.clip(eighth_seconds, 0.06, 1.5), 0.3) / 0.3)
    columns: list[Column] = [
        halves.reshape(count, -1),
        np.bincount(6 * eighth + place, minlength=6 * count).reshape(count, 6)[:, 1:] > 0,
        *harmony,
        *_autocorrelation(
            onsets, np.column_stack([weight, extremes[0], kit[:, 1]]), change, chroma
        ),
        _folded(accents),
        eighth_seconds > 0,
        pace,
        np.abs(pace),
        local_mean(np.bincount(np.unique(half) // 2, minlength=count), WIDE),
        _sung_features(sung, stress, count),
    ]
    return np.concatenate([c.reshape(count, -1) for c in columns], axis=1, dtype=np.float32)


class _Onsets:
    """The pitched notes that begin in each half."""

    def __init__(self, notes: GridNotes, half: Ints, count: int) -> None:
        self.size = np.bincount(half, minlength=count)
        self.any = self.size > 0
        order = np.lexsort((notes.pitch, half))
        ends = np.cumsum(self.size)[self.any]
        self._lowest, self._highest = order[ends - self.size[self.any]], order[ends - 1]
        self._notes, self._half = notes, half
        self._length = np.log1p(np.clip(notes.release - notes.onset, 0, LONGEST))
        self.low = self._of(notes.pitch, self._lowest)
        self.high = self._of(notes.pitch, self._highest)
        self.longest = self._most(self._length)

    def _of(self, values: Floats | Ints, rows: Ints) -> Floats:
        column = np.zeros(len(self.any))
        column[self.any] = values[rows]
        return column

    def _most(self, values: Floats) -> Floats:
        column = np.zeros(len(self.any))
        np.maximum.at(column, self._half, values)
        return column

    def _against_neighbours(self, values: Floats, radius: int = 24) -> Floats:
        sums = window_sum(np.column_stack([values, self.any]), -radius, radius + 1)
        result: Floats = (values - sums[:, 0] / np.maximum(sums[:, 1], 1)) * self.any
        return result

    def latest(self, values: Floats) -> Floats:
        """The values, each holding through the halves in which nothing begins."""
        return values[np.maximum.accumulate(np.arange(len(values)) * self.any)]

    def time_as_extreme(self, line: Floats, sign: int) -> Floats:
        """For how long the lowest or highest note stays so, in log eighths, sounding or not."""
        height = np.where(self.any, sign * line, -200)
        ahead = np.lib.stride_tricks.sliding_window_view(
            np.append(height, np.full(LONGEST + 8, -200)), LONGEST + 8
        )
        rivals = ahead[1:] >= height[:, None] - (2 if sign < 0 else 5)
        rivals[:, -1] = True
        result: Floats = np.log1p(rivals.argmax(axis=1) / 2) * self.any
        return result

    def columns(self) -> Iterator[Column]:
        yield self.any
        yield np.log1p(self.size)
        yield self.longest
        for line, rows, sign in ((self.low, self._lowest, -1), (self.high, self._highest, 1)):
            yield self._of(self._length, rows)
            yield self._against_neighbours(line) / 10
            step = np.diff(self.latest(line), prepend=line[0])
            yield np.tanh(step / 3)
            yield self.any & (step == 0)
            height = np.where(self.any, sign * line, -200)
            behind = np.lib.stride_tricks.sliding_window_view(
                np.append(np.full(8, -200), height[:-1]), 8
            )
            yield np.tanh((height - behind.max(axis=1)) / 4) * self.any
        loudest = self._most(self._notes.velocity.astype(float))
        yield np.tanh(self._against_neighbours(loudest, 8) / 16)


def _sung_features(sung: Sung, stress: Matrix, count: int) -> Features:
    hashes, *flags, letters = sung.features.T
    columns = 6 * stress[hashes.astype(int)], *(2 * np.array(flags) - 1), letters / 2 - 1.5
    halves = np.zeros((2 * count, len(columns) + 1), np.float32)
    half = np.floor(2 * (sung.onset + EARLY)).astype(np.int64)
    inside = (half >= 0) & (half < len(halves))
    halves[half[inside]] = np.column_stack([*columns, np.ones(len(half))])[inside]
    return halves.reshape(count, -1)


def _time_to_next(half: Ints, count: int) -> Floats:
    """From each half that has an onset to the next, in log eighths, against the usual time."""
    moves, waits = np.unique(half), np.zeros(count)
    waits[moves] = np.log1p(np.minimum(np.diff(moves, append=moves[-1] + 8) / 2, LONGEST))
    relative: Floats = waits / (2 * waits[moves].mean())
    return relative


def _harmony(
    notes: GridNotes, eighth: Ints, onsets: _Onsets, count: int
) -> tuple[list[Column], Floats, Floats]:
    """The columns, the change of harmony at each eighth, and the weights of its pitch classes."""
    rows = np.arange(count)
    spans = np.clip(np.ceil(notes.release - 0.3).astype(np.int64) - eighth, 1, LONGEST)
    spans = np.minimum(spans, count - eighth)
    # Every pair of a note and an eighth in which it sounds.
    note = np.repeat(np.arange(len(notes)), spans)
    age = np.arange(len(note)) - np.repeat(np.cumsum(spans) - spans, spans)
    when, pitch = eighth[note] + age, notes.pitch[note]
    weights = np.clip((100 - pitch) / 40, 0.4, 1.6) * np.where(age > 0, 0.6, 1.0)
    weights *= np.clip(notes.release - notes.onset, 0.3, 1)[note]
    chroma = np.sqrt(np.bincount(12 * when + pitch % 12, weights, 12 * count).reshape(count, 12))
    bass = np.full(count, 127)
    np.minimum.at(bass, when, pitch)
    sounding = bass < 127
    bass = bass[np.maximum.accumulate(rows * sounding)]

    sums = np.cumsum(np.vstack([np.zeros(12), chroma]), axis=0, dtype=np.float32)
    past = sums[:-1, None] - sums[np.maximum(rows[:, None] - SPANS, 0)]
    future = sums[np.minimum(rows[:, None] + SPANS, count)] - sums[:-1, None]
    before, after = (np.sqrt(np.einsum("ijk,ijk->ij", c, c)) + 1e-3 for c in (past, future))
    change = 1 - np.einsum("ijk,ijk->ij", past, future) / (before * after)
    peaks = change - local_mean(change, 3)
    purity = after / (np.einsum("ijk->ij", future) + 1e-3) * (after > 0.01)
    from_bass = (bass[:, None] + np.arange(12)) % 12
    context = window_sum(chroma, -32, 33)
    context /= context.max(axis=1, keepdims=True) + 1e-3
    motion = np.diff(bass, prepend=bass[0]) % 12
    columns: list[Column] = [
        change,
        4 * peaks,
        5 * (purity - local_mean(purity, 6)),
        np.take_along_axis(future[:, 1] / after[:, 1:2], from_bass, axis=1),
        np.take_along_axis(context, from_bass, axis=1) - 0.4,
        context[rows, onsets.high[::2].astype(np.int64) % 12] * onsets.any[::2],
        motion[:, None] == np.array([0, 1, 5, 7]),
        sounding,
        bass == onsets.low[::2],
        np.log1p(np.bincount(when, age > 0, count)),
    ]
    return columns, peaks[:, 1:].mean(axis=1) * 3, chroma


def _autocorrelation(
    onsets: _Onsets, weights: Floats, change: Floats, chroma: Floats
) -> Iterator[Column]:
    """How like the music is to itself after each of `LAGS`: in rhythm, contour and harmony."""
    count = len(change)
    earlier = np.arange(count)[:, None] - LAGS
    known = earlier >= 0

    def correlation(features: Floats) -> Floats:
        table = features.reshape(count, -1).astype(np.float32)
        table -= table.mean(axis=0)
        table /= np.sqrt(np.square(table).sum() / count) + 1e-3
        result: Floats = np.einsum("ik,ijk->ij", table, table.take(earlier, 0, mode="clip")) * known
        return result

    steps = [np.diff(onsets.latest(line), prepend=0) for line in (onsets.low, onsets.high)]
    rhythm, contour = correlation(weights), correlation(np.tanh(np.column_stack(steps) / 3))
    for like, radius in (
        (rhythm + contour, NEAR),
        (2 * rhythm, WIDE),
        (2 * contour, WIDE),
        (correlation(change) + correlation(chroma), WIDE),
    ):
        mean = window_sum(like, -radius, radius + 1) / (window_sum(known, -radius, radius + 1) + 4)
        yield 2 * (mean - mean.mean(axis=1, keepdims=True))


def _folded(accents: Floats) -> Floats:
    """The mean accents at the same place in eight bars to either side, for each of `PERIODS`."""
    count = len(accents)
    centred = accents - local_mean(accents, NEAR)
    columns = []
    for period in PERIODS.tolist():
        bars = np.zeros((-(-count // period) * period, centred.shape[1]))
        bars[:count] = centred
        means = local_mean(bars.reshape(-1, period * centred.shape[1]), 8)
        columns.append(means.reshape(bars.shape)[:count])
    return 2 * np.hstack(columns)
