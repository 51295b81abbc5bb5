"""Trills, mordents and turns, and the grace notes that lead into and out of them.

They are *runs*: quick notes a step apart, each starting about when the last one ends. Only speed
and shape decide, so like figures are written alike.
"""

from collections.abc import Container, Iterator, Sequence, Set

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign, distance_to_grid
from midi2score.model.signatures import QUARTER
from midi2score.rhythm.ornaments.attached import AttachedNotes
from midi2score.rhythm.ornaments.signed import (
    FURTHEST_ROW,
    LONG_TRILL_NOTES,
    MOST_GRACES,
    NEAR_TICKS,
    Ornament,
)

# Judgements. The notes of an ornament follow each other faster than sixteenths and within a
# seventh of a second; those of a mordent or turn, which may as well be written out, within less.
SLOWEST_EXACT_TICKS = 0.155 * QUARTER  # exact sextuplets were written as such
SLOWEST_SECONDS = 0.145
SLOWEST_SHORT_SECONDS = 0.1
UNWRITTEN_TICKS = QUARTER / 18  # at any tempo, nobody writes one out in less than 64ths
QUICKEST_SECONDS = 0.015  # closer notes are a chord
LEAST_TRILL_NOTES = 5
UNEVEN = 1.8  # a trill that is not long, and changes its pace so, is part of a written figure
OVERLAP = 1.7  # a note of a run may last this many times the gap to the next
# Each note against the last: above, below or the same. Then the sign, and by what factor the last
# note must outlast the others.
SHAPES = {
    (0, -1, 0): (Sign.MORDENT, 1.25),
    (0, 1, 0): (Sign.SHORT_TRILL, 1.25),
    (1, 0, -1, 0): (Sign.TURN, 2.0),
    (0, 1, 0, -1, 0): (Sign.TURN, 2.0),
}
# Notes this brief are too quick to count, where only a few of them lead into a longer one.
GRACE_SECONDS, GRACE_TICKS = 0.1, QUARTER / 28
WIDEST_GRACE = 5  # semitones to the next note


def find_runs(
    notes: PlayedNotes, ticks: Floats, slowest: float, taken: Set[int], *, exact: bool
) -> list[Ornament]:
    """Of the rows not `taken`. The notes of a run are under `slowest` ticks apart."""
    found, flourishes = [], list(_flourishes(notes, ticks))
    on_grid = ~_off_grid(ticks, QUARTER / 4)
    leading = {row for graces, main in flourishes if on_grid[main] for row in graces}
    for run in _runs(notes, ticks, slowest, taken):
        if trills := list(_trills(run, notes)):
            found += _with_graces(run, trills, ticks)
        elif run[0] not in leading:
            found += _short_ornaments(run, notes, ticks)
    if exact:
        free = np.ones(len(notes), bool)
        free[[*taken, *_rows_of(found)]] = False
        attached = AttachedNotes(notes, ticks, free)
        found = attached.to_signs(found)
        found += attached.under_held_notes()
    used = _rows_of(found)
    # A trill's first note gives its onset, even where the sign hides it.
    hidden = {row for o in found for row in o.hidden if row != o.first}
    for graces, main in flourishes:
        graces = [row for row in graces if row not in used and row not in taken]
        if not graces or main in hidden or main in taken:
            continue
        if on_grid[main]:
            found.append(Ornament(main, main, {}, graces=graces))
        elif exact and main not in used:  # they take their time from it
            found.append(Ornament(graces[0], main, {main: Sign.NONE}, graces=graces))
    return found


def _rows_of(ornaments: Sequence[Ornament]) -> set[int]:
    return {row for o in ornaments for row in (*o.hidden, *o.graces, *o.signs)}


def _runs(
    notes: PlayedNotes, ticks: Floats, slowest: float, taken: Container[int]
) -> Iterator[list[int]]:
    """Chains of three or more quick notes, each a step from the last."""
    seconds, count = notes.onset_seconds, len(notes)
    length = notes.release_seconds - seconds
    brief = np.flatnonzero(length < OVERLAP * SLOWEST_SECONDS)[:, None]
    later = np.minimum(brief + np.arange(1, FURTHEST_ROW + 1), count - 1)
    gap, step = seconds[later] - seconds[brief], np.abs(notes.pitch[later] - notes.pitch[brief])
    fits = (gap > QUICKEST_SECONDS) & (gap < SLOWEST_SECONDS) & (length[brief] < OVERLAP * gap)
    fits &= (ticks[later] - ticks[brief] < slowest) & (step > 0) & (step <= 2)
    following = later[np.arange(len(later)), fits.argmax(axis=1)]
    linked = fits.any(axis=1)
    links = dict(zip(brief[linked, 0].tolist(), following[linked].tolist(), strict=True))
    seen: set[int] = set()
    for row in links:
        run = []
        while row >= 0 and row not in seen and row not in taken:
            run.append(row)
            seen.add(row)
            row = links.get(row, -1)
        if len(run) > 2:
            yield run


