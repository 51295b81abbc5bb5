"""Find the runs of 5, 7, 9, 11 or 13 even notes, in part of a beat or over several beats.

A run is proposed wherever a hand has so many strikes, about evenly spread, between two beats. A
fitted judge weighs it against the reading that those strikes have so far: most such stretches are
only plain notes with rubato, an ornament, or a slip.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import Features
from midi2score.rhythm.live.division.evidence import misfit
from midi2score.rhythm.live.division.places import TICKS, patterns, place_of
from midi2score.rhythm.live.division.strikes import Beats, Strikes
from midi2score.rhythm.live.network import Predictions
from midi2score.rhythm.live.positions import FILLING, GRACE

COUNTS = (5, 7, 9, 11, 13)
LENGTHS = QUARTER // 2 * np.array([1, 2, 3, 4, 6, 8])  # over which they can be written
MOST_BEATS = 4
# Judgements.
SLOWEST_SECONDS = 0.45  # from note to note
UNEVENEST = 1.9  # times by which a gap may differ from the mean one
ENDS_SLACK = 0.6  # of a gap: how far the first note and the goal may lie from their beats
DOUBLED_SHARE = 0.5  # of the notes of a run that both hands play
SAME_HAND_SEMITONES = 7  # a neighbour this near may have been given to the wrong hand


class Run(NamedTuple):
    strikes: Ints  # those of its notes and of its goal, which is the note after it
    onsets: Ints  # for each of them, at the nearest tick
    notes: int

    @property
    def kind(self) -> tuple[int, int]:
        """So many notes in so many ticks."""
        return self.notes, int(self.onsets[-1] - self.onsets[0])


@dataclass(frozen=True, eq=False)
class _Stretches:
    """A row for each run that is proposed in one line."""

    first: Ints  # of the line's strikes
    count: Ints
    start: Ints  # ticks
    end: Ints

    @property
    def rows(self) -> Ints:
        """(runs, notes): the line's strikes up to the goal, which fills the rest of the row."""
        return self.first[:, None] + np.minimum(np.arange(max(COUNTS) + 1), self.count[:, None])

    @property
    def onsets(self) -> Ints:
        """For each of `rows`."""
        share = (self.rows - self.first[:, None]) / self.count[:, None]
        ticks: Ints = np.rint(share * (self.end - self.start)[:, None]).astype(np.int64)
        return self.start[:, None] + ticks

    def take(self, rows: Bools) -> "_Stretches":
        return _Stretches(self.first[rows], self.count[rows], self.start[rows], self.end[rows])

    def mean(self, values: Floats | Bools) -> Floats:
        """Over each run's notes, of a table with a column for each note or gap."""
        own = np.arange(values.shape[1]) < self.count[:, None]
        mean: Floats = (values * own).sum(axis=1) / self.count
        return mean


def propose_runs(
    strikes: Strikes, onset: Ints, heard: Predictions, beats: Beats, barlines: Ints
) -> tuple[list[Run], Features]:
    """The runs, which may overlap, and the evidence for each. `onset` is each strike's so far."""
    runs, evidence = [], []
    # A run may be in either hand, in both at once, or pass from one to the other.
    for hands in ([False], [True], [False, True]):
        rows = np.flatnonzero(np.isin(strikes.lower, hands))
        if len(hands) > len(np.unique(strikes.lower[rows])):
            continue
        opens = np.diff(strikes.event[rows], prepend=-1) > 0
        leads, step = rows[opens], np.cumsum(opens) - 1
        found = _stretches(strikes.seconds[leads], onset[leads], beats, barlines)
        # Where the hands meet only now and then, one of them has a rhythm of its own.
        meeting = found.mean((np.bincount(step)[found.rows] > 1) & (found.rows > found.rows[:, :1]))
        found = found.take((meeting == 0) | (meeting > DOUBLED_SHARE))
        if not len(found.first):
            continue
        columns = _timing(found, strikes.seconds[leads], onset[leads], beats)
        columns += _writing(found, strikes.take(leads), onset[leads], beats)
        columns += _playing(found, strikes, leads, heard)
        evidence.append(np.column_stack([*columns, np.full(len(found.first), len(hands))]))
        for first, count, onsets in zip(found.first, found.count, found.onsets, strict=True):
            own = slice(*np.searchsorted(step, [first, first + count + 1]))
            runs.append(Run(rows[own], onsets[step[own] - first], int(count)))
    return runs, np.vstack(evidence or [np.zeros((0, 0))]).astype(np.float32)


