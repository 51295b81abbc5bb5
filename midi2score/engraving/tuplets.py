"""Find the tuplets that let one voice's bar be written exactly.

The *points* of a bar are the ticks where a note or rest begins or ends. Down the metre tree,
each span is either one tuplet or is left to its children, whichever costs less. A cost is
counted in printed symbols. Tuplets are never nested: a triplet within a triplet is a 9.
"""

from collections.abc import Collection
from functools import lru_cache
from itertools import pairwise
from math import gcd, inf
from typing import NamedTuple

from midi2score.engraving.metre import PLAIN, VALUES, Shape, Span
from midi2score.model.score import ROUNDED_TUPLETS, SHORTEST, Tuplet
from midi2score.model.signatures import QUARTER

# In symbols, all by judgement.
TUPLET_COST = {3: 1.0, 6: 1.0, 5: 1.5, 7: 1.5, 9: 1.5, 11: 2.0, 13: 2.0}
RARE_TUPLET_COST = 6.0  # of 15, 21 and the like
SUBDIVISION_COST = 0.6  # for each halving of the tuplet's unit
SYNCOPATED_COST = 0.5  # for a tuplet that starts on the weak half of a span
LONGEST_RUN = 4  # children of a span that one tuplet may cover, short of all of them


class _Cover(NamedTuple):
    cost: float
    tuplets: tuple[Tuplet, ...] = ()

    def then(self, other: "_Cover") -> "_Cover":
        return _Cover(self.cost + other.cost, self.tuplets + other.tuplets)


_IMPOSSIBLE = _Cover(inf)


def find_tuplets(span: Span, points: Collection[int], length: int) -> tuple[Tuplet, ...] | None:
    """The tuplets within a span of a bar of that length, or None if none would do."""
    if not any(point % SHORTEST for point in points):
        return ()
    cover = _cover(span, _between(span.start, span.end, sorted({0, length, *points})), length)
    return None if cover.cost == inf else cover.tuplets


def find_duplets(
    shape: Shape, points: Collection[int], onsets: Collection[int], allowed: Collection[int]
) -> list[Tuplet]:
    """The dotted beats that are evenly divided in 2, 4 or 8."""
    found = []
    for beat in shape.beats if shape.metre.compound and shape.metre.lower >= 8 else ():
        inside = _between(beat.start, beat.end, points)
        if not inside or beat.start < 0 or beat.end > shape.length:
            continue
        length = beat.end - beat.start
        step = gcd(length, *(point - beat.start for point in inside))
        count = length // step
        struck = any((point - beat.start) // step % 2 for point in inside if point in onsets)
        if count in (2, 4, 8) and min(count, 4) in allowed and struck and step % SHORTEST == 0:
            found.append(Tuplet(beat.start, beat.end, count, 6 if count == 8 else 3))
    return found


def equal_parts(start: int, end: int, points: Collection[int]) -> int:
    """The fewest into which a stretch divides so that each point is the tick of a joint.

    >>> equal_parts(0, QUARTER, [QUARTER // 3]), equal_parts(0, QUARTER, [round(QUARTER / 11)])
    (3, 11)
    """
    length, offsets = end - start, [point - start for point in points]
    exact = length // gcd(length, *offsets)
    for count in (count << halvings for halvings in range(3) for count in ROUNDED_TUPLETS):
        step = length / count
        if count < exact and all(round(round(at / step) * step) == at for at in offsets):
            return count
    return exact


def _between(start: int, end: int, points: Collection[int]) -> tuple[int, ...]:
    return tuple(point for point in points if start < point < end)


@lru_cache(maxsize=1 << 14)
def _cover(span: Span, inside: tuple[int, ...], bar_length: int) -> _Cover:
    if not any(point % SHORTEST for point in inside):
        return _Cover(_symbols(span.start, *inside, span.end))
    if span.end - span.start <= SHORTEST:
        return _IMPOSSIBLE

    def alone(child: Span) -> _Cover:
        return _cover(child, _between(child.start, child.end, inside), bar_length)

    def together(start: int, end: int, joints: list[int], strict: bool) -> _Cover:
        if start < 0 or end > bar_length:
            return _IMPOSSIBLE
        return _as_tuplet(start, end, _between(start, end, inside), joints, strict)

    children = span.children
    strict = span.end - span.start > QUARTER or len(children) > 2
    best = [_Cover(0)]  # for the first so many children
    for last, child in enumerate(children):
        ways = [best[last].then(alone(child))]
        firsts = {0} if child is children[-1] else set()
        for first in sorted(firsts.union(range(max(0, last + 1 - LONGEST_RUN), last))):
            joints = [joint.start for joint in children[first + 1 : last + 1]]
            ways.append(
                best[first].then(together(children[first].start, child.end, joints, strict))
            )
        best.append(min(ways))
    if span.end - span.start in PLAIN[2:] and len(children) == 2:
        before, after = children[0].children[0], children[1].children[-1]
        if before.end in inside and after.start in inside:
            middle = together(before.end, after.start, [children[1].start], strict=True)
            offset = _Cover(SYNCOPATED_COST).then(alone(before)).then(middle).then(alone(after))
            return min(best[-1], offset)
    return best[-1]


def _as_tuplet(
    start: int, end: int, inside: tuple[int, ...], joints: list[int], strict: bool
) -> _Cover:
    """The span as one tuplet. A strict one, which hides beats, must be plainly heard."""
    length = end - start
    count = equal_parts(start, end, inside)
    halvings = (count & -count).bit_length() - 1
    actual = count >> halvings
    normal = length // max(value for value in PLAIN if length % value == 0)
    if gcd(actual, normal) > 1 or actual == 1:
        return _IMPOSSIBLE
    if strict:
        thirds = (start + length // 3, end - length // 3)
        unheard = actual == 3 and any(third not in inside for third in thirds)
        if unheard or all(joint in inside for joint in joints):
            return _IMPOSSIBLE
    elif count == 6 and len(inside) >= 4 and joints[0] in inside:
        actual, halvings = 6, 0
    elif halvings and len(inside) == count - 1:
        return _IMPOSSIBLE  # an even run reads better in halves
    while 2 * normal < actual:
        normal *= 2
    if length % normal or length // normal not in PLAIN or length // normal >> halvings < SHORTEST:
        return _IMPOSSIBLE
    tuplet = Tuplet(start, end, actual, normal)
    cost = TUPLET_COST.get(actual, RARE_TUPLET_COST) + SUBDIVISION_COST * halvings
    return _Cover(cost + _symbols(*map(tuplet.printed, (start, *inside, end))), (tuplet,))


def _symbols(*points: int) -> int:
    """About how many symbols it takes to fill the time between the points."""
    lengths = (end - start for start, end in pairwise(points))
    return sum(1 if length in VALUES else (length // SHORTEST).bit_count() for length in lengths)
