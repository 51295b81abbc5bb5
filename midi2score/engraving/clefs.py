"""Choose the clefs and octave lines of a staff: few ledger lines, and few changes.

The staff is cut wherever no note or beam crosses, and the cheapest path through the pieces is
taken.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.metre import Barring
from midi2score.engraving.stems import StemGroups
from midi2score.fitted.paths import best_path
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.editing import runs
from midi2score.model.parts import Clef
from midi2score.model.score import MIDDLE_LINE, Spanner
from midi2score.model.signatures import QUARTER

# All costs are by judgement. One unit is a quarter note's time spent one step past comfort.
COMFORTABLE_STEPS = 8  # from the middle line: two ledger lines
STRAIN_POWER = 1.5  # how much faster than the steps the cost grows
UNUSUAL_CLEF_COST = 0.3  # for each quarter note
RIGHT_HAND_BASS_COST = 1.2  # in its place, as the upper staff is slower to leave its clef
# For each quarter note, by octaves. Editions use 8va from about the fourth ledger line above, and
# are much slower to use the others.
OCTAVE_LINE_COST = {0: 0.0, 1: 5.0, 2: 14.0, -1: 12.0}
ONE_STAFF_LINE_COST = 18.0  # more, as players of one line would rather read ledger lines
CLEF_CHANGE_COST = 7.0
OCTAVE_CHANGE_COST = 6.0
# Factors on the cost of a change.
WITHIN_BAR, OFF_BEAT, UNDER_TIE, AFTER_SILENCE = 1.4, 2.0, 4.0, 0.7


class View(NamedTuple):
    """A way to show a passage: a clef, and the octaves of a line over or under it."""

    clef: Clef
    octaves: int

    @property
    def middle_line(self) -> int:
        return MIDDLE_LINE[self.clef] + 7 * self.octaves


class _Pieces(NamedTuple):
    """A table of the stretches of a staff within which nothing may change."""

    bar: Ints
    start: Ints
    end: Ints
    lowest: Ints
    highest: Ints
    opens_bar: Bools
    tied: Bools
    shared: Bools  # whether an octave line would have to start or end amid several voices


class Clefs(NamedTuple):
    """What was chosen for one staff."""

    changes: list[tuple[int, Clef]]  # each with its tick, from 0
    octave_lines: list[Spanner]
    middle_lines: Ints | int  # the step on the middle line, for each stem group or for all


def choose_clefs(
    groups: StemGroups, barring: Barring, clefs: tuple[Clef, ...], keyboard: bool
) -> Clefs:
    """For the stem groups that are printed on one staff."""
    usual = Clefs([(0, clefs[0])], [], MIDDLE_LINE[clefs[0]])
    if clefs[0] == "percussion" or not len(groups.start):
        return usual
    pieces, piece_of_group = _pieces(groups)
    views = _views(clefs)
    costs = _reading_costs(pieces, views, keyboard)
    useful = sorted({0, *costs.argmin(axis=1).tolist()})
    if len(useful) == 1:
        return usual
    views = [views[index] for index in useful]
    path = _cheapest_path(_awkwardness(pieces, barring), pieces.shared, views, costs[:, useful])
    first, stop = runs(path)
    ticks = np.where(pieces.opens_bar, barring.starts[pieces.bar], pieces.start)
    changes, lines = [(0, views[path[0]].clef)], []
    for low, high in zip(first.tolist(), stop.tolist(), strict=True):
        clef, octaves = views[path[low]]
        if clef != changes[-1][1]:
            changes.append((int(ticks[low]), clef))
        if octaves:
            lines += _octave_lines(pieces, range(low, high), octaves, barring)
    return Clefs(changes, lines, np.array([v.middle_line for v in views])[path[piece_of_group]])


def under_octave_lines(chords: Chords, chosen: Sequence[Clefs]) -> Bools:
    """Whether any staff has a line while each chord sounds."""
    lines = [line[:2] for own in chosen for line in own.octave_lines]
    starts, ends = np.sort(np.array(lines).reshape(-1, 2), axis=0).T
    under: Bools = starts.searchsorted(chords.end) > ends.searchsorted(chords.onset, "right")
    return under


def _octave_lines(pieces: _Pieces, run: range, octaves: int, barring: Barring) -> list[Spanner]:
    """One line over a run of pieces, broken at each silence of a bar or more."""
    lines: list[Spanner] = []
    for index in run:
        start = int(pieces.start[index])
        if lines and start - lines[-1].end < barring.bars[pieces.bar[index]].metre.length:
            start = lines.pop().start
        lines.append(Spanner(start, int(pieces.end[index]), "octave", octaves))
    return lines


def _pieces(groups: StemGroups) -> tuple[_Pieces, Ints]:
    """The pieces, and the one that each group is in."""
    order = groups.start.argsort(kind="stable")
    start, reach = groups.start[order], np.maximum.accumulate(groups.end[order])
    opens = np.concatenate(([True], start[1:] >= reach[:-1]))
    first, piece = opens.nonzero()[0], opens.cumsum() - 1
    bar = groups.bar[order[first]]
    opens_bar = np.concatenate(([True], bar[1:] != bar[:-1]))
    pieces = _Pieces(
        bar,
        start[first],
        np.maximum.reduceat(reach, first),
        np.minimum.reduceat(groups.lowest[order], first),
        np.maximum.reduceat(groups.highest[order], first),
        opens_bar,
        np.logical_or.reduceat(groups.tied[order] & (start == start[first][piece]), first),
        ~opens_bar & groups.in_company[order[first]],
    )
    piece[order] = piece.copy()
    return pieces, piece


def _awkwardness(pieces: _Pieces, barring: Barring) -> Floats:
    """The factor on the cost of a change before each piece."""
    silence = pieces.start - np.concatenate(([0], pieces.end[:-1]))
    downbeat, beat = np.array([(bar.downbeat, bar.metre.beat) for bar in barring.bars]).T
    off_beat = (pieces.start - downbeat[pieces.bar]) % beat[pieces.bar] > 0
    factor = np.where(off_beat, OFF_BEAT, WITHIN_BAR)
    factor[pieces.opens_bar | (silence > 0)] = 1
    factor[pieces.opens_bar & (silence >= QUARTER)] = AFTER_SILENCE
    factor[pieces.tied] = UNDER_TIE
    return factor


@cache
def _views(clefs: tuple[Clef, ...]) -> list[View]:
    shifts = {"treble": (1, 2), "treble_8vb": (1,), "bass": (-1,)}
    # A staff that cannot change to a higher clef may need a line above its only one.
    lines = [View(clef, n) for clef in clefs for n in shifts.get(clef, ())]
    return [View(clef, 0) for clef in clefs] + lines + [View("bass", 1)] * (clefs == ("bass",))


def _reading_costs(pieces: _Pieces, views: list[View], keyboard: bool) -> Floats:
    """For each piece in each view."""
    lowest, highest = pieces.lowest[:, None], pieces.highest[:, None]
    middle = np.array([view.middle_line for view in views])
    strain = sum(
        np.maximum(0, steps - COMFORTABLE_STEPS) ** STRAIN_POWER
        for steps in (highest - middle, middle - lowest)
    )
    extra = 0 if keyboard else ONE_STAFF_LINE_COST
    unusual = RIGHT_HAND_BASS_COST if keyboard and views[0].clef == "treble" else UNUSUAL_CLEF_COST
    upkeep = [
        unusual * (clef != views[0].clef) + OCTAVE_LINE_COST[octaves] + extra * abs(octaves)
        for clef, octaves in views
    ]
    # A long note is read once, and a short one no faster for being short.
    length = ((pieces.end - pieces.start) / QUARTER).clip(0.5, 2)
    costs: Floats = (strain + np.array(upkeep)) * length[:, None]
    return costs


def _cheapest_path(awkwardness: Floats, shared: Bools, views: list[View], costs: Floats) -> Ints:
    clef = CLEF_CHANGE_COST * np.array([[old.clef != new.clef for new in views] for old in views])
    line = np.array([[old.octaves != new.octaves for new in views] for old in views])
    alone, amid = clef + OCTAVE_CHANGE_COST * line, np.where(line, np.inf, clef)
    # Opening or closing in another clef saves a change, but a reader expects the usual one.
    costs = costs.copy()
    costs[0] += (alone[0, :, None] / 2 + awkwardness[0] * alone).min(axis=0)
    costs[-1] += clef[0] / 2
    moves = awkwardness[1:, None, None] * np.where(shared[1:, None, None], amid, alone)
    return best_path(costs, moves)
