"""The metre as a tree of spans: the bar, its groups of beats, the beats, and halves from there."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import accumulate, groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.score import SHORTEST
from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.model.transcription import Transcription, WrittenPart

PLAIN = tuple(SHORTEST << power for power in range(9))  # up to the breve
# What one symbol can last, and the plain value and dots that say so.
VALUES = {
    2 * value - (value >> dots): (value, dots)
    for value in PLAIN
    for dots in range(3)
    if value >> dots >= SHORTEST
}
_KIND_OF_BAR = attrgetter("metre", "length", "pickup")


class Span(NamedTuple):
    """A stretch of ticks that the metre hears as a whole."""

    start: int
    end: int
    parts: tuple["Span", ...] = ()  # none where it divides in halves

    @property
    def children(self) -> tuple["Span", ...]:
        middle = (self.start + self.end) // 2
        return self.parts or (Span(self.start, middle), Span(middle, self.end))

    def within(self, longest: int) -> Iterator["Span"]:
        """The largest spans of the tree that are no longer than so many ticks."""
        if self.end - self.start <= longest:
            yield self
        else:
            for child in self.children:
                yield from child.within(longest)


def row(start: int, unit: int, count: int) -> Span:
    """A span of equal units, none of them grouped."""
    units = tuple(Span(start + i * unit, start + (i + 1) * unit) for i in range(count))
    return _join(units)


def _join(spans: Sequence[Span]) -> Span:
    if len(spans) == 1:
        return spans[0]
    return Span(spans[0].start, spans[-1].end, tuple(spans))


@dataclass(frozen=True, eq=False)
class Shape:
    """All that decides how a bar's rhythms are written. Ticks count from its barline.

    The tree is that of a full bar, so in a pickup it starts before 0.
    """

    metre: Metre
    length: int
    tree: Span
    beats: tuple[Span, ...]  # the spans in which short notes share a beam
    groups: tuple[Span, ...]  # the wider spans in which plain eighths do


@lru_cache(maxsize=1024)
def bar_shape(metre: Metre, length: int, pickup: bool, grouping: tuple[int, ...]) -> Shape:
    """The shape of a bar whose beats are grouped as given, such as (2, 2, 3)."""
    start = length - metre.length if pickup else 0
    division = 3 if metre.compound else 1
    beats = [row(at, metre.unit, division) for at in range(start, start + metre.length, metre.beat)]
    ends = accumulate(grouping)
    groups = [_join(beats[end - size : end]) for end, size in zip(ends, grouping, strict=True)]
    tree = _join(groups)
    if metre.lower >= 8:
        beamed = tuple(beats if metre.compound else groups)
        return Shape(metre, length, tree, beamed, beamed)
    wide = beats if metre.compound or metre.lower < 4 else groups
    widest = tuple(span for group in wide for span in group.within(3 * QUARTER))
    return Shape(metre, length, tree, tuple(tree.within(QUARTER)), widest)


def _groupings(metre: Metre) -> list[tuple[int, ...]]:
    """The ways to group a bar's beats in twos and at most one three, the usual way first."""
    beats = metre.length // metre.beat
    if beats <= 3:
        return [(beats,)]
    if beats % 2 == 0:
        return [(2,) * (beats // 2)]
    twos = (2,) * (beats // 2 - 1)
    ways = [(*twos[:place], 3, *twos[place:]) for place in range(len(twos), -1, -1)]
    return ways[::-1] if beats == 5 else ways


class Barring(NamedTuple):
    """The bars of a piece, their shapes, and their times as arrays."""

    bars: Sequence[Bar]
    shapes: list[Shape]
    starts: Ints
    ends: Ints


def barring(music: Transcription) -> Barring:
    edges = np.array([0, *(bar.end for bar in music.bars)])
    return Barring(music.bars, _shapes(music.bars, music.parts), edges[:-1], edges[1:])


def _shapes(bars: Sequence[Bar], parts: Sequence[WrittenPart]) -> list[Shape]:
    """Each bar's shape. An odd metre is grouped so that most sound begins on its groups."""
    alike = [(kind, len(list(run))) for kind, run in groupby(bars, _KIND_OF_BAR)]
    ways = {metre: _groupings(metre) for (metre, _, _), _ in alike}
    if any(len(choices) > 1 for choices in ways.values()):
        weight = _weight_of_beats(bars, parts)
        for metre, choices in ways.items():
            choices.sort(key=lambda way: -sum(weight[metre, at] for at in accumulate(way[:-1])))
    return [
        shape for kind, count in alike for shape in [bar_shape(*kind, ways[kind[0]][0])] * count
    ]


def _weight_of_beats(
    bars: Sequence[Bar], parts: Sequence[WrittenPart]
) -> Counter[tuple[Metre, int]]:
    """For each beat of each metre, the values of the notes on it and the waits for them."""
    weight: Counter[tuple[Metre, int]] = Counter()
    starts, downbeats, beats = np.array([(b.start, b.downbeat, b.metre.beat) for b in bars]).T
    for notes in (part.notes for part in parts):
        bar = starts.searchsorted(notes.onset, "right") - 1
        beat, rest = np.divmod(notes.onset - downbeats[bar], beats[bar])
        values = notes.value + np.diff(notes.onset, prepend=0)
        on_beat = np.column_stack([bar, beat, values])[rest == 0]
        for row, at, value in on_beat.tolist():
            weight[bars[row].metre, at] += value
    return weight
