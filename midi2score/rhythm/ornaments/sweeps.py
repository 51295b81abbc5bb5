"""Runs too quick to be counted: a glissando over the keys, and a rake into a long note."""

from collections.abc import Iterator, Set

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign, distance_to_grid
from midi2score.model.signatures import QUARTER
from midi2score.rhythm.ornaments.signed import FURTHEST_ROW, MOST_GRACES, NEAR_TICKS, Ornament

# Judgements. Times are from one note to the next, in seconds.
SLOWEST_STEP = 0.11  # any one of them
SLOWEST_SWEEP = 0.06  # in the mean, from a machine
SLOWEST_PLAYED = 0.045  # from a player, or over all twelve keys: fingers reach nearly that
SLOWEST_RAKE = 0.04
FEWEST_NOTES, NARROWEST = 7, 11  # of a glissando; the second is in semitones
WIDEST_STEP, WIDEST_RAKE_STEP = 4, 12  # semitones; a hand misses a key now and then
WIDEST_BRUSH = 7  # semitones from the run, for a key that is caught on the way
TOGETHER, TOUCHED = 0.01, 0.02  # seconds between the notes of a chord, and of a key barely struck
FEWEST_GRACES = 3
GOAL_HOLD = 4  # a raked note lasts so many of the steps before it
COUNTED_STEPS = (QUARTER / 8, QUARTER / 6)  # a run that keeps to these is written out
WHITE, BLACK = {0, 2, 4, 5, 7, 9, 11}, {1, 3, 6, 8, 10}
SWEPT = (Sign.GLISSANDO | Sign.GLISSANDO_END).value
HARP = 46  # its program; pedals give its glissandi any scale


