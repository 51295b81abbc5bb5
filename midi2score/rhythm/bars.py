"""Lay out bars from time signatures.

MIDI has no word for a pickup or for a bar split at a repeat sign. Notation programs write each as
a time signature that lasts for one bar, and sequencers write a pickup after a rest; both come back
here as short bars of the metre around them.
"""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.columns import Floats, Ints
from midi2score.model.guesses import RunnerUp
from midi2score.model.limits import check_bars
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Clock, TimedNotes
from midi2score.model.signatures import QUARTER, Bar, Metre, Signatures
from midi2score.options import Options
from midi2score.rhythm.signatures import metre_of_length

COMMON_TIME = Metre(4, 4)
FINEST_BARLINE = QUARTER // 8  # a time signature off this grid is moved onto it


class DownbeatDoubts(NamedTuple):
    ticks: Ints  # of some onsets, rising
    probability: Floats  # that no bar starts there


@dataclass(frozen=True)
class Barring:
    """Where the barlines fall."""

    signatures: Signatures
    found: bool = False  # whether they come from the music, and not from the file
    guessed: bool = False  # whether nobody stated the first metre
    pickup: int | None = None  # the ticks of one that the user has asked for
    fixed: frozenset[int] = frozenset()  # the barlines that the user has placed
    warnings: tuple[str, ...] = ()
    runners_up: tuple[RunnerUp, ...] = ()
    doubts: DownbeatDoubts | None = None  # where the network was asked


def file_clock(performance: Performance, origin: int) -> Clock:
    """The file's tempo map, with the score starting `origin` ticks into the file."""
    tempo_map = performance.tempo_map
    quarters = np.unique(np.append(tempo_map.quarters, tempo_map.quarters[-1] + 1))
    return Clock(tempo_map.to_seconds(quarters), quarters * QUARTER - origin)


def stated_signatures(performance: Performance, options: Options) -> Signatures:
    """The file's own, without those that change nothing; or the user's first metre."""
    at = {0: COMMON_TIME}
    for quarters, metre in performance.metres:
        at[round(quarters * QUARTER / FINEST_BARLINE) * FINEST_BARLINE] = metre
    changes: Signatures = []
    for tick, metre in at.items():
        if not changes or metre != changes[-1][1] or (tick - changes[-1][0]) % metre.length:
            changes.append((tick, metre))
    if options.time_signature:
        return [(first_downbeat(changes), options.time_signature)]
    return changes


def check_pickup(pickup: int | None, metre: Metre) -> None:
    if pickup and pickup >= metre.length:
        raise OptionError(
            f"a pickup of {pickup / QUARTER:g} quarter notes does not fit in a bar of {metre}: "
            "give a shorter one, such as 1/4 for one quarter note, or another time signature"
        )


def lay_out(barring: Barring, first: int, last: int) -> tuple[tuple[Bar, ...], int]:
    """The bars that hold the ticks `first` to `last`, and the tick where they start.

    `first` is the first onset, already on the grid. The bars are counted from their own start.
    """
    bars = _bars(barring.signatures, first, last)
    if not barring.found:
        bars = _restore_short_bars(bars, barring.fixed)
    if bars[0].start not in barring.fixed:
        bars[0] = _opening(bars[0], first, barring.pickup)
    for row, (bar, after) in enumerate(pairwise(bars)):
        if bar.length < bar.metre.length and not bar.pickup and not after.pickup:
            bars[row] = replace(bar, metre=metre_of_length(bar.length, bar.metre) or bar.metre)
    origin = bars[0].start
    return tuple(replace(bar, start=bar.start - origin) for bar in bars), origin


def bar_doubts(barring: Barring, bars: Sequence[Bar], origin: int) -> tuple[float, ...]:
    """For each bar, the probability that it starts elsewhere. One with no onset there inherits."""
    if barring.doubts is None:
        return ()
    known = dict(zip(*(column.tolist() for column in barring.doubts), strict=True))
    known |= dict.fromkeys(barring.fixed, 0.0)
    doubts = [0.0]
    for bar in bars[1:]:
        doubts.append(known.get(origin + bar.start, doubts[-1]))
    return tuple(doubts)


def bars_in_use(
    bars: Sequence[Bar], parts: Sequence[TimedNotes], overhang: float
) -> tuple[Bar, ...]:
    """Drop the last bars that hold no onset, and no release more than `overhang` ticks in."""
    end = max(np.maximum(n.onset, n.onset + n.held - overhang).max() for n in parts)
    return tuple(bar for bar in bars if bar.start <= end)


def first_downbeat(changes: Signatures) -> int:
    """Zero, or the end of a first signature that only stands for a pickup."""
    if len(changes) > 1:
        (_, opening), (tick, metre) = changes[:2]
        if tick <= opening.length and tick < metre.length:
            return tick
    return 0


def _bars(changes: Signatures, first: int, last: int) -> list[Bar]:
    """Bars from the one that holds `first`. The first metre also reaches back in time."""
    bars: list[Bar] = []
    ends = [tick for tick, _ in changes[1:]] + [None]
    for (start, metre), end in zip(changes, ends, strict=True):
        if not bars:
            start += (first - start) // metre.length * metre.length
        if end is not None and end <= first:
            continue
        stop = last + 1 if end is None else min(end, last + 1)
        check_bars(len(bars) + (stop - start) // metre.length)
        for tick in range(start, stop, metre.length):
            length = metre.length if end is None else min(metre.length, end - tick)
            bars.append(Bar(tick, length, metre))
    return bars


def _restore_short_bars(bars: list[Bar], fixed: Container[int]) -> list[Bar]:
    """No pickup starts at a `fixed` barline, and no bar is split there."""
    if len(bars) < 2:
        return bars
    # Where the metre changes from bar to bar, a short first bar is as good as any other.
    mixed = len(bars) > 3 and bars[1].metre != bars[2].metre != bars[3].metre
    short = not mixed or bars[0].length <= QUARTER or bars[0].length < bars[0].metre.length
    short = short and bars[0].start not in fixed and bars[1].start not in fixed
    if short and bars[0].length < bars[1].metre.length and bars[0].start <= 0:
        bars[0] = replace(bars[0], metre=bars[1].metre, pickup=True)
    for i in range(1, len(bars) - 1):
        before, bar, after = bars[i - 1 : i + 2]
        following = bars[i + 2].metre if i + 2 < len(bars) else None
        metre = before.metre
        splits = bar.length + after.length == metre.length and before.length == metre.length
        splits = splits and after.start not in fixed and before.start not in fixed
        if splits and not bar.pickup and following not in (bar.metre, after.metre):
            resumed = following if following and following.length > after.length else metre
            bars[i] = replace(bar, metre=metre)
            bars[i + 1] = replace(after, metre=resumed, pickup=True)
    opening, before, closing = bars[0], bars[-2], bars[-1]
    if opening.pickup and opening.length + closing.length == before.metre.length:
        bars[-1] = replace(closing, metre=before.metre)
    return bars


def _opening(bar: Bar, first: int, pickup: int | None) -> Bar:
    """The first bar: a pickup if that was asked for, or if it is at least half silence."""
    if pickup == 0:
        return Bar(bar.downbeat, bar.end - bar.downbeat, bar.metre)
    if pickup is None and (2 * (first - bar.start) < bar.length or bar.length < bar.metre.length):
        return bar
    step = min(bar.metre.unit, QUARTER) // 2
    start = first if pickup else first - (first - bar.end) % step
    if bar.end - start >= bar.metre.length:
        return bar
    return Bar(start, bar.end - start, bar.metre, pickup=True)
