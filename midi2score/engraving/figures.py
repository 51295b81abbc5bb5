"""Write out the rhythm of one voice's bar. Bars repeat, so each pattern is worked out once."""

from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.engraving.beams import add_beams
from midi2score.engraving.metre import VALUES, Shape, Span, row
from midi2score.engraving.tuplets import find_duplets, find_tuplets
from midi2score.engraving.values import cut_note, cut_rest
from midi2score.model.score import Figure, Tuplet

REST = -1  # in place of the index of a note or chord

Stretch = tuple[int, int]  # a note's start and end, in ticks from the barline


class Style(NamedTuple):
    """What a part's rhythms may use."""

    ties: bool = True  # without them, as for drums, rests fill the rest of a note
    duplets: frozenset[int] = frozenset({2, 4})


class WrittenBar:
    """The figures that fill one voice's bar, and what the later steps ask about them."""

    def __init__(self, figures: list[Figure], owners: list[int]) -> None:
        """Each figure's owner is the index of its note, or REST."""
        self.figures = figures
        self.notes: list[Figure] = []
        self.sounding_time = 0
        self.silences: list[list[int]] = []  # the runs of rests
        cells: list[int] = []
        joined, before = False, 0
        for place, (figure, owner) in enumerate(zip(figures, owners, strict=True)):
            cells += figure.start, figure.end, owner, joined
            if owner != REST:
                self.notes.append(figure)
                self.sounding_time += figure.end - figure.start
                joined = bool(figure.beams) and figure.beams[0] != "stop"
            elif before == REST:
                self.silences[-1].append(place)
            else:
                self.silences.append([place])
            before = owner
        # For each figure: start, end, owner, and whether a beam joins it to the one before.
        self.table = np.array(cells).reshape(-1, 4)
        # The beamed tuplets that are all in their unit, with one rest at most, each with its
        # first figure.
        self.even_tuplets = [
            (tuplet, place)
            for place, (start, _, _, _, tuplet, _, _) in enumerate(figures)
            if tuplet
            and start == tuplet.start
            and sum(bool(f.beams) for f in figures[place : place + tuplet.actual])
            >= max(2, tuplet.actual - 1)
            and all(f.value == tuplet.unit for f in figures[place:] if f.tuplet == tuplet)
        ]


@lru_cache(maxsize=1 << 13)
def write_bar(
    shape: Shape, notes: tuple[Stretch, ...], style: Style, rolls: tuple[int, ...] = ()
) -> WrittenBar:
    """The notes must be writable: see `writable`. `rolls` are those that are tied in any style."""
    if not notes and shape.length == shape.metre.length:
        return WrittenBar([Figure(0, shape.length, 0)], [REST])
    struck = {start: index for index, (start, _) in enumerate(notes)}
    points = sorted({0, shape.length}.union(*notes))
    tuplets = find_tuplets(shape.tree, points, shape.length) or ()
    for duplet in find_duplets(shape, points, struck, style.duplets):
        if all(other.end <= duplet.start or duplet.end <= other.start for other in tuplets):
            tuplets += (duplet,)
    syncopated = _syncopated_note(shape, notes)
    figures: list[Figure] = []
    owners: list[int] = []
    for start, end in pairwise(points):
        note = struck.get(start, REST)
        own = tuplets and tuple(t for t in tuplets if t.start < end and start < t.end)
        written = _write(shape, own, start, end, note != REST, end in struck)
        if (start, end) == syncopated:
            written = (Figure(start, end, end - start),)
        owners.append(note)
        if len(written) > 1:
            tied = style.ties or note in rolls
            if note != REST and not tied:
                written = (written[0], *_write(shape, own, written[0].end, end, False, False))
            owners += [note if tied else REST] * (len(written) - 1)
        figures += written
    return WrittenBar(add_beams(shape, figures, [owner != REST for owner in owners]), owners)


def _syncopated_note(shape: Shape, notes: tuple[Stretch, ...]) -> Stretch | None:
    """The middle one of three notes that fall between the four beats of a bar."""
    if shape.metre.upper not in (2, 4) or shape.length != shape.metre.length:
        return None
    half = shape.length // 8
    middle = 3 * half, 5 * half
    between = middle in notes and (half, 3 * half) in notes and (5 * half, 7 * half) in notes
    return middle if between else None


@lru_cache(maxsize=1 << 13)
def _write(
    shape: Shape, tuplets: tuple[Tuplet, ...], start: int, end: int, sounds: bool, leads_on: bool
) -> tuple[Figure, ...]:
    """The figures of one note or rest. Only a note that leads on to another has double dots."""
    figures = []
    edges = {edge for tuplet in tuplets for edge in tuplet[:2] if start < edge < end}
    for first, last in pairwise([start, *sorted(edges), end]):
        tuplet = next((t for t in tuplets if t.start <= first < t.end), None)
        # Within a tuplet, count in the values that are printed.
        tree = _tuplet_tree(tuplet) if tuplet else shape.tree
        begin, finish = (tuplet.printed(first), tuplet.printed(last)) if tuplet else (first, last)
        if sounds:
            cuts = cut_note(tree, begin, finish, leads_on and not edges)
        else:
            cuts = cut_rest(tree, begin, finish, bool(tuplet) or shape.metre.compound)
        for left, right in pairwise([begin, *cuts]):
            low, high = (round(tuplet.exact(at)) if tuplet else at for at in (left, right))
            figures.append(Figure(low, high, *VALUES[right - left], tuplet))
    return tuple(figures)


def _tuplet_tree(tuplet: Tuplet) -> Span:
    unit, length = tuplet.unit, tuplet.unit * tuplet.actual
    if tuplet.actual in (2, 4, 8):
        return Span(0, length)
    if tuplet.actual in (6, 9):
        return Span(0, length, tuple(row(at, unit, 3) for at in range(0, length, 3 * unit)))
    return row(0, unit, tuplet.actual)