def find_glissandi(part: PlayedPart, ticks: Floats, *, exact: bool) -> Iterator[Ornament]:
    """Two ornaments for each: its first note, which stands for the run, and its last."""
    notes = part.notes
    for rows in _runs(notes, WIDEST_STEP, FEWEST_NOTES):
        rows = _even_stretch(rows, notes)
        pitch, seconds = notes.pitch[rows], notes.onset_seconds[rows]
        if len(rows) < FEWEST_NOTES or np.ptp(pitch) < NARROWEST:
            continue
        keys = set((pitch[1:-1] % 12).tolist())
        swept = keys <= WHITE or keys <= BLACK or part.instrument.program == HARP
        slowest = SLOWEST_SWEEP if swept and exact else SLOWEST_PLAYED
        if not swept and not (exact and (np.abs(np.diff(pitch)) == 1).all()):
            continue
        counted = any(
            (distance_to_grid(ticks[rows], s) < NEAR_TICKS / 4).all() for s in COUNTED_STEPS
        )
        if np.ptp(seconds) / (len(rows) - 1) > slowest or (exact and counted):
            continue
        first, *between, last = rows
        between += _brushed(rows, notes)
        # Where the last key is let go at once, it is written on the nearest eighth of the run.
        near = np.array(rows[len(rows) // 2 :])
        away = distance_to_grid(ticks[near], QUARTER / 2) + (ticks[last] - ticks[near]) / 4
        brief = notes.release_seconds[last] - seconds[-1] < 2 * SLOWEST_STEP
        arrival = int(near[away.argmin()]) if exact and brief else last
        release = min(
            rows[:-1], key=lambda r: abs(notes.release_seconds[r] - notes.onset_seconds[arrival])
        )
        yield Ornament(first, release, {first: Sign.GLISSANDO}, between)
        yield Ornament(arrival, last, {last: Sign.GLISSANDO_END})


def with_ends_apart(onset: Ints, played: Floats, signs: Ints) -> Ints:
    """A glissando that was counted as one chord ends as many eighths later as it was `played`."""
    onset, eighth = onset.copy(), QUARTER // 2
    firsts = np.flatnonzero(signs & Sign.GLISSANDO.value)
    for last in np.flatnonzero(signs & Sign.GLISSANDO_END.value).tolist():
        first = firsts[firsts.searchsorted(last) - 1]
        if onset[last] <= onset[first]:
            eighths = max(1, round((played[last] - played[first]) / eighth))
            onset[last] = onset[first] + eighths * eighth
    return onset


def _brushed(run: list[int], notes: PlayedNotes) -> list[int]:
    """The keys beside a glissando's own that the hand catches in passing. Chords are meant."""
    seconds, times = notes.onset_seconds, notes.onset_seconds[run]
    start, stop = seconds.searchsorted([times[0] - TOGETHER, times[-1]])
    rows = np.setdiff1d(np.arange(start, stop), run)
    company = (np.abs(seconds[rows, None] - seconds[rows]) < TOGETHER).sum(axis=1)
    away = np.abs(notes.pitch[rows] - np.interp(seconds[rows], times, notes.pitch[run]))
    length = notes.release_seconds[rows] - seconds[rows]
    brief = (length < TOUCHED) | ((length < SLOWEST_STEP) & (company < 3))
    brushed: list[int] = rows[brief & (away <= WIDEST_BRUSH)].tolist()
    return brushed


def on_eighths(
    onsets: Floats, releases: Floats, signs: Ints, downbeat: int
) -> tuple[Floats, Floats]:
    """The ticks, with the ends of glissandi on eighths: a hand sweeps in no rhythm.

    An end that is exactly on a sixteenth stays there.
    """
    firsts = np.flatnonzero(signs & Sign.GLISSANDO.value)
    lasts = np.flatnonzero(signs & Sign.GLISSANDO_END.value)
    if not len(firsts):
        return onsets, releases
    since, eighth = onsets - downbeat, QUARTER / 2
    astray = (distance_to_grid(since, eighth / 2) > NEAR_TICKS / 4) & (signs & SWEPT > 0)
    moved = np.where(astray, downbeat + np.rint(since / eighth) * eighth, onsets)
    own = firsts[np.maximum(onsets[firsts].searchsorted(onsets[lasts]) - 1, 0)]
    moved[lasts] = np.maximum(moved[lasts], moved[own] + eighth / 2)
    releases = releases.copy()
    releases[lasts] = np.maximum(releases[lasts], moved[lasts] + eighth)
    return moved, releases


def find_rakes(notes: PlayedNotes, ticks: Floats, taken: Set[int]) -> Iterator[Ornament]:
    """Brief notes that run one way into a long note on the grid are its grace notes."""
    length = notes.release_seconds - notes.onset_seconds
    for *graces, goal in _runs(notes, WIDEST_RAKE_STEP, FEWEST_GRACES + 1, SLOWEST_RAKE):
        step = (notes.onset_seconds[goal] - notes.onset_seconds[graces[0]]) / len(graces)
        brief = (length[graces] < 1.5 * step).all() and length[goal] > GOAL_HOLD * step
        placed = distance_to_grid(ticks[[goal]], QUARTER / 2)[0] < NEAR_TICKS
        counted = (distance_to_grid(ticks[graces], QUARTER / 8) < NEAR_TICKS / 4).all()
        free = len(graces) <= MOST_GRACES and taken.isdisjoint([*graces, goal])
        if brief and placed and free and not counted:
            yield Ornament(goal, goal, {}, graces=graces)


def _runs(
    notes: PlayedNotes, widest: int, fewest: int, slowest: float = SLOWEST_STEP
) -> Iterator[list[int]]:
    """The rows of each run in one direction. Other voices may sound between its notes."""
    count, pitch, seconds = len(notes), notes.pitch, notes.onset_seconds
    apart = seconds[np.append(True, np.diff(seconds) > 0.004)]
    if not (
        apart[fewest - 1 :] - apart[: max(0, len(apart) - fewest + 1)] < slowest * fewest
    ).any():
        return
    rows = np.arange(count)[:, None]
    later = np.minimum(rows + np.arange(1, FURTHEST_ROW + 1), count - 1)
    gap, leap = seconds[later] - seconds[rows], pitch[later] - pitch[rows]
    soon = (gap > 0.004) & (gap < slowest) & (np.abs(leap) <= widest)
    free = np.ones(count, bool)
    for direction in (1, -1):
        fits = soon & (direction * leap > 0)
        following = later[rows[:, 0], np.where(fits, np.abs(leap), widest + 1).argmin(axis=1)]
        starts = np.flatnonzero(fits.any(axis=1)).tolist()
        successor = dict(zip(starts, following[starts].tolist(), strict=True))
        for start in starts:
            run = [start]
            while free[run[-1]] and run[-1] in successor and free[successor[run[-1]]]:
                run.append(successor[run[-1]])
            if len(run) >= fewest:
                free[run] = False
                yield run


def _even_stretch(rows: list[int], notes: PlayedNotes) -> list[int]:
    """Without the slower notes of a tune that lead into the run, or go on from it."""
    gaps = np.diff(notes.onset_seconds[rows])
    quick = np.flatnonzero(gaps < 2 * np.median(gaps))
    return rows[quick[0] : quick[-1] + 2]
