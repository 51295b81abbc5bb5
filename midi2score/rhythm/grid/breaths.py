"""Take the breath between two verses out of the count, so that each keeps its bars.

The extra time stays in the clock, as if the file had slowed down there.
"""

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.model.rhythm import distance_to_grid
from midi2score.model.signatures import QUARTER, Metre

# Judgements. Times are in quarter notes.
TOGETHER, SAME = 0.06, 0.03
OPENING_CHORDS, FEWEST_CHORDS = 8, 14  # by which a verse is known, and that it has at least
LEAST_ALIKE = 0.8  # of a verse's chords return in the next one
LONGEST_GAPS = 6  # are tried as the start of a verse


def without_breaths(
    performance: Performance, parts: Sequence[PlayedPart], metre: Metre | None
) -> TempoMap | None:
    """None if there are none. `metre` is the user's."""
    notes = PlayedNotes.join([part.notes for part in parts])
    stated = {metre} if metre else {event.metre for event in performance.metres}
    if notes.drum.any() or len(stated) > 1 or (len(performance.metres) > 1 and not metre):
        return None
    notes = notes.take(np.argsort(notes.onset_quarters, kind="stable"))
    first = np.flatnonzero(np.diff(notes.onset_quarters, prepend=-np.inf) > TOGETHER)
    times, tune = notes.onset_quarters[first], np.maximum.reduceat(notes.pitch, first)
    if len(times) < 2 * FEWEST_CHORDS:
        return None
    ends = np.maximum.accumulate(notes.release_quarters)[first - 1]
    starts, gaps = _verses(times, tune), np.diff(times, prepend=times[0])
    if (
        len(starts) < 2
        or np.mean(
            np.minimum(*(distance_to_grid(gaps, step) for step in (1 / 4, 1 / 3))) < SAME / 2
        )
        < LEAST_ALIKE
    ):
        return None
    bar, beat = next(((m.length / QUARTER, m.beat / QUARTER) for m in stated), (1.0, 1.0))
    extra = np.diff(times[starts]) % bar
    # An introduction that ends as the verses do has their breath too.
    extra = np.append(extra[0] * (abs(gaps[starts[0]] - gaps[starts[1]]) < SAME), extra)
    off_beat = np.abs((extra + beat / 2) % beat - beat / 2) > SAME
    extra = np.where(off_beat & (extra > bar / 2), extra % beat, extra)
    # Whole beats may be a short bar of the music's own, unless all are silent for them.
    silent = (times[starts] - ends[starts] > extra - SAME) & (extra <= bar / 2)
    breathes = (extra > SAME) & (off_beat | silent) & (gaps[starts] - extra > 1 - SAME)
    if not breathes.any():
        return None
    return _shortened(performance.tempo_map, times[starts[breathes]], extra[breathes])


def _verses(times: Floats, tune: Ints) -> Ints:
    """The first chords of passages that follow a long gap, and return one after the other."""
    gaps = np.diff(times)
    pitches, rhythms = (sliding_window_view(x, OPENING_CHORDS) for x in (tune[:-1], gaps))

    def alike(start: int, end: int) -> float:
        count = min(end - start - 1, len(gaps) - end)
        one, other = slice(start, start + count), slice(end, end + count)
        same = (tune[one] == tune[other]) & (np.abs(gaps[one] - gaps[other]) < SAME)
        return int(same.sum()) / max(end - start - 1, FEWEST_CHORDS - 1)

    for row in np.lexsort((np.arange(len(gaps)), -np.round(gaps, 2)))[:LONGEST_GAPS] + 1:
        if row >= len(pitches):
            continue
        same = (pitches == pitches[row]) & (np.abs(rhythms - rhythms[row]) < SAME)
        opens = np.append(True, gaps[: len(same) - 1] > 0.75 * gaps[row - 1])
        starts = np.flatnonzero(same.all(axis=1) & opens)
        # A verse may have two lines that begin alike.
        for step in (1, 2):
            own = starts[int(starts.searchsorted(row)) % step :: step]
            repeats = len(own) > 1 and min(map(alike, own[:-1], own[1:])) >= LEAST_ALIKE
            if repeats and (step == 1 or np.ptp(np.diff(times[own])) < 1):
                return own
    return np.zeros(0, np.int64)


def _shortened(old: TempoMap, ends: Floats, extra: Floats) -> TempoMap:
    """The quarter note before each of those ends also takes up its extra time."""
    begins = ends - extra - 1
    inside = ((old.quarters[:, None] >= begins) & (old.quarters[:, None] <= ends)).any(axis=1)
    points = np.unique(np.concatenate([old.quarters[~inside], begins, ends]))
    seconds = old.to_seconds(points)
    quarters = points - np.append(0, np.cumsum(extra))[ends.searchsorted(points, "right")]
    tempos = old.quarters_per_minute[(old.quarters.searchsorted(points, "right") - 1).clip(0)]
    held = points.searchsorted(begins)
    tempos[held] = 60 / (seconds[held + 1] - seconds[held])
    return TempoMap(quarters, seconds, tempos)
