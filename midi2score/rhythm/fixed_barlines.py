"""Make time signatures agree with the barlines that a user has fixed.

The bars after such a barline follow from it until the next change of signature: one that the file
states, or one that the music makes. The bar before it takes up the difference.
"""

from collections.abc import Container, Sequence
from typing import NamedTuple

from midi2score.model.signatures import QUARTER, Metre, Signatures

MOST_ODD_BARS = 2  # in a row, that only interrupt a metre
NEAR_BARS = 2  # a slip so soon after a fixed barline is the one that the user has moved
DOUBLED = {Metre(1, 4): Metre(2, 4), Metre(2, 4): Metre(4, 4), Metre(3, 8): Metre(6, 8)}


class FixedBarline(NamedTuple):
    tick: int
    metre: Metre | None = None  # that holds from it; None leaves the one in force


class CorrectedBars(NamedTuple):
    """All that a user has said of the bars, in ticks and in order."""

    opening: Metre | None = None
    fixed: tuple[FixedBarline, ...] = ()
    forbidden: tuple[int, ...] = ()  # where no bar starts


def with_barlines(signatures: Signatures, fixed: Sequence[FixedBarline]) -> Signatures:
    """`fixed` is in order of time. Signatures that agree with it come back as they are."""
    kept = {barline.tick for barline in fixed}
    for barline in fixed:
        signatures = _with_barline(signatures, barline, kept)
    return signatures


def metre_starting_at(signatures: Signatures, tick: int) -> Metre | None:
    """That of the bar which starts there, if one does."""
    start, metre = next((c for c in reversed(signatures) if c[0] <= tick), signatures[0])
    return None if (tick - start) % metre.length else metre


def without_barline(signatures: Signatures, tick: int) -> Signatures | None:
    """Join the two bars that meet at `tick`; None if it is better to move all the barlines.

    At the end of a slip, the slip goes. Short bars are joined in pairs for as long as they last.
    """
    row = max(0, sum(start <= tick for start, _ in signatures) - 1)
    (start, metre), earlier, later = signatures[row], signatures[:row], signatures[row + 1 :]
    if start == tick and earlier:
        before, other = earlier[-1]
        if len(earlier) > 1 and earlier[-2][1] == metre and tick - before <= other.length:
            return [*_ended(earlier[:-1], later[0][0], ()), *later] if later else earlier[:-1]
        begin, end = tick - ((tick - before) % other.length or other.length), tick + metre.length
        joined = [(begin, metre_of_length(end - begin, other) or other)]
        resumed = [] if later and later[0][0] <= end else [(end, metre)]
        return [*(change for change in earlier if change[0] < begin), *joined, *resumed, *later]
    if metre not in DOUBLED:
        return None
    start += (tick - start + metre.length) % DOUBLED[metre].length
    doubled = [
        *(_ended([*earlier, signatures[row]], start, ()) if earlier else ()),
        (start, DOUBLED[metre]),
    ]
    return [*_ended(doubled, later[0][0], ()), *later] if later else doubled


def metre_of_length(ticks: int, like: Metre) -> Metre | None:
    """The signature of an odd bar, counted in the same value if it can be.

    >>> [str(metre_of_length(n * QUARTER // 4, Metre(2, 2))) for n in (24, 12, 10, 3)]
    ['3/2', '3/4', '5/8', '3/16']
    """
    for lower in (like.lower, 4, 8, 16, 32):
        upper, over = divmod(ticks * lower, 4 * QUARTER)
        if not over:
            return Metre(upper, lower)
    return None


def _with_barline(
    signatures: Signatures, barline: FixedBarline, kept: Container[int]
) -> Signatures:
    tick, ((start, opening), *changes) = barline.tick, signatures
    start -= max(0, (start - tick) // opening.length + 2) * opening.length
    earlier = [(start, opening), *(change for change in changes if change[0] <= tick)]
    later = [change for change in changes if change[0] > tick]
    start, usual = earlier[-1]
    moved = (tick - start) % usual.length > 0
    from_here = [earlier[-1], *later]
    if (odd := _odd_bars(from_here)) and len(earlier) > 1 and from_here[odd][1] == earlier[-2][1]:
        usual = earlier[-2][1]
    metre = barline.metre or usual
    if not moved and metre == usual:
        return signatures

    bars = [*_ended(earlier, tick, kept), (tick, metre)]
    while later and later[odd := _odd_bars(later)][1] == usual:
        interruption, resumed, later = later[:odd], later[odd][0], later[odd + 1 :]
        gap = resumed - bars[-1][0]
        mended = moved and (gap % metre.length == 0 or resumed - tick < NEAR_BARS * metre.length)
        if mended or metre.length != usual.length:
            continue
        if interruption and (interruption[0][0] - bars[-1][0]) % metre.length == 0:
            bars = [*bars, *interruption, (resumed, metre)]
        else:
            bars = [*_ended(bars, resumed, kept), (resumed, metre)]
    return [*_ended(bars, later[0][0], kept), *later] if later else bars


def _odd_bars(signatures: Signatures) -> int:
    """How many at the start last for one bar each, before one that lasts; 0 if they are many."""
    for row, (tick, metre) in enumerate(signatures[: MOST_ODD_BARS + 1]):
        if row + 1 == len(signatures) or signatures[row + 1][0] - tick > metre.length:
            return row
    return 0


def _ended(signatures: Signatures, tick: int, kept: Container[int]) -> Signatures:
    """With a signature for the bar that `tick` cuts short. A beat or less joins the bar before."""
    signatures = [change for change in signatures if change[0] < tick] or signatures[:1]
    start, metre = signatures[-1]
    over = (tick - start) % metre.length
    begin = tick - over
    if over <= min(metre.beat, metre.length // 3) and begin > start and begin not in kept:
        begin -= metre.length
    odd = metre_of_length(tick - begin, metre) if over else None
    return [*(c for c in signatures if c[0] < begin), (begin, odd)] if odd else signatures
