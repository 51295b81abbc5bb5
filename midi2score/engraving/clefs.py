"""Choose the clefs and octave lines of a staff: few ledger lines, and few changes.

The staff is cut wherever no note or beam crosses, and the cheapest path through the pieces is
found by dynamic programming.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np

from midi2score.engraving.stems import Group
from midi2score.model.parts import Clef
from midi2score.model.score import MIDDLE_LINE, Mark, OctaveLine, Staff
from midi2score.model.signatures import QUARTER, Bar

# All costs are by judgement. One unit is a quarter note's time spent one step past comfort.
COMFORTABLE_STEPS = 8  # from the middle line: two ledger lines
STRAIN_POWER = 1.5  # how much faster than the steps the cost grows
UNUSUAL_CLEF_COST = 0.3  # for each quarter note
# For each quarter note, by octaves. Editions use 8va from about the fourth ledger line above, and
# are much slower to use the others.
OCTAVE_LINE_COST = {0: 0.0, 1: 5.0, 2: 14.0, -1: 12.0}
ONE_STAFF_LINE_COST = 18.0  # more, as players of one line would rather read ledger lines
CLEF_CHANGE_COST = 7.0
OCTAVE_CHANGE_COST = 6.0
# Factors on the cost of a change.
WITHIN_BAR, OFF_BEAT, UNDER_TIE, AFTER_SILENCE = 1.4, 2.0, 4.0, 0.7
NEVER = 1e9


class Setting(NamedTuple):
    clef: Clef
    octaves: int

    @property
    def middle_line(self) -> int:
        return MIDDLE_LINE[self.clef] + 7 * self.octaves


@dataclass(slots=True)
class _Piece:
    bar: int
    start: int  # ticks from the barline
    end: int
    lowest: int
    highest: int
    awkwardness: float  # of a change before it
    shared: bool  # whether an octave line would have to start or end amid several voices


def choose_clefs(
    staff: Staff,
    groups: Sequence[list[Group]],
    bars: Sequence[Bar],
    clefs: tuple[Clef, ...],
    keyboard: bool,
) -> list[tuple[int, Setting]]:
    """Add the clefs and octave lines to a staff. Return each setting with its first tick."""
    pieces = [] if clefs[0] == "percussion" else _pieces(staff, groups, bars)
    path = _cheapest_path(pieces, clefs, keyboard)
    changes = [(0, path[0] if path else Setting(clefs[0], 0))]
    staff.measures[0].marks.append(Mark(0, "clef", changes[0][1].clef))
    last_bar = -1
    for piece, setting in zip(pieces, path, strict=True):
        bar, before = bars[piece.bar], changes[-1][1]
        if setting != before:
            offset = piece.start if piece.bar == last_bar else 0
            changes.append((bar.start + offset, setting))
            if setting.clef != before.clef:
                staff.measures[piece.bar].marks.append(Mark(offset, "clef", setting.clef))
        if setting.octaves:
            line = OctaveLine(bar.start + piece.start, bar.start + piece.end, setting.octaves)
            lines = staff.octave_lines
            if setting == before and lines and line.start - lines[-1].end < bar.metre.length:
                line = line._replace(start=lines.pop().start)
            lines.append(line)
        last_bar = piece.bar
    return changes


def _pieces(staff: Staff, groups: Sequence[list[Group]], bars: Sequence[Bar]) -> list[_Piece]:
    pieces: list[_Piece] = []
    sounded_until = 0
    for index, (bar, in_bar) in enumerate(zip(bars, groups, strict=True)):
        piece = None
        for group in in_bar:
            tied = group.events[0].tied_back
            if piece and group.start < piece.end:
                piece.end = max(piece.end, group.end)
                piece.lowest = min(piece.lowest, group.lowest)
                piece.highest = max(piece.highest, group.highest)
                if tied and group.start == piece.start:
                    piece.awkwardness = UNDER_TIE
                continue
            onset = bar.start + group.start
            if tied:
                awkwardness = UNDER_TIE
            elif onset - sounded_until >= QUARTER and not piece:
                awkwardness = AFTER_SILENCE
            elif not piece or group.start > piece.end:
                awkwardness = 1.0
            else:
                awkwardness = OFF_BEAT if (onset - bar.downbeat) % bar.metre.beat else WITHIN_BAR
            shared = piece is not None and len(staff.measures[index].voices) > 1
            piece = _Piece(
                index, group.start, group.end, group.lowest, group.highest, awkwardness, shared
            )
            pieces.append(piece)
        if piece:
            sounded_until = bar.start + piece.end
    return pieces


@cache
def _settings(clefs: tuple[Clef, ...]) -> list[Setting]:
    shifts = {"treble": (1, 2), "treble_8vb": (1,), "bass": (-1,)}
    # A staff that cannot change to a higher clef may need a line above its only one.
    lines = [Setting(clef, n) for clef in clefs for n in shifts.get(clef, ())]
    return (
        [Setting(clef, 0) for clef in clefs] + lines + [Setting("bass", 1)] * (clefs == ("bass",))
    )


def _cheapest_path(pieces: list[_Piece], clefs: tuple[Clef, ...], keyboard: bool) -> list[Setting]:
    if not pieces:
        return []
    settings = _settings(clefs)
    table = np.array([(piece.lowest, piece.highest, piece.end - piece.start) for piece in pieces])
    lowest, highest, length = table.T[:, :, None]
    middle = np.array([setting.middle_line for setting in settings])
    strain = sum(
        np.maximum(0, steps - COMFORTABLE_STEPS) ** STRAIN_POWER
        for steps in (highest - middle, middle - lowest)
    )
    extra = 0 if keyboard else ONE_STAFF_LINE_COST
    rent = [
        UNUSUAL_CLEF_COST * (clef != clefs[0]) + OCTAVE_LINE_COST[octaves] + extra * abs(octaves)
        for clef, octaves in settings
    ]
    # A long note is read once, and a short one no faster for being short.
    costs = (strain + np.array(rent)) * np.clip(length / QUARTER, 0.5, 2)
    useful = np.union1d(0, costs.argmin(axis=1))
    if len(useful) == 1:
        return [settings[0]] * len(pieces)
    return _search(pieces, [settings[i] for i in useful], costs[:, useful].tolist())


def _search(
    pieces: list[_Piece], settings: list[Setting], costs: list[list[float]]
) -> list[Setting]:
    def change(old: Setting, new: Setting, shared: bool) -> float:
        line = NEVER if shared else OCTAVE_CHANGE_COST
        return CLEF_CHANGE_COST * (old.clef != new.clef) + line * (old.octaves != new.octaves)

    into = [[[change(old, new, s) for old in settings] for new in settings] for s in (False, True)]
    # Opening in another clef saves a change, but a reader expects the usual one.
    totals = [cost / 2 for cost in (change(settings[0], new, False) for new in settings)]
    states = range(len(settings))
    trail = []
    for piece, own in zip(pieces, costs, strict=True):
        before, floor = totals, min(totals) + AFTER_SILENCE * OCTAVE_CHANGE_COST
        totals, came = [], []
        for state in states:
            best, origin = before[state], state
            if best > floor:
                for other, cost in enumerate(into[piece.shared][state]):
                    if (total := before[other] + piece.awkwardness * cost) < best:
                        best, origin = total, other
            totals.append(best + own[state])
            came.append(origin)
        trail.append(came)
    state = min(states, key=totals.__getitem__)
    path = []
    for came in reversed(trail):
        path.append(settings[state])
        state = came[state]
    return path[::-1]
