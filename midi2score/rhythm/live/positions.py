"""The rhythms that live playing is fitted to.

Every metre is brought to one scale, in which the beat is a quarter note (simple time) or a dotted
quarter (compound time): 2/2 is heard as 2/4, 3/8 as 3/4 and 12/16 as 12/8. Ticks on that scale
are called *plain*.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import QUARTER, Metre


def _divide(beat: int, divisions: tuple[int, ...]) -> Ints:
    return np.unique(np.concatenate([np.arange(0, beat, beat // n) for n in divisions]))


# Where in a beat a note may begin.
SIMPLE_PHASES = _divide(QUARTER, (16, 24, 10, 7))
COMPOUND_PHASES = _divide(3 * QUARTER // 2, (24, 18))

# The distances between successive onsets, in quarter notes: the commonest in the training scores.
_GAPS = """0 1/24 1/16 1/12 1/10 1/8 1/7 1/6 3/16 1/5 1/4 1/3 3/8 5/12 7/16 1/2 7/12 5/8 2/3 3/4
    5/6 7/8 1 9/8 7/6 5/4 4/3 11/8 3/2 5/3 7/4 15/8 2 9/4 7/3 5/2 8/3 11/4 3 13/4 7/2 15/4 4 9/2
    5 11/2 6 7 8 9 12"""
GAPS = np.array([int(Fraction(gap) * QUARTER) for gap in _GAPS.split()])

# The beat's length in seconds, eight steps to a doubling.
LOG_PERIODS = np.log(0.125) + np.log(2) / 8 * np.arange(42)


@dataclass(frozen=True)
class Pulse:
    """A metre on the plain scale."""

    beats: int
    compound: bool

    @classmethod
    def of(cls, metre: Metre) -> "Pulse":
        compound = metre.compound and metre.upper > 3
        return cls(metre.upper // 3 if compound else metre.upper, compound)

    @property
    def beat(self) -> int:
        return 3 * QUARTER // 2 if self.compound else QUARTER

    @property
    def length(self) -> int:
        return self.beats * self.beat

    @property
    def metre(self) -> Metre:
        return Metre(3 * self.beats, 8) if self.compound else Metre(self.beats, 4)

    @property
    def phases(self) -> Ints:
        return COMPOUND_PHASES if self.compound else SIMPLE_PHASES

    @property
    def phase_classes(self) -> slice:
        """Its phases among all those that the network tells apart."""
        first = len(SIMPLE_PHASES) * self.compound
        return slice(first, first + len(self.phases))

    @cached_property
    def beat_classes(self) -> slice:
        """Its beats among those of `PULSES`, of which it must be one."""
        first = sum(pulse.beats for pulse in PULSES[: PULSES.index(self)])
        return slice(first, first + self.beats)


# The metres that are told apart by ear: 2/4, 3/4, 4/4, 6/8, 9/8 and 12/8.
PULSES = tuple(Pulse(beats, compound) for compound in (False, True) for beats in (2, 3, 4))

# What an event is: written notes, grace notes, or the filling of an ornament (or a stray).
WRITTEN, GRACE, FILLING = range(3)

# What the network says about each event, and how many answers each question has.
HEADS = {
    "gap": len(GAPS),
    "phase": len(SIMPLE_PHASES) + len(COMPOUND_PHASES),
    "beat": sum(pulse.beats for pulse in PULSES),
    "period": len(LOG_PERIODS),
    "role": 3,
}


def nearest(table: Ints | Floats, values: Ints | Floats) -> Ints:
    """For each value, the row of a rising table that is nearest to it."""
    return np.searchsorted((table[1:] + table[:-1]) / 2, values).astype(np.int64)
