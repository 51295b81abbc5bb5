"""The classes among which the network chooses.

Every metre is brought to one scale, in which the beat is a quarter note (simple time) or a dotted
quarter (compound time): 2/2 counts as 2/4, 3/8 as 3/4 and 12/16 as 12/8. Ticks on that scale are
called *plain*.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import QUARTER, Metre


def _divide(beat: int, divisions: tuple[int, ...]) -> Ints:
    return np.unique(np.concatenate([np.arange(0, beat, beat // n) for n in divisions]))


def _ticks(quarters: str) -> Ints:
    return np.array([int(Fraction(word) * QUARTER) for word in quarters.split()])


# Where in a beat a note may begin.
SIMPLE_PHASES = _divide(QUARTER, (16, 24, 10, 7))
COMPOUND_PHASES = _divide(3 * QUARTER // 2, (24, 18))

# The distances between successive onsets: the commonest in the training scores.
GAPS = _ticks(
    """0 1/24 1/16 1/12 1/10 1/8 1/7 1/6 3/16 1/5 1/4 1/3 3/8 5/12 7/16 1/2 7/12 5/8 2/3 3/4
    5/6 7/8 1 9/8 7/6 5/4 4/3 11/8 3/2 5/3 7/4 15/8 2 9/4 7/3 5/2 8/3 11/4 3 13/4 7/2 15/4 4 9/2
    5 11/2 6 7 8 9 12"""
)
VALUES = np.union1d(GAPS, _ticks("1/32 3/32 2/5 10 16"))

# The beat's length in seconds, eight steps to a doubling.
LOG_PERIODS = np.log(0.125) + np.log(2) / 8 * np.arange(42)
UNITS = (2, 4, 8, 16)  # the lower figure of the time signature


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

    @cached_property
    def places(self) -> Ints:
        """Where in a bar a note may begin."""
        return (self.beat * np.arange(self.beats)[:, None] + self.phases).ravel()


PULSES = (
    *(Pulse(beats, compound=False) for beats in (2, 3, 4, 5, 7)),
    *(Pulse(beats, compound=True) for beats in (2, 3, 4)),
)
FIRST_PLACE = np.cumsum([0, *(len(pulse.places) for pulse in PULSES)])  # of each, among all

# The grid network's classes are the eighths of a bar in each of these metres, in turn.
METRES = tuple(
    Metre(upper, lower)
    for lower, uppers in ((4, (2, 3, 4, 5, 6)), (8, (3, 5, 6, 7, 9, 12)), (2, (2, 3)))
    for upper in uppers
)

# What a note is: written, a grace note, or the filling of an ornament (or a stray).
WRITTEN, GRACE, FILLING = range(3)

# The network's outputs, and how many classes each has.
HEADS = {
    "metre": len(PULSES) * len(LOG_PERIODS),  # a pulse at a tempo
    "unit": len(UNITS),
    "gap": len(GAPS),  # since the note before
    "place": int(FIRST_PLACE[-1]),
    "role": 3,
    "hand": 2,  # right, left
    "value": len(VALUES),
    "swing": 2,  # straight, swung
}


def nearest(table: Ints | Floats, values: Ints | Floats | float) -> Ints:
    """For each value, the row of a rising table that is nearest to it."""
    return np.searchsorted((table[1:] + table[:-1]) / 2, values).astype(np.int64)
