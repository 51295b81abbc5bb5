"""Edit a list of time signatures. Each starts a bar, and so may cut the one before it short."""

from bisect import bisect_right

from midi2score.model.signatures import QUARTER, Metre, Signatures

MOST_ODD_BARS = 2  # in a row, that only interrupt a metre
NEAR_BARS = 2  # a slip so soon after a new barline is the one that the user has moved
SHORTEST_UNIT = 64  # the highest lower figure


def bar_holding(signatures: Signatures, tick: int) -> tuple[int, Metre]:
    """Its start and its metre."""
    row = max(0, bisect_right(signatures, tick, key=lambda change: change[0]) - 1)
    start, metre = signatures[row]
    return tick - (tick - start) % metre.length, metre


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


def with_pickup(signatures: Signatures, barline: int) -> Signatures:
    """With the first barline there."""
    later = [change for change in signatures[1:] if change[0] > barline]
    return [(barline, bar_holding(signatures, barline)[1]), *later]


def with_barline(signatures: Signatures, tick: int, metre: Metre | None = None) -> Signatures:
    """The bars from `tick` on keep to it, until the next change.

    A new `metre` also outlasts the odd bars after which the old one is taken up again.
    """
    (start, opening), *changes = signatures
    start -= max(0, (start - tick) // opening.length + 2) * opening.length
    earlier = [(start, opening), *(change for change in changes if change[0] <= tick)]
    later = [change for change in changes if change[0] > tick]
    start, usual = earlier[-1]
    moved = (tick - start) % usual.length > 0
    from_here = [earlier[-1], *later]
    if (odd := _odd_bars(from_here)) and len(earlier) > 1 and from_here[odd][1] == earlier[-2][1]:
        usual = earlier[-2][1]
    metre = metre or usual
    if not moved and metre == usual:
        return signatures

    bars = [*(change for change in earlier if change[0] < tick), (tick, metre)]
    while later and later[odd := _odd_bars(later)][1] == usual:
        interruption, resumed, later = later[:odd], later[odd][0], later[odd + 1 :]
        gap = resumed - bars[-1][0]
        mended = moved and (gap % metre.length == 0 or resumed - tick < NEAR_BARS * metre.length)
        if mended or metre.length != usual.length:
            continue
        if interruption and (interruption[0][0] - bars[-1][0]) % metre.length == 0:
            bars += interruption
        bars.append((resumed, metre))
    return [*bars, *later]


def _odd_bars(signatures: Signatures) -> int:
    """How many at the start last for one bar each, before one that lasts; 0 if they are many."""
    for row, (tick, metre) in enumerate(signatures[: MOST_ODD_BARS + 1]):
        if row + 1 == len(signatures) or signatures[row + 1][0] - tick > metre.length:
            return row
    return 0


def with_one_bar(signatures: Signatures, start: int, end: int) -> Signatures:
    """With no barline between the two."""
    like, resumed = bar_holding(signatures, start)[1], bar_holding(signatures, end)[1]
    earlier = [change for change in signatures if change[0] < start]
    later = [change for change in signatures if change[0] > end]
    earlier = earlier or [(start - like.length, like)]
    return [*earlier, (start, metre_of_length(end - start, like) or like), (end, resumed), *later]


def doubled(metre: Metre) -> Metre:
    """Of two bars that are joined."""
    if metre.upper == 4 and metre.lower > 2:
        return Metre(4, metre.lower // 2)
    return Metre(2 * metre.upper, metre.lower)


def in_other_values(metre: Metre, factor: float) -> Metre:
    """The same bar in values so many times as long."""
    lower = metre.lower / factor
    return Metre(metre.upper, int(lower)) if 1 <= lower <= SHORTEST_UNIT else metre


def scaled(signatures: Signatures, factor: float) -> Signatures:
    """In values so many times as long. Bars of two or four are joined or split; others stay."""
    ends = [*(tick for tick, _ in signatures[1:]), float("inf")]
    return [
        (
            round(factor * tick),
            metre
            if end - tick > metre.length and metre.upper in (1, 2, 4)
            else in_other_values(metre, factor),
        )
        for (tick, metre), end in zip(signatures, ends, strict=True)
    ]
