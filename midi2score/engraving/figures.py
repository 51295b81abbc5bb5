"""Write out the rhythm of one voice's bar. Bars repeat, so each pattern is worked out once."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from midi2score.engraving.beams import add_beams
from midi2score.engraving.metre import VALUES, Shape, Span, row
from midi2score.engraving.tuplets import find_duplets, find_tuplets
from midi2score.engraving.values import cut_note, cut_rest
from midi2score.model.score import Figure, Tuplet

Stretch = tuple[int, int]  # a note's start and end, in ticks from the barline


class Style(NamedTuple):
    """What a part's rhythms may use."""

    ties: bool = True  # without them, as for drums, rests fill the rest of a note
    duplets: frozenset[int] = frozenset({2, 4})


@lru_cache(maxsize=1 << 13)
def write_bar(
    shape: Shape, notes: tuple[Stretch, ...], style: Style
) -> tuple[tuple[Figure, int | None], ...]:
    """The figures that fill the bar, each with the index of its note, or None for a rest.

    The notes must be writable: see `writable`.
    """
    if not notes and shape.length == shape.metre.length:
        return ((Figure(0, shape.length, 0), None),)
    struck = {start: index for index, (start, _) in enumerate(notes)}
    points = sorted({0, shape.length, *struck, *(end for _, end in notes)})
    tuplets = list(find_tuplets(shape.tree, points, shape.length) or ())
    for duplet in find_duplets(shape, points, struck, style.duplets):
        if all(other.end <= duplet.start or duplet.end <= other.start for other in tuplets):
            tuplets.append(duplet)
    figures, owners = [], []
    for start, end in pairwise(points):
        note = struck.get(start)
        if note is not None and _in_syncopated_bar(shape, notes, note):
            written = [Figure(start, end, end - start)]
        else:
            written = list(_write(shape, tuplets, start, end, note is not None, end in struck))
        if note is not None and not style.ties and len(written) > 1:
            written[1:] = _write(shape, tuplets, written[0].end, end, False, False)
        figures += written
        owners += [note] + [note if style.ties else None] * (len(written) - 1)
    beamed = add_beams(shape, figures, [owner is not None for owner in owners])
    return tuple(zip(beamed, owners, strict=True))


def _in_syncopated_bar(shape: Shape, notes: tuple[Stretch, ...], index: int) -> bool:
    """Whether the note is the middle one of three that fall between the four beats of a bar."""
    if not 0 < index < len(notes) - 1 or shape.length != shape.metre.length:
        return False
    half_beat = shape.length // 8
    pattern = tuple((at * half_beat, (at + 2) * half_beat) for at in (1, 3, 5))
    return shape.metre.upper in (2, 4) and notes[index - 1 : index + 2] == pattern


def _write(
    shape: Shape, tuplets: list[Tuplet], start: int, end: int, sounds: bool, leads_on: bool
) -> Iterator[Figure]:
    """The figures of one note or rest. Only a note that leads on to another has double dots."""
    edges = {edge for tuplet in tuplets for edge in tuplet[:2] if start < edge < end}
    for first, last in pairwise([start, *sorted(edges), end]):
        tuplet = next((t for t in tuplets if t.start <= first < t.end), None)
        # Within a tuplet, count in the values that are printed.
        origin, _, actual, normal = tuplet or (0, 0, 1, 1)
        tree = _tuplet_tree(tuplet) if tuplet else shape.tree
        begin, finish = ((tick - origin) * actual // normal for tick in (first, last))
        if sounds:
            cuts = cut_note(tree, begin, finish, leads_on and not edges)
        else:
            cuts = cut_rest(tree, begin, finish, bool(tuplet) or shape.metre.compound)
        for left, right in pairwise([begin, *cuts]):
            ticks = (origin + left * normal // actual, origin + right * normal // actual)
            yield Figure(*ticks, *VALUES[right - left], tuplet)


def _tuplet_tree(tuplet: Tuplet) -> Span:
    unit, length = tuplet.unit, tuplet.unit * tuplet.actual
    if tuplet.actual in (2, 4, 8):
        return Span(0, length)
    if tuplet.actual in (6, 9):
        return Span(0, length, tuple(row(at, unit, 3) for at in range(0, length, 3 * unit)))
    return row(0, unit, tuplet.actual)
