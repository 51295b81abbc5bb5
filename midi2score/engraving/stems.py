"""Turn stems: away from another voice, and otherwise towards the middle of the staff.

A beam with notes on both staves lies between them, unless another voice is in the way.
"""

from typing import NamedTuple

import numpy as np

from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST
from midi2score.engraving.symbols import Symbols
from midi2score.model.columns import Bools, Ints
from midi2score.model.editing import runs
from midi2score.model.transcription import VOICES_PER_STAFF

NEITHER, UP, DOWN = range(3)
MOST_STAVES = 3  # of a part: an organ's


class StemGroups(NamedTuple):
    """A table of what has its stems one way: a chord, or a beam as far as it is on one staff."""

    staff: Ints
    bar: Ints
    start: Ints  # of the whole beam
    end: Ints
    lowest: Ints  # steps, with grace notes
    highest: Ints
    tied: Bools  # whether it starts under a tie
    in_company: Bools  # whether its staff has several voices in its bar

    def on(self, staff: int) -> "StemGroups":
        chosen = self.staff == staff
        return StemGroups._make(column[chosen] for column in self)


class Stems:
    """The stem groups of a part, from which the clefs are chosen, and then its stems."""

    def __init__(self, symbols: Symbols, chords: Chords, steps: Ints) -> None:
        """`steps` are those of `chords.rows`."""
        self.symbols = symbols
        beam = (~symbols.joined).cumsum() - 1
        opening, closing = runs(beam)
        notes = np.flatnonzero(symbols.chord != REST)
        self.notes = notes = notes[
            (MOST_STAVES * beam + symbols.staff)[notes].argsort(kind="stable")
        ]
        self.first, stop = first, _ = runs(beam[notes], symbols.staff[notes])
        self.sizes, self.beam, leader = stop - first, beam[notes[first]], notes[first]
        self.beam_of_symbol = beam

        chord = symbols.chord[notes]
        struck = symbols.start[notes] == chords.onset[chord]
        lowest, highest = steps[chords.first_full][chord], steps[chords.stop - 1][chord]
        self.extremes = np.minimum.reduceat(lowest, first) + np.maximum.reduceat(highest, first)
        # Grace notes are printed before the first of a chord's tied values.
        low = np.where(struck, chords.first[chord], chords.first_full[chord])
        sums = np.concatenate(([0], steps.cumsum()))
        self.step_sum = np.add.reduceat(sums[chords.stop[chord]] - sums[low], first)
        self.heads = np.add.reduceat(chords.stop[chord] - low, first)
        lowest = np.where(struck, np.minimum.reduceat(steps, chords.first)[chord], lowest)
        highest = np.where(struck, np.maximum.reduceat(steps, chords.first)[chord], highest)

        # For each bar of each staff, a bit for each voice that is printed there.
        self.measure = MOST_STAVES * symbols.bar + symbols.staff
        self.voices = np.zeros(self.measure.max() + 1, np.int64)
        np.bitwise_or.at(self.voices, self.measure[leader], 1 << symbols.voice[leader])
        voices = self.voices[self.measure[leader]]
        self.groups = StemGroups(
            symbols.staff[leader],
            symbols.bar[leader],
            symbols.start[opening[self.beam]],
            symbols.end[closing[self.beam] - 1],
            np.minimum.reduceat(lowest, first),
            np.maximum.reduceat(highest, first),
            ~struck[first],
            voices & (voices - 1) > 0,
        )

    def turn(self, middle_lines: Ints, drums: bool) -> tuple[Ints, Ints]:
        """Each symbol's stem and side, given the step on the middle line at each group."""
        symbols, groups = self.symbols, self.groups
        # The note furthest from the middle line decides, and failing that the majority.
        balance = self.extremes - 2 * middle_lines
        balance = np.where(balance, balance, self.step_sum - self.heads * middle_lines)
        natural = np.where(balance < 0, UP, DOWN)
        straddling = np.bincount(self.beam)[self.beam] > 1
        natural[straddling] = np.where(groups.staff[straddling], UP, DOWN)
        stem = np.full(len(symbols.chord), NEITHER)
        stem[self.notes] = natural.repeat(self.sizes)
        if not drums and not groups.in_company.any():
            return stem, np.zeros_like(stem)
        shared = _shared(symbols)
        if drums:
            shared[self.notes] = True
        group = MOST_STAVES * self.beam_of_symbol + symbols.staff
        side = np.where(np.bincount(group, shared)[group] > 0, self._sides(), NEITHER)
        return np.where((side != NEITHER) & (stem != NEITHER), side, stem), side

    def _sides(self) -> Ints:
        """The side that each symbol takes if it shares its staff.

        Even voices go up and odd ones down, and one from the other staff points back to it. If
        that turns all one way, or there is just a visitor and its host, the highest goes up.
        """
        symbols, groups = self.symbols, self.groups
        crossed = symbols.crossed
        down = np.where(crossed, symbols.staff == 0, symbols.voice % 2 == 1)
        size = len(self.voices)
        count = sum(self.voices >> voice & 1 for voice in range(MOST_STAVES * VOICES_PER_STAFF))
        downs = np.bincount(self.measure, down, size)
        one_way = (downs == 0) | (downs == np.bincount(self.measure, minlength=size))
        visited = np.bincount(self.measure, crossed, size) > 0
        by_height = ((count > 1) & one_way) | ((count == 2) & visited)
        if by_height.any():
            leader = self.notes[self.first]
            measure, voice = self.measure[leader], symbols.voice[leader]
            order = np.lexsort((voice, groups.start, -groups.highest, measure))
            highest = order[runs(measure[order])[0]]
            top = np.zeros(size, np.int64)
            top[measure[highest]] = voice[highest]
            down = np.where(by_height[self.measure], symbols.voice != top[self.measure], down)
        return np.where(down, DOWN, UP)


def _shared(symbols: Symbols) -> Bools:
    """Whether another voice prints something on its staff during each symbol."""
    apart = symbols.staff * symbols.end.max()
    start, end = symbols.start + apart, symbols.end + apart
    begun, over = np.sort(start).searchsorted(end), np.sort(end).searchsorted(start, "right")
    shared: Bools = begun - over > 1
    return shared
