"""What is already known about the beat, in the form in which the network takes it.

One network serves every case, because any hint may be missing: it hears the metre without hints,
the tempo given the metre, and the rhythm given both or given the beats themselves.
"""

from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.windows import Features
from midi2score.rhythm.live.features import gaps_before, spread
from midi2score.rhythm.live.positions import PULSES

_DIVISIONS = np.array([1, 2, 3, 4, 6, 8, 12])  # of the beat
_WIDTHS = (len(PULSES), 2, 24, 2 * len(_DIVISIONS) + 19, 5)
HINTS = sum(_WIDTHS)


@dataclass(frozen=True, eq=False, kw_only=True)
class Hints:
    """Each field has a value for each event, or is unknown."""

    beats_in_bar: Ints | None = None  # needs `compound`
    compound: Bools | None = None
    period: Floats | None = None  # seconds a beat, roughly
    beats: Floats | None = None  # beats since some beat, unrounded
    bars: Floats | None = None  # bars since some barline, unrounded

    @classmethod
    def at_tempo(cls, period: float | None, count: int) -> "Hints":
        """For so many events, with a beat of so many seconds if that is known."""
        return cls(period=np.full(count, period) if period else None)

    def in_kind(self, compound: bool, count: int) -> "Hints":
        """With one kind of beat for so many events."""
        return replace(self, compound=np.full(count, compound))

    def encode(self, seconds: Floats) -> Features:
        table = np.zeros((len(seconds), HINTS), np.float32)
        pulses, kind, tempo, beat, bar = np.split(table, np.cumsum(_WIDTHS)[:-1], axis=1)
        if self.compound is not None:
            kind[:] = np.column_stack([~self.compound, self.compound])
            if self.beats_in_bar is not None:
                for column, pulse in enumerate(PULSES):
                    pulses[:, column] = (self.beats_in_bar == pulse.beats) & (
                        self.compound == pulse.compound
                    )
        if self.period is not None:
            share = np.log2(gaps_before(seconds) / self.period)
            tempo[:, 0], tempo[:, 1], tempo[:, 2] = 1, np.log(self.period) + 0.5, share / 2 + 0.8
            tempo[:, 3:] = spread(share, -4.33, 2.33, 21)
        if self.beats is not None:
            angles = 2 * np.pi * np.outer(self.beats % 1, _DIVISIONS).astype(np.float32)
            share = np.log2(gaps_before(self.beats))
            after = np.append(share[1:], 2) / 2 + 0.8
            gap = spread(share, -4.33, 1, 17)
            beat[:] = np.column_stack(
                [np.ones(len(gap)), after, np.cos(angles), np.sin(angles), gap]
            )
        if self.bars is not None:
            angles = 2 * np.pi * np.outer(self.bars % 1, (1, 2))
            bar[:] = np.column_stack([np.ones(len(angles)), np.cos(angles), np.sin(angles)])
        return table
