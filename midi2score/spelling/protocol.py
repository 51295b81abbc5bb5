"""What a speller is given, and what it gives back."""

from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import ArrayLike

from midi2score.errors import Midi2ScoreError
from midi2score.model.columns import Bools, Floats, Ints

MICROSECONDS = 1_000_000  # in a second


class SpellerError(Midi2ScoreError):
    """A speller cannot be loaded, fails, or gives names that do not fit the pitches."""


@dataclass(frozen=True, eq=False)
class Notes:
    """One or more notes as read-only arrays, sorted by onset, pitch, duration and voice."""

    pitch: Ints  # MIDI number
    onset: Floats  # seconds, never negative
    duration: Floats  # seconds, never negative
    voice: Ints  # all 0 where voices are not known
    signature: Ints | None = None  # a hint: the sharps (or minus the flats) in force at each note
    minor: Bools | None = None  # whether that key is minor; None just when `signature` is

    def __len__(self) -> int:
        return len(self.pitch)

    def chord_bounds(self) -> Ints:
        """Where each run of equal onsets starts, and then the number of notes."""
        return np.flatnonzero(np.diff(self.onset, prepend=-np.inf, append=np.inf))


class Spelling(NamedTuple):
    """A place on the line of fifths for each note, and perhaps the probability that it is right."""

    fifths: Ints
    confidence: Floats | None = None


@runtime_checkable
class Speller(Protocol):
    """Anything with this method is a speller.

    In a registered class, the constructor's parameters are the speller's options, the first line
    of the docstring describes it, and an optional attribute `source` cites it.
    """

    def spell(self, notes: Notes, /) -> ArrayLike | Spelling:
        """Give each note its place on the line of fifths: F is -1, C is 0, F sharp is 6."""


def microseconds(seconds: Floats) -> Ints:
    """Whole numbers, for the spellers whose boundaries and ties need exact arithmetic."""
    return np.rint(seconds * MICROSECONDS).astype(np.int64)
