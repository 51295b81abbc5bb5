"""Tell whether eighths are swung, and straighten them.

All times are unrounded ticks. Only bars with a quarter or half note beat can swing.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import QUARTER, Bar

# Places within a quarter note, as shares of it. Judgements.
FIRST_THIRD = (0.20, 0.43)  # a sixteenth, or the middle of a real triplet
STRAIGHT = (0.43, 0.56)
SWUNG = (0.56, 0.72)
TRIPLET_SWING = 2 / 3
# A piece swings when this many quarters are swung, and they outnumber the other divided ones.
LEAST_SWUNG = 8
TIMES_STRAIGHT = 5
TIMES_FINER = 1.5


def find_swing(onsets: Sequence[Floats], bars: Sequence[Bar], choice: str) -> float | None:
    """Where in the quarter the off-beat falls, from each part's onsets; None if not swung.

    `choice` is "auto", "on" or "off".
    """
    if choice == "off":
        return None
    late, swung, straight, finer = [], 0, 0, 0
    for ticks in onsets:
        start, phase, simple = _quarters(ticks, bars)
        busy = start[simple & _within(phase, FIRST_THIRD)]
        plain = simple & ~np.isin(start, busy)
        late.append(phase[plain & _within(phase, SWUNG)])
        swung += len(np.unique(start[plain & _within(phase, SWUNG)]))
        straight += len(np.unique(start[plain & _within(phase, STRAIGHT)]))
        finer += len(np.unique(busy))
    if choice == "on" or swung >= max(LEAST_SWUNG, TIMES_STRAIGHT * straight, TIMES_FINER * finer):
        return float(np.median(np.concatenate(late))) if swung else TRIPLET_SWING
    return None


def straighten(ticks: Floats, onsets: Floats, bars: Sequence[Bar], offbeat: float) -> Floats:
    """Move `ticks` so that the off-beat falls half way, except in quarters divided otherwise.

    `onsets` are those of the same part: they show which quarters hold triplets or sixteenths.
    """
    start, phase, _ = _quarters(onsets, bars)
    otherwise = start[_within(phase, (FIRST_THIRD[0], min(STRAIGHT[1], (0.5 + offbeat) / 2)))]
    start, phase, simple = _quarters(ticks, bars)
    even = start + QUARTER * np.interp(phase, (0, offbeat, 1), (0, 0.5, 1))
    return np.where(simple & ~np.isin(start, otherwise), even, ticks)


def _quarters(ticks: Floats, bars: Sequence[Bar]) -> tuple[Ints, Floats, Bools]:
    """For each time: where its quarter starts, its place in it, and whether its bar can swing."""
    bar = bar_at(bars, ticks)
    downbeat = np.array([bar.downbeat for bar in bars])[bar]
    simple = np.array([bar.metre.lower <= 4 for bar in bars])[bar]
    count, phase = np.divmod((ticks - downbeat) / QUARTER, 1)
    return downbeat + QUARTER * count.astype(np.int64), phase, simple


def _within(phase: Floats, span: tuple[float, float]) -> Bools:
    return (span[0] <= phase) & (phase < span[1])