def _trills(run: list[int], notes: PlayedNotes) -> Iterator[Ornament]:
    """The stretches of a run that go back and forth between two pitches."""
    start, pitches = 0, notes.pitch[run].tolist()
    while start + LEAST_TRILL_NOTES <= len(run):
        end = start + 2
        while end < len(run) and pitches[end] == pitches[end - 2]:
            end += 1
        rows = run[start:end]
        fits = len(rows) >= LEAST_TRILL_NOTES
        if fits and len(rows) < LONG_TRILL_NOTES:
            gaps = np.diff(notes.onset_seconds[rows])
            fits = gaps.max() < UNEVEN * gaps.min()
        if fits:
            main = rows[pitches[start] > pitches[start + 1]]  # it is written on its lower note
            sign = Sign.TRILL | _neighbours(pitches[start : start + 2], int(notes.pitch[main]))
            yield Ornament(rows[0], rows[-1], {main: sign}, [row for row in rows if row != main])
        start = end if fits else end - 1


def _short_ornaments(run: list[int], notes: PlayedNotes, ticks: Floats) -> list[Ornament]:
    pitches = notes.pitch[run]
    if (shape := SHAPES.get(tuple(np.sign(pitches - pitches[-1]).tolist()))) is None:
        return []
    gaps = np.diff(notes.onset_seconds[run])
    held = notes.release_seconds[run[-1]] - notes.onset_seconds[run[-1]]
    quick = gaps.max() < SLOWEST_SHORT_SECONDS or np.diff(ticks[run]).max() < UNWRITTEN_TICKS
    if not quick or held <= shape[1] * gaps.mean():
        return []
    main = run[int(pitches[0] != pitches[-1])]
    sign = shape[0] | _neighbours(pitches.tolist(), int(pitches[-1]))
    return [Ornament(run[0], run[-1], {main: sign}, [row for row in run if row != main])]


def _neighbours(pitches: Sequence[int], main: int) -> Sign:
    """What the page needs for an ornament's accidentals."""
    upper = Sign.UPPER_SEMITONE if main + 1 in pitches else Sign.NONE
    return upper | (Sign.LOWER_SEMITONE if main - 1 in pitches else Sign.NONE)


def _with_graces(run: list[int], trills: list[Ornament], ticks: Floats) -> list[Ornament]:
    """The few notes before and after a trill become grace notes, unless they fall on 32nds."""

    def uncounted(rows: list[int]) -> bool:
        return len(rows) <= MOST_GRACES and bool(np.any(_off_grid(ticks[rows], QUARTER / 8)))

    found, start = [], 0
    for trill in trills:
        before = run[start : run.index(trill.first)]
        if before and uncounted([*before, trill.first]):
            # They take their time from the trill, or else from the note before.
            on_time = not _off_grid(ticks[trill.first : trill.first + 1], QUARTER / 4)[0]
            trill = trill._replace(first=trill.first if on_time else before[0], graces=before)
        found.append(trill)
        start = run.index(trill.last) + 1
    *after, main = run[start:] or [-1]
    if after and uncounted(after) and not _off_grid(ticks[main : main + 1], QUARTER / 4)[0]:
        found[-1] = found[-1]._replace(last=after[-1])
        found.append(Ornament(main, main, {}, graces=after))
    return found


def _off_grid(ticks: Floats, step: float) -> Bools:
    return distance_to_grid(ticks, step) > NEAR_TICKS


def _follows_closely(ticks: Floats, row: int) -> bool:
    before = ticks[row] - ticks[max(0, row - FURTHEST_ROW) : row]
    return bool(np.any((before > NEAR_TICKS) & (before < QUARTER / 8)))


def _flourishes(notes: PlayedNotes, ticks: Floats) -> Iterator[tuple[list[int], int]]:
    """A few of the briefest notes in a row, and their main note. It or they begin on the grid."""
    seconds, pitch = notes.onset_seconds, notes.pitch
    length = notes.release_seconds - seconds
    brief = (length < GRACE_SECONDS) & (
        (notes.release_quarters - notes.onset_quarters) * QUARTER < GRACE_TICKS
    )
    # Files whose notes are all blips say nothing by their lengths.
    if not 0 < brief.mean() < 0.3:
        return
    on_grid, group = ~_off_grid(ticks, QUARTER / 4), list[int]()
    for row in np.flatnonzero(brief).tolist():
        if group and ticks[row] - ticks[group[-1]] > 2.5 * GRACE_TICKS:
            group = []
        group.append(row)
        later = np.arange(row + 1, min(row + 1 + FURTHEST_ROW, len(notes)))
        leap, gap = np.abs(pitch[later] - pitch[row]), ticks[later] - ticks[row]
        # Those that go on from a quick passage are counted with it.
        opens = on_grid[group[0]] and len(group) > 1 and not _follows_closely(ticks, group[0])
        leads = on_grid[later] | (opens & ~brief[later])
        leads &= (leap <= WIDEST_GRACE) & (gap < 1.5 * GRACE_TICKS)
        leads &= seconds[later] - seconds[row] > QUICKEST_SECONDS
        if leads.any():
            if 1 < len(group) <= MOST_GRACES:
                yield group, int(later[leads][leap[leads].argmin()])
            group = []
