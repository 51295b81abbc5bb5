"""Find the notes that do not sound where they are written: spread chords, and notes after graces.

Both show as onsets off the *main grid* of sixteenths and triplet eighths. Notation programs begin
them on the beat; players begin a spread chord ahead of it. Each note is given the time of its
*anchor*, the note that begins its group. `gestures` then says what the group is.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import distance_to_grid
from midi2score.model.signatures import QUARTER
from midi2score.rhythm.gestures import MACHINE, ending_together

# Judgements.
ON_GRID_SECONDS = 0.012
CHORD_SECONDS = MACHINE.lead  # notes this close are struck together
SLOWEST_SECONDS = 0.14  # between the notes of a roll, or of a group of graces
SLOWEST_TICKS = 0.235 * QUARTER
MAIN_HOLD = 1.6  # a main note lasts this many times as long as its grace note
STRUM_SECONDS = 0.03  # between the notes of a strummed chord
LOOSE_CHORD_SECONDS = 0.045  # or of one that was played live
STRUM_HOLD, LONGEST_STRUM_SECONDS = 3, 0.16
SPREAD_SECONDS, SPREAD_TICKS = 0.085, 0.16 * QUARTER  # between the notes of a chord spread by hand
WIDEST_SPREAD_SECONDS, WIDEST_SPREAD_TICKS = 0.35, 0.45 * QUARTER
AHEAD_SECONDS = 0.05  # such a chord may be over this long before its beat
STRAY_SECONDS, STRAY_TICKS = 0.06, 0.1 * QUARTER  # by which a note may miss its place
RUN_TICKS = 0.21 * QUARTER
MOST_GRACES = 4
WIDEST_GRACE = 16  # semitones to the next note
FURTHEST_ROW = 8  # how far back a note's forerunner is sought


@dataclass(frozen=True, eq=False)
class Anchors:
    """For each note."""

    anchor: Ints  # the row that begins its chord or its group of graces
    meant: Floats  # unrounded ticks at which it is written
    leading: Bools  # whether it is a brief note that has put off a longer one


def find_anchors(
    notes: PlayedNotes, ticks: Floats, seconds_per_tick: Floats, *, strays: bool = True
) -> Anchors:
    """`ticks` are the notes' unrounded onsets, counted from a downbeat.

    With `strays`, a lone note just beside the grid is also moved onto it.
    """
    count = len(notes)
    found = Anchors(np.arange(count), ticks.copy(), np.zeros(count, bool))
    on_grid = on_main_grid(ticks, seconds_per_tick)
    if on_grid.all():
        return found
    if notes.drum.any():
        _strays(found, notes, ticks, seconds_per_tick, ~on_grid & strays)
        return found

    rows = np.arange(count)[:, None]
    earlier = np.maximum(rows - np.arange(1, FURTHEST_ROW + 1), 0)
    length = notes.release_seconds - notes.onset_seconds
    gap = notes.onset_seconds[rows] - notes.onset_seconds[earlier]
    leap = notes.pitch[rows] - notes.pitch[earlier]
    close = (gap > CHORD_SECONDS) & (gap < SLOWEST_SECONDS)
    close &= ticks[rows] - ticks[earlier] < SLOWEST_TICKS
    rolls = close & ending_together(notes, earlier, rows)
    leads = close & (length[earlier] < 1.2 * gap + CHORD_SECONDS) & (np.abs(leap) <= WIDEST_GRACE)

    _rolls(found, _nearest(rolls, earlier, leap), on_grid)
    strum = find_strums(notes, STRUM_SECONDS)
    strummed = (strum < rows[:, 0]) & ~on_grid
    found.anchor[strummed] = found.anchor[strum[strummed]]
    finer = np.minimum(distance_to_grid(ticks, QUARTER / 8), distance_to_grid(ticks, QUARTER / 12))
    counted = finer * seconds_per_tick < ON_GRID_SECONDS
    _graces(found, _nearest(leads, earlier, leap), on_grid, counted, notes)
    found.meant[:] = ticks[found.anchor]
    _spread_chords(found, notes, ticks, seconds_per_tick, on_grid)
    late = (ticks % (QUARTER / 4) < STRAY_TICKS) & (found.meant == ticks) & ~found.leading & strays
    anchored = (found.meant == found.meant[found.anchor]) & (found.anchor != rows[:, 0])
    release = notes.release_seconds
    joins = (gap < STRAY_SECONDS) & (np.abs(release[rows] - release[earlier]) < gap / 2)
    late &= (length > QUARTER / 8 * seconds_per_tick) | (joins & on_grid[earlier]).any(axis=1)
    _strays(found, notes, ticks, seconds_per_tick, late)
    found.meant[anchored] = found.meant[found.anchor[anchored]]  # a late chord moves as one
    return found


def on_main_grid(ticks: Floats, seconds_per_tick: Floats) -> Bools:
    distance = np.minimum(
        distance_to_grid(ticks, QUARTER / 4), distance_to_grid(ticks, QUARTER / 3)
    )
    return distance * seconds_per_tick < ON_GRID_SECONDS


def find_strums(notes: PlayedNotes, widest_gap: float) -> Ints:
    """For each note, the first row of its chord: notes that closely follow a sounding one."""
    gap = np.diff(notes.onset_seconds)
    held = (notes.release_seconds - notes.onset_seconds)[:-1] > STRUM_HOLD * gap
    opens = np.append(True, (gap > widest_gap) | ~(held | notes.drum[1:]))
    rows = np.arange(len(notes))
    first = np.maximum.accumulate(rows * opens)
    late = notes.onset_seconds - notes.onset_seconds[first] > LONGEST_STRUM_SECONDS
    return np.where(np.isin(first, first[late]), rows, first)


def _strays(found: Anchors, notes: PlayedNotes, ticks: Floats, pace: Floats, free: Bools) -> None:
    """A note just beside a sixteenth is meant for it, unless it is on a finer step or in a run."""
    plain, triplet = (np.rint(ticks / step) * step for step in (QUARTER / 4, QUARTER / 3))
    away = np.abs(ticks - plain)
    counted = np.minimum(*(distance_to_grid(ticks, QUARTER / n) for n in (8, 6))) < QUARTER / 60
    strays = free & (away < STRAY_TICKS) & (away * pace < STRAY_SECONDS) & ~counted
    strays &= away < 2 * np.abs(ticks - triplet)
    times, inverse = np.unique(ticks, return_inverse=True)
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    quick = (gaps > QUARTER / 24) & (gaps < RUN_TICKS)
    strays &= ~(quick[:-1] & quick[1:])[inverse]
    order = np.lexsort((ticks, notes.pitch))
    same = (np.diff(notes.pitch[order]) == 0) & (np.diff(plain[order]) == 0)
    strays[order] &= ~(np.append(same, False) | np.append(False, same))
    found.meant[strays] = plain[strays]


def _nearest(fits: Bools, earlier: Ints, leap: Ints) -> Ints:
    """For each note, the fitting earlier row that is nearest in pitch, or -1."""
    best = np.where(fits, np.abs(leap), 999).argmin(axis=1)
    return np.where(fits.any(axis=1), earlier[np.arange(len(best)), best], -1)


def _rolls(found: Anchors, before: Ints, on_grid: Bools) -> None:
    for row in np.flatnonzero(before >= 0).tolist():
        first = found.anchor[before[row]]
        if on_grid[first] and (not on_grid[row] or first != before[row]):
            found.anchor[row] = first


def _spread_chords(
    found: Anchors, notes: PlayedNotes, ticks: Floats, pace: Floats, on_grid: Bools
) -> None:
    """Put notes that pile up in quick succession on the strongest point of the grid among them."""
    seconds, gap = notes.onset_seconds, np.diff(notes.onset_seconds)
    held = (notes.release_seconds - seconds)[:-1] > STRUM_HOLD * gap
    joined = held & (gap < SPREAD_SECONDS) & (np.diff(ticks) < SPREAD_TICKS)
    first = np.flatnonzero(np.append(True, ~joined))
    sizes = np.diff(first, append=len(notes))
    last = first + sizes - 1
    width = seconds[last] - seconds[first]
    fits = (sizes > 1) & (width < WIDEST_SPREAD_SECONDS)
    fits &= ticks[last] - ticks[first] < WIDEST_SPREAD_TICKS
    astray = distance_to_grid(found.meant, QUARTER / 2) * pace > ON_GRID_SECONDS
    fits &= np.logical_or.reduceat(astray & ~on_grid, first)
    fits &= ~np.logical_or.reduceat(found.leading, first)
    shortest = np.minimum.reduceat(notes.release_seconds, first) - seconds[last]
    earliest = ticks[first] - 2 * ON_GRID_SECONDS / pace[first]
    latest = ticks[last] + np.clip(shortest / STRUM_HOLD, 0, AHEAD_SECONDS) / pace[last]
    point = np.full(len(first), np.nan)
    for step in (QUARTER / 4, QUARTER / 2, QUARTER):
        within = np.ceil(earliest / step) * step
        point = np.where(fits & (within <= latest), within, point)
    placed = np.repeat(~np.isnan(point), sizes)
    found.meant[placed] = np.repeat(point, sizes)[placed]


def _graces(
    found: Anchors, before: Ints, on_grid: Bools, counted: Bools, notes: PlayedNotes
) -> None:
    """They begin on the main grid. One alone may begin on a finer point, if its note does not."""
    seconds, length = notes.onset_seconds, notes.release_seconds - notes.onset_seconds
    mains = (before >= 0) & ~on_grid & (length > MAIN_HOLD * length[before])
    for main in np.flatnonzero(mains & (found.anchor == np.arange(len(before)))).tolist():
        group = [before[main]]
        while not on_grid[group[-1]] and before[group[-1]] >= 0 and len(group) < MOST_GRACES:
            group.append(before[group[-1]])
        begins = on_grid[group[-1]] or (len(group) == 1 and counted[group[0]] and not counted[main])
        if begins and seconds[main] - seconds[group[-1]] < 2 * SLOWEST_SECONDS:
            found.leading[group] = True
            found.anchor[[main, *group]] = group[-1]
    found.anchor[:] = found.anchor[found.anchor]
