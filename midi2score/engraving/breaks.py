"""Break a score into lines and pages, each by dynamic programming over estimated sizes.

Lines are filled evenly, as in Knuth and Plass, "Breaking paragraphs into lines" (1981), but follow
the sections and their phrases. Pages are as few as may be, and end at a rest where they can.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate, pairwise
from math import inf
from typing import NamedTuple

import numpy as np

from midi2score.engraving import spacing
from midi2score.engraving.printed import as_printed
from midi2score.model.score import HIDE_EMPTY_FROM, Page, Score

TITLE_MM, CREDIT_MM = 13.0, 8.0
STAFF_GAP, SYSTEM_GAP, CLEARANCE = 6.0, 2.8, 0.8  # staff spaces, the least
DIVIDER = 2.0  # more between the systems of a score
LEAST_ABOVE, LEAST_BELOW = 4.0, 2.0  # a system, for its bar number and Verovio's own margin

# Judgements. The unit is the cost of a line.
MOST_BARS = 8  # on a line; a multi-bar rest counts as two
LOOSE_COST = 4.0  # on the square of the share that a line leaves empty
PHRASE_COST = 0.25  # for a break that is no multiple of two bars into its section, and of four
WIDOW_COST = 1.0  # for a last line of one bar
BRIEF_SECTION = 2  # a section of so few bars may share its line with the next
RUN_ON_COST = 0.5  # for that
TIGHTER = 1.08  # times as much music on a line
PAGE_COST, TURN_COST, EMPTY_COST = 100.0, 10.0, 12.0  # the last is on the square of the share
LEAST_BEFORE_A_TURN = 0.55  # the share of a page that is filled before it may end at a rest


class Breaks(NamedTuple):
    """The bars that open each line and each page, from 0."""

    lines: list[int]
    pages: list[int]
    tight: bool


class Galley:
    """A score's sizes, from which it can be cast off on any page."""

    def __init__(self, score: Score, *, sections: bool) -> None:
        self.score = score = as_printed(score)
        self.widths = spacing.widths(score)
        self.start_width = spacing.line_start_width(score)
        staves = [(part, staff) for part in score.parts for staff in part.staves]
        self.heights = np.array([spacing.staff_height(staff) for _, staff in staves])
        self.part = np.repeat(range(len(score.parts)), [len(part.staves) for part in score.parts])
        self.extents = np.array(
            [
                spacing.extents(staff, score.frames, top=not number, sung=part.sung)
                for number, (part, staff) in enumerate(staves)
            ]
        )
        pairs = {
            index
            for _, staff in staves
            for index, measure in enumerate(staff.measures)
            if measure.shorthand == "second of two"
        }
        count = len(score.bars)
        self.reach = [0.0, *accumulate(self.widths)]
        sizes = zip(score.frames, self.widths, strict=True)
        self.shown = [0, *accumulate(min(2, f.long_rest or 1) * (width > 0) for f, width in sizes)]
        self.edges = [i for i in range(count) if self.widths[i] and i not in pairs] + [count]
        self.rests = [
            not any(
                e.heads for _, s in staves for own in s.measures[i].voices.values() for e in own
            )
            and not any(staff.measures[i].shorthand for _, staff in staves)
            for i in range(count)
        ]
        signs = ("rehearsal", "coda") if sections else ("coda",)
        self.sections = {
            index
            for index, frame in enumerate(score.frames)
            if any(mark.kind in signs for mark in frame.marks)
            and frame.number > 1 + score.bars[0].skipped
        }
        self.coda = next(
            (i for i in self.sections if any(m.kind == "coda" for m in score.frames[i].marks)), None
        )
        marked = {i for i, frame in enumerate(score.frames) if frame.opens_repeat} | self.sections
        first = int(score.bars[0].pickup)
        self.halves = {(a + b) / 2 for a, b in pairwise(sorted({first, *marked, count}))}
        self.phrase = list(
            accumulate(
                range(count), lambda since, bar: 0 if bar in marked or bar <= first else since + 1
            )
        )

    def cast_off(self, page: Page, *, tight: bool = False) -> Breaks:
        """`tight` gives up phrases, and a new line for each section, for fewer and fuller lines."""
        lines = self._lines(page, tight, 0, len(self.widths))
        return Breaks(lines, self._pages(page, lines), tight)

    def with_turns(self, page: Page, plain: Breaks, most_pages: int) -> Breaks:
        """Lines that are broken again, a page at a time, so that each ends at its last rest."""
        count, lines, pages = len(self.widths), list[int](), [0]
        while len(pages) <= most_pages:
            start = pages[-1]
            horizon = next((bar for bar in plain.pages if bar > start), count)
            horizon = next((bar for bar in plain.pages if bar > horizon), count)
            own = self._lines(page, plain.tight, start, horizon)
            ends, room = [*own[1:], horizon], self._height(page, first=not start)
            used = accumulate(self._system(*line) + SYSTEM_GAP for line in pairwise([start, *ends]))
            fitting = max(1, sum(height - SYSTEM_GAP <= room for height in used))
            own, stop = own[:fitting], ends[fitting - 1]
            if stop == count:
                turned = Breaks(lines + own, pages, plain.tight)
                return min(plain, turned, key=lambda b: sum(map(self._awkwardness, b.pages[1:])))
            earliest = start + LEAST_BEFORE_A_TURN * (stop - start)
            turns = [bar for bar in reversed(self.edges) if earliest <= bar <= stop]
            if self._awkwardness(turn := min(turns, key=self._awkwardness)) < 0.5:
                shorter = self._lines(page, plain.tight, start, turn)
                own, stop = (shorter, turn) if len(shorter) <= len(own) else (own, stop)
            lines += own
            pages.append(stop)
        return plain

    def _height(self, page: Page, *, first: bool) -> float:
        """In staff spaces, without the heading."""
        score, room = self.score, page.height_mm - 2 * page.margin_mm
        head = TITLE_MM * bool(score.title) + CREDIT_MM * bool(score.composer or score.subtitle)
        return (room - head * first) / (page.staff_mm / 4)

    def _indent(self, first: bool) -> float:
        parts = [
            part for part in self.score.parts if part.named and (first or len(self.score.parts) > 1)
        ]
        names = [part.instrument.name if first else part.instrument.abbreviation for part in parts]
        return max((3 + spacing.LETTER * len(name) for name in names), default=0.0)

    def _lines(self, page: Page, tight: bool, first: int, end: int) -> list[int]:
        edges = self.edges[bisect_left(self.edges, first) : bisect_right(self.edges, end)]
        reach, shown, count = self.reach, self.shown, len(self.widths)
        width = (page.width_mm - 2 * page.margin_mm) / (page.staff_mm / 4) * TIGHTER**tight
        rooms = [max(1.0, width - self.start_width - self._indent(top)) for top in (False, True)]
        best, previous = {first: 0.0}, {}
        for place, stop in enumerate(edges[1:], 1):
            best[stop], run_on, section = inf, 0.0, None
            for start in (edges[earlier] for earlier in reversed(range(place))):
                fill = (reach[stop] - reach[start]) / rooms[not start]
                crowded = fill > 1 or (shown[stop] - shown[start] > MOST_BARS and not tight)
                if section is not None and not tight:
                    brief = shown[section] - shown[start] <= BRIEF_SECTION
                    whole = not start or start in self.sections
                    crowded |= not (brief and whole) and not all(
                        self.rests[max(start, section - 2) : section]
                    )
                if crowded and best[stop] < inf:
                    break
                cost = (
                    best[start] + 1 + run_on + LOOSE_COST * (1 - fill) ** 2 / (1 + (stop == count))
                )
                cost += WIDOW_COST * (stop == count and shown[stop] - shown[start] == 1)
                if cost < best[stop]:
                    best[stop], previous[stop] = cost, start
                if start in self.sections:
                    run_on, section = run_on + RUN_ON_COST, start
                    if (len(self.score.parts) > 1 or start == self.coda) and not tight:
                        break
            if stop < count and not tight and stop not in self.halves:
                best[stop] += PHRASE_COST * (
                    (self.phrase[stop] % 2 > 0) + (self.phrase[stop] % 4 > 0)
                )
        return _path(previous, end)

    def _system(self, start: int, stop: int) -> float:
        """The height of these bars on one line."""
        above, below, sounds = self.extents[:, start:stop].max(axis=1).T
        shown = np.isin(self.part, self.part[sounds > 0])
        if not start or len(self.score.parts) < HIDE_EMPTY_FROM or not shown.any():
            shown[:] = True
        above, below = above[shown], below[shown]
        gaps = np.maximum(STAFF_GAP, below[:-1] + above[1:] + CLEARANCE)
        height = self.heights[shown].sum() + gaps.sum()
        height += max(LEAST_ABOVE, above[0]) + max(LEAST_BELOW, below[-1])
        return float(height + DIVIDER * (len(self.score.parts) > 1))

    def _pages(self, page: Page, lines: Sequence[int]) -> list[int]:
        heights = [self._height(page, first=first) for first in (False, True)]
        ends = [*lines, len(self.widths)]
        systems = [self._system(start, stop) for start, stop in pairwise(ends)]
        best, previous = {0: 0.0}, {}
        for stop in range(1, len(ends)):
            best[stop], used, last = inf, -SYSTEM_GAP, stop == len(lines)
            for start in reversed(range(stop)):
                used += systems[start] + SYSTEM_GAP
                fill = used / heights[not start]
                if fill > 1 and best[stop] < inf:
                    break
                cost = best[start] + PAGE_COST + EMPTY_COST * (1 - fill) ** 2 / (1 + 3 * last)
                if cost < best[stop]:
                    best[stop], previous[stop] = cost, start
            if not last and len(self.score.parts) == 1:
                best[stop] += TURN_COST * self._awkwardness(ends[stop])
        return [lines[line] for line in _path(previous, len(lines))]

    def _awkwardness(self, bar: int) -> float:
        """Of a page turn before this bar, from 0 to 1."""
        if self.rests[bar - 1]:
            return 0.0 if self.rests[bar - 2] else 0.2
        return 0.4 if self.rests[bar] else 0.85 if bar in self.sections else 1.0


def _path(previous: dict[int, int], end: int) -> list[int]:
    starts = [previous[end]]
    while starts[-1] in previous:
        starts.append(previous[starts[-1]])
    return starts[::-1]