def _stretches(seconds: Floats, onset: Ints, beats: Beats, barlines: Ints) -> _Stretches:
    ticks, lengths = beats.ticks, np.diff(beats.ticks)
    spans = [(ticks[:-count], ticks[count:]) for count in range(1, MOST_BEATS + 1)]
    for parts, compound in ((2, False), (3, True)):
        rows = beats.compound[:-1] == compound
        edges = ticks[:-1][rows, None] + lengths[rows, None] * np.arange(parts + 1) // parts
        spans.append((edges[:, :-1].ravel(), edges[:, 1:].ravel()))
    start, end = map(np.concatenate, zip(*spans, strict=True))
    times = beats.clock.to_seconds(np.array([start, end], float))
    first, goal = ends = np.searchsorted((seconds[1:] + seconds[:-1]) / 2, times)
    gap = (seconds[goal] - seconds[first]) / np.maximum(goal - first, 1)
    likely = np.isin(goal - first, COUNTS) & np.isin(end - start, LENGTHS) & (start >= 0)
    likely &= (np.abs(seconds[ends] - times) < ENDS_SLACK * gap).all(axis=0)
    likely &= np.searchsorted(barlines, start, "right") == np.searchsorted(barlines, end)
    likely &= gap < SLOWEST_SECONDS
    likely &= (goal - first != 9) | ((end - start) % (3 * QUARTER // 2) > 0)  # those are triplets
    found = _Stretches(first, goal - first, start, end).take(likely)
    ratios = np.diff(seconds[found.rows]) / gap[likely, None]
    steps = np.diff(onset[found.rows])
    even = found.mean((ratios > UNEVENEST) | (ratios < 1 / UNEVENEST)) == 0
    even_already = (found.mean(steps == steps[:, :1]) == 1) & (steps[:, 0] > 0)
    return found.take(even & ~even_already)


def _timing(found: _Stretches, seconds: Floats, onset: Ints, beats: Beats) -> list[Floats]:
    """How well the playing fits the run and the reading so far, and how its pace stands out."""
    played, read = seconds[found.rows], beats.clock.to_seconds(onset.astype(float))
    start, end = beats.clock.to_seconds(np.array([found.start, found.end], float))
    share = (found.onsets - found.start[:, None]) / (found.end - found.start)[:, None]
    even, gap = start[:, None] + share * (end - start)[:, None], (end - start) / found.count
    usual = 0.01 + float(np.median(np.abs(np.diff(seconds - read))))
    columns = [np.log(gap / 0.15), np.full(len(gap), np.log(usual / 0.03))]
    for errors in (played - even, played - read[found.rows]):
        for kind, scale in ((errors, 0.25), (np.diff(errors), 0.12)):
            columns.append(found.mean(misfit(kind, scale * gap[:, None])))
            columns.append(found.mean(misfit(kind, usual)) * found.count / 8)
    columns += [np.abs(played[:, 0] - start) / gap, np.abs(played[:, -1] - end) / gap]
    gaps = np.diff(seconds, prepend=-np.inf, append=np.inf)
    for beside in (gaps[found.first], gaps[found.first + found.count + 1]):
        columns.append(np.tanh(2 * np.abs(np.log(np.maximum(beside, 1e-3) / gap))))
    # The share of the line that moves at this pace, played or as read.
    for pace in (np.sort(np.diff(seconds)), np.sort(np.diff(read))):
        alike = np.searchsorted(pace, 1.15 * gap) - np.searchsorted(pace, gap / 1.15)
        columns.append(alike / len(pace))
    return columns


def _writing(found: _Stretches, line: Strikes, onset: Ints, beats: Beats) -> list[Floats]:
    """How plain the reading so far is, and what kind of run would replace it."""
    read, compound = onset[found.rows], beats.compound[:-1].astype(np.int64)
    steps = np.diff(read)
    struck = np.zeros((len(compound), len(TICKS)), bool)
    struck[line.beat, place_of(beats.plain(onset) - line.origin, line.compound)] = True
    costs = np.cumsum(np.append(0, patterns("hand").cost(struck, compound)))
    first = np.searchsorted(beats.ticks, found.start, "right") - 1
    last = np.searchsorted(beats.ticks, found.end)
    in_beats = (found.end - found.start) / np.diff(beats.ticks)[first]
    agreeing = np.column_stack([found.mean(steps == step[:, None]) for step in steps.T])
    commonest = steps[np.arange(len(steps)), agreeing.argmax(axis=1)]
    everywhere = np.sort(np.diff(onset))
    elsewhere = np.searchsorted(everywhere, commonest, "right") - np.searchsorted(
        everywhere, commonest
    )
    columns = [
        (costs[last] - costs[first]) / 10,
        (costs[last] - costs[first]) / (last - first) / 5,
        found.mean(steps <= 0),
        found.mean(read == found.onsets),
        agreeing.max(axis=1),
        elsewhere / len(onset),
        read[:, 0] == found.start,
        read[:, -1] == found.end,
        np.log(found.count / 7),
        found.count == COUNTS[0],
        np.log(in_beats),
        in_beats == 1,
        compound[first],
        np.full(len(read), beats.steady),
    ]
    return [np.asarray(column, float) for column in columns]


def _playing(found: _Stretches, strikes: Strikes, leads: Ints, heard: Predictions) -> list[Floats]:
    """The run's shape, what the other hand does, and what the network makes of its notes."""
    rows = leads[found.rows]
    pitch, event = strikes.pitch[rows], strikes.event[rows]
    leaps = np.diff(pitch)
    handed_over = np.diff(strikes.lower) & (np.abs(np.diff(strikes.pitch)) <= SAME_HAND_SEMITONES)
    crowded = np.append(handed_over, False) | np.append(False, handed_over)
    shared = np.bincount(strikes.event)[event] > 1
    role = np.exp(heard.role[event])
    tables = [
        (leaps != 0) & (np.abs(leaps) <= 2),
        np.abs(leaps) > 7,
        leaps == 0,
        pitch[:, 2:] == pitch[:, :-2],
        leaps[:, 1:] * leaps[:, :-1] > 0,
        strikes.size[rows] > 1,
        np.diff(strikes.lower[rows]),
        crowded[rows],
        shared,
        np.diff(event) > 1,
        role[..., FILLING],
        role[..., GRACE],
        np.exp(heard.gap[event[:, 1:]].max(axis=2)),
        np.exp(heard.phase[event].max(axis=2)),
    ]
    return [found.mean(table) for table in tables]
