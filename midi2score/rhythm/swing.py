"""Tell whether eighths or sixteenths are swung, and straighten them.

A *pair* is the time of two swung notes. All times are unrounded ticks. Only bars with a quarter or
half note beat can swing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar

# Places within a pair, as shares of it. Judgements.
FIRST_THIRD = (0.20, 0.43)  # a note of half the value, or the middle of a real triplet
TRIPLET = (0.295, 0.38)
STRAIGHT = (0.43, 0.56)
SWUNG = (0.56, 0.72)
TRIPLET_SWING = 2 / 3
# A piece swings when this many pairs are swung, and they outnumber the other divided ones.
LEAST_SWUNG = 8
TIMES_STRAIGHT = 5
TIMES_FINER = 1.5
TIMES_TRIPLETS = 1.1
LEAST_SWUNG_SIXTEENTHS = 0.1  # of all the pairs in use: fewer are ornaments or strays


class Swing(NamedTuple):
    pair: int  # ticks: a quarter or an eighth
    offbeat: float  # where in the pair its second note falls

    @property
    def value(self) -> int:
        return self.pair // 2


def weigh_swing(
    onsets: Sequence[Floats], drums: Sequence[bool], bars: Sequence[Bar], choice: str
) -> tuple[Swing | None, tuple[RunnerUp, ...]]:
    """The swing, and the other choice if that was close. `choice` is "auto", "on" or "off".

    It is told from each part's onsets, and whether it is drums.
    """
    if choice == "off":
        return None, ()
    eighths, margin = _measure(onsets, drums, bars, QUARTER)
    swing: Swing | None = eighths
    if margin < 1:
        sixteenths, own_margin = _measure(onsets, drums, bars, QUARTER // 2)
        if own_margin >= 1:
            swing, margin = sixteenths, own_margin
        elif choice == "auto":
            swing = None
    probability = (1 if swing else margin**2) / (1 + margin**2)
    other = RunnerUp(probability=probability, swing="off" if swing else "on")
    return swing, (other,) if choice == "auto" and probability >= CLOSE else ()


def _measure(
    onsets: Sequence[Floats], drums: Sequence[bool], bars: Sequence[Bar], pair: int
) -> tuple[Swing, float]:
    """The swing that the pairs would have, and their number over the least that swings."""
    pairs = [pairs_of(ticks, bars, pair) for ticks in onsets]
    if not any(_within(phase, SWUNG).any() for _, phase, _ in pairs):
        return Swing(pair, TRIPLET_SWING), 0.0
    late, swung, straight, finer, used = [], 0, 0, 0.0, 0
    for (start, phase, simple), drum in zip(pairs, drums, strict=True):
        busy = start[simple & _within(phase, FIRST_THIRD)]
        plain = simple & ~np.isin(start, busy)
        late.append(phase[plain & _within(phase, SWUNG)])
        swung += len(np.unique(start[plain & _within(phase, SWUNG)]))
        straight += len(np.unique(start[plain & _within(phase, STRAIGHT)]))
        # A drummer may fill in every triplet under a band that swings.
        triplets = len(np.unique(start[simple & _within(phase, TRIPLET)]))
        finer += TIMES_FINER * (len(np.unique(busy)) - triplets)
        finer += TIMES_TRIPLETS * triplets * (not drum or all(drums))
        used += len(np.unique(start))
    least = max(LEAST_SWUNG, TIMES_STRAIGHT * straight, finer)
    if pair < QUARTER:
        least = max(least, LEAST_SWUNG_SIXTEENTHS * used)
    offbeat = float(np.median(np.concatenate(late))) if swung else TRIPLET_SWING
    return Swing(pair, offbeat), swung / least


def straighten(ticks: Floats, onsets: Floats, bars: Sequence[Bar], swing: Swing) -> Floats:
    """Move `ticks` so that the off-beat falls half way, except in pairs divided otherwise.

    `onsets` are those of the same part: they show which pairs hold triplets or shorter notes.
    """
    start, phase, simple = pairs_of(onsets, bars, swing.pair)
    otherwise = start[_within(phase, (FIRST_THIRD[0], min(STRAIGHT[1], (0.5 + swing.offbeat) / 2)))]
    otherwise = np.append(otherwise, long_triplets(start, phase, swing.pair))
    late = phase[simple & ~np.isin(start, otherwise) & _within(phase, (SWUNG[0], 0.8))]
    offbeat = float(np.median(late)) if len(late) >= LEAST_SWUNG else swing.offbeat  # its own
    start, phase, simple = pairs_of(ticks, bars, swing.pair)
    even = start + swing.pair * np.interp(phase, (0, offbeat, 1), (0, 0.5, 1))
    return np.where(simple & ~np.isin(start, otherwise), even, ticks)


def long_triplets(start: Ints, phase: Floats, pair: int) -> Ints:
    """The pairs whose late note is the second of a triplet that takes up two pairs."""
    early = start[_within(phase, TRIPLET)]
    struck = np.append(
        start[(phase < FIRST_THIRD[0]) | _within(phase, SWUNG)], start[phase > 0.9] + pair
    )
    return early[~np.isin(early, struck)] - pair


def pairs_of(ticks: Floats | Ints, bars: Sequence[Bar], pair: int) -> tuple[Ints, Floats, Bools]:
    """For each time: where its pair starts, its place in it, and whether its bar can swing."""
    bar = bar_at(bars, ticks)
    downbeat = np.array([bar.downbeat for bar in bars])[bar]
    simple = np.array([bar.metre.lower <= 4 for bar in bars])[bar]
    count, phase = np.divmod((ticks - downbeat) / pair, 1)
    return downbeat + pair * count.astype(np.int64), phase, simple


def _within(phase: Floats, span: tuple[float, float]) -> Bools:
    return (span[0] <= phase) & (phase < span[1])
