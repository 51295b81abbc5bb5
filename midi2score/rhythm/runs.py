"""Find the even runs of live playing, such as eleven notes in two beats.

The network has no place for most of their notes, so it writes some uneven figure. A run takes its
place where even spacing explains the timing much better than that figure does. But where the notes
around it move at the same pace, the odd count comes from a key that was missed or added.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.grid.even_runs import EIGHTH, RUNS, allowed_runs

# Judgements.
TOGETHER_SECONDS = 0.035
SLOWEST_SECONDS = 0.5  # between the notes of a run
MOST_ERROR = 0.14  # of the time between two notes, as a root mean square
LEAST_ERROR_SECONDS = 0.008  # no figure is played more exactly
LEAST_GAIN = 3.0  # nats, by which a run must fit better
BRUSHED = 0.7  # of the run's median velocity: a softer key was struck by accident
NEIGHBOURS, SAME_PACE = 3, 0.25  # notes on either side, and how near their log pace is to a run's


def even_runs(
    notes: PlayedNotes, onset: Ints, line: Ints, bars: Sequence[Bar], options: Options
) -> tuple[Ints, Bools]:
    """The onsets with the runs in place, and which notes lie inside one. A `line` is one hand."""
    onset, inside = onset.copy(), np.zeros(len(onset), bool)
    for rows in groups(line):
        if notes.drum[rows].any():
            continue
        rows = rows[np.argsort(notes.onset_seconds[rows], kind="stable")]
        begins = np.diff(notes.onset_seconds[rows], prepend=-np.inf) > TOGETHER_SECONDS
        chord, heads = np.cumsum(begins) - 1, rows[begins]
        found = np.full(len(heads), -1)
        candidates = _candidates(notes.take(heads), onset[heads], bars, options)
        for _, first, count in sorted(candidates, reverse=True):
            if (found[first : first + count + 1] < 0).all():
                start, end = onset[heads[[first, first + count]]]
                found[first + 1 : first + count] = np.rint(np.linspace(start, end, count + 1))[1:-1]
        moved = found[chord] >= 0
        onset[rows[moved]], inside[rows[moved]] = found[chord][moved], True
        onset[rows] = _without_lone_tuplets(onset[rows], inside[rows], bars)
    return onset, inside


def _without_lone_tuplets(onset: Ints, inside: Bools, bars: Sequence[Bar]) -> Ints:
    """A hand that only struck a note with the other's quintuplet or septuplet goes to a 16th."""
    downbeat = np.array([bar.downbeat for bar in bars])[bar_at(bars, onset)]
    odd = ((onset - downbeat) % (QUARTER // 96) > 0) & ~inside
    times = np.unique(onset[odd])
    near = times.searchsorted(onset + QUARTER // 2) - times.searchsorted(onset - QUARTER // 2)
    plain = downbeat + np.rint((onset - downbeat) / (EIGHTH // 2)).astype(np.int64) * (EIGHTH // 2)
    return np.where(odd & (near == 1), plain, onset)


def _candidates(
    notes: PlayedNotes, onset: Ints, bars: Sequence[Bar], options: Options
) -> Iterator[tuple[float, int, int]]:
    """The gain, the first row and the number of notes of each run that would do."""
    bar = bar_at(bars, onset)
    downbeat, bar_end = np.array([(one.downbeat, one.end) for one in bars])[bar].T
    starts = np.flatnonzero((onset - downbeat) % EIGHTH == 0)
    padded = np.pad(notes.onset_seconds, NEIGHBOURS, constant_values=(-np.inf, np.inf))
    paces = (padded[NEIGHBOURS:] - padded[:-NEIGHBOURS]) / NEIGHBOURS  # up to each note
    for count in RUNS:
        spans = [span for span, own in allowed_runs(options) if own == count]
        first = starts[starts + count < len(onset)]
        end = onset[first + count]
        first = first[np.isin(end - onset[first], spans) & (end <= bar_end[first])]
        rows = first[:, None] + np.arange(count + 1)
        seconds, pitch, velocity = (
            notes.onset_seconds[rows],
            notes.pitch[rows],
            notes.velocity[rows],
        )
        around = paces[[first, first + count + NEIGHBOURS]]
        step = (seconds[:, -1] - seconds[:, 0]) / count
        even = _error(np.broadcast_to(np.arange(count + 1.0), rows.shape), seconds)
        written = _error(onset[rows].astype(float), seconds)
        gain = count * np.log(written / even)
        shakes = (pitch[:, 2:] == pitch[:, :-2]).mean(axis=1) > 0.5
        good = (
            (even < MOST_ERROR * step + LEAST_ERROR_SECONDS / 2)
            & (step < SLOWEST_SECONDS)
            & ~shakes
            & (velocity.min(axis=1) > BRUSHED * np.median(velocity, axis=1))
            & (np.abs(np.log(around / step)) > SAME_PACE).all(axis=0)
        )
        for row in np.flatnonzero(good & (gain > LEAST_GAIN)):
            yield float(gain[row]), int(first[row]), count


def _error(places: Floats, seconds: Floats) -> Floats:
    """For each row, how far the seconds are from a steady tempo through the places."""
    x, y = (values - values.mean(axis=1, keepdims=True) for values in (places, seconds))
    slope = (x * y).sum(axis=1, keepdims=True) / (x * x).sum(axis=1, keepdims=True)
    error: Floats = np.sqrt(((y - slope * x) ** 2).mean(axis=1) + LEAST_ERROR_SECONDS**2 / 2)
    return error
