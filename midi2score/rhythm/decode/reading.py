"""Apply constraints to a reading of the music, from left to right.

Each changes only the bar that holds it and what follows. So a new correction leaves the earlier
bars as they were.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.signatures import Metre, bar_numbers
from midi2score.rhythm.bars import Barring, lay_out
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.signatures import (
    bar_holding,
    doubled,
    metre_of_length,
    with_barline,
    with_one_bar,
)

NEAR = 1 / 4  # beats from the place that `--bar-at` names, within which its note must begin
READ_AHEAD = 256  # rows at a time, in looking for a bar by its number
AGAIN_BARS = 3  # a second barline that is taken out so soon takes out every other one
SHORT_METRES = (Metre(1, 4), Metre(2, 4), Metre(3, 8), Metre(2, 8))


class Reading:
    """Bars over onsets that are settled. `free.FreeReading` also decides the onsets as it goes."""

    def __init__(self, onset: Floats, barring: Barring) -> None:
        self.onset = onset  # ticks, rising
        self.known = len(onset) - 1  # the last row whose onset is decided
        self.signatures = list(barring.signatures)
        self.fixed: set[int] = set()  # the barlines that the user has placed
        self.metre_is_given = not barring.guessed
        self._barring = barring
        self._warnings: list[str] = []
        self._corrected: int | None = None  # the last barline that a correction has placed
        self._kept: set[int] = set()  # the barlines around joined bars
        self._odd_bar = 0, 0  # the end and the length of the last that the user has cut
        self._joined_until = -np.inf  # the end of the last two regular bars that were joined

    @property
    def barring(self) -> Barring:
        warnings = (*self._barring.warnings, *self._warnings)
        return replace(
            self._barring,
            signatures=self.signatures,
            fixed=frozenset(self.fixed | self._kept),
            warnings=warnings,
        )

    def reach(self, row: int) -> None:
        """Decide the onsets up to that row."""

    def reach_tick(self, tick: int) -> None:
        """Decide them up to the first that is not before it."""
        while self.known < len(self.onset) - 1 and self.onset[self.known] < tick:
            self.reach(self.known + 1)

    def constrain(self, by_note: Sequence[Constraint], by_bar: Sequence[Constraint]) -> None:
        """Both are in order. At one place a correction has the last word."""
        notes, bars, last = deque(by_note), deque(by_bar), len(self.onset) - 1
        while notes or bars:
            row = notes[0].row if notes and notes[0].row is not None else last
            if bars and (tick := self._tick_of(bars[0], row)) is not None:
                self._apply_by_bar(bars.popleft(), tick, notes[0] if notes else None)
            elif notes:
                self.reach(row)
                constraint = notes.popleft()
                if constraint.barline:
                    self.add_barline(row, self.tick(row), constraint)
                    self._corrected = self.tick(row)
                else:
                    self._remove_barline(row, notes[0] if notes else None)
            else:
                break
        self._warnings += [_unmet(one, "no note begins there") for one in bars if one.beat]
        self.reach(last)

    def tick(self, row: int) -> int:
        return round(self.onset.item(row))

    def row_at(self, tick: float) -> int:
        """The first row that is not before it, of those that are known."""
        return int(self.onset[: self.known + 1].searchsorted(tick))

    def _tick_of(self, constraint: Constraint, limit: int) -> int | None:
        """Where a numbered bar or its beat lies, if that is no later than the row `limit`."""
        while True:
            end = self.tick(min(self.known, limit))
            bars, origin = lay_out(self.barring, self.tick(0), end)
            for bar, number in zip(bars, bar_numbers(bars), strict=True):
                if number == constraint.bar:
                    offset = round(((constraint.beat or 1) - 1) * bar.metre.beat)
                    tick = bar.downbeat + offset if constraint.beat else bar.start
                    if bar.start <= tick < bar.end and origin + tick <= end:
                        return origin + tick
                elif constraint.beat and number > (constraint.bar or 0):
                    return -1 << 60  # its bar has no such beat
            if self.known >= limit:
                return None
            self.reach(min(limit, self.known + READ_AHEAD))

    def _apply_by_bar(self, constraint: Constraint, tick: int, pending: Constraint | None) -> None:
        if not constraint.beat:
            self.add_barline(self.row_at(tick), tick, constraint)
            return
        distance = np.abs(self.onset[: self.known + 1] - tick)
        row = int(distance.argmin())
        if distance[row] >= NEAR * bar_holding(self.signatures, tick)[1].beat:
            self._warnings.append(_unmet(constraint, "no note begins there"))
        elif self._forbids(pending, row):
            self._warnings.append(_unmet(constraint, "a correction says the opposite"))
        else:
            self.add_barline(row, self.tick(row), constraint)

    def _forbids(self, constraint: Constraint | None, row: int) -> bool:
        if constraint is None or constraint.barline or constraint.row is None:
            return False
        self.reach(min(constraint.row, row + 32))
        return constraint.row <= self.known and self.tick(constraint.row) == self.tick(row)

    def add_barline(self, row: int, tick: int, constraint: Constraint) -> None:
        """A bar starts at `tick`. `row` is the first note from there, or the one that was named."""
        start, old = bar_holding(self.signatures, tick)
        metre = constraint.metre
        since = None if metre or self.metre_is_given else self.measured_bar(tick)
        if since is not None:
            self.set_metre(since, metre_of_length(tick - since, old))
        elif self.opens(tick) and tick - self.tick(0) < (metre or old).length:
            later = with_barline(self.signatures, tick, metre)
            self.signatures = [
                (tick, bar_holding(later, tick)[1]),
                *(c for c in later if c[0] > tick),
            ]
            if self.barring.pickup not in (None, tick - self.tick(0)):
                self._barring = replace(self._barring, pickup=None)
        else:
            self.set_metre(tick, metre)
        if constraint.metre and (self._barring.found or constraint.bar):
            self.signatures = [change for change in self.signatures if change[0] <= tick]
        self.metre_is_given |= bool(constraint.metre)
        self.note_barline(start, tick)

    def set_metre(self, tick: int, metre: Metre | None) -> None:
        self.signatures = with_barline(self.signatures, tick, metre)

    def note_barline(self, start: int, tick: int) -> None:
        self.fixed.add(tick)
        if tick > start:
            self._odd_bar = tick, tick - start

    def opens(self, tick: int) -> bool:
        """Whether a barline there would be the first, with no more than an upbeat before it."""
        start, metre = bar_holding(self.signatures, tick - 1)
        first = self.tick(0)
        return not self.fixed and start <= first and tick - first < metre.length

    def measured_bar(self, tick: int) -> int | None:
        """The user's last barline, if the distance from it to `tick` is meant for all later bars.

        It is if it makes the first full bar, or halves a bar, or is as short as the bar before.
        """
        start, metre = bar_holding(self.signatures, tick)
        last = max(self.fixed, default=tick)
        length = tick - last
        if (
            tick == start
            or not metre.unit < length < 2 * metre.length
            or 4 * length <= metre.length
        ):
            return None
        # Only a barline at the first note reaches past the next one.
        opening = last - self.tick(0) < (metre.length if last == start else 1)
        if opening and 4 * abs(length - metre.length) >= metre.length:
            return last
        again = self._odd_bar == (last, length) and last == start
        return last if again or metre.length in (2 * length, 3 * length) else None

    def _remove_barline(self, row: int, pending: Constraint | None) -> None:
        tick = self.tick(row)
        start, metre = bar_holding(self.signatures, tick)
        if start != tick or tick == self._corrected:
            return
        if tick == self.tick(0):  # all that is said is that the first note is an upbeat
            self.signatures = [(tick + min(metre.beat, metre.length // 2), metre)]
            return
        before, other = bar_holding(self.signatures, tick - 1)
        self.fixed.discard(tick)
        self._kept |= {before, tick + metre.length} if before >= self.tick(0) else set()
        regular = other == metre and tick - before == metre.length
        opening = before - self.tick(0) < metre.length
        again = before - self._joined_until < AGAIN_BARS * metre.length
        if (cut := self._next_barline(pending, tick + metre.length)) is not None and cut > tick:
            self.join(before, cut)
        elif regular and (opening or again or self.is_short(metre)):
            self.join_in_pairs(before, metre)
        else:
            later = [start for start, _ in self.signatures if start > tick]
            end = self.join(before, min([tick + metre.length, *later]))
            self._joined_until = end if regular else self._joined_until

    def _next_barline(self, pending: Constraint | None, end: int) -> int | None:
        """The tick of the next correction, if it starts a bar before `end`."""
        if pending is None or pending.row is None or not pending.barline:
            return None
        self.reach_tick(end)
        return (
            self.tick(pending.row)
            if pending.row <= self.known and self.tick(pending.row) < end
            else None
        )

    def is_short(self, metre: Metre) -> bool:
        """Whether one barline too many is likely to mean that every other one is."""
        return metre in SHORT_METRES

    def join_in_pairs(self, start: int, metre: Metre) -> None:
        self.set_metre(start, doubled(metre))
        if start <= self.tick(0):
            self.signatures = [change for change in self.signatures if change[0] >= start]

    def join(self, start: int, end: int) -> int:
        """Make one bar of two, and say where it ends."""
        self.signatures = with_one_bar(self.signatures, start, end)
        return end


def _unmet(constraint: Constraint, reason: str) -> str:
    return f"--bar-at {constraint.bar}:{constraint.beat:g} is not met: {reason}"
