"""Note names, and their places on the line of fifths.

The line runs ... Bb F C G D A E B F# ..., with C at 0. A sharp adds 7. Places 12 apart, such as
G# and Ab, are a diminished second apart and share a pitch class.
"""

from dataclasses import dataclass, field
from typing import TypeVar

from midi2score.model.columns import Ints

LETTERS = "FCGDAEB"  # from place -1
CENTRE = 2  # D, the middle of the naturals

Whole = TypeVar("Whole", int, Ints)


def place_from(pitch: Whole, flattest: Whole | int) -> Whole:
    """The name of a MIDI number among the twelve places that start at `flattest`."""
    return (7 * pitch - flattest) % 12 + flattest


def plain_place(pitch: Whole) -> Whole:
    """The name of a MIDI number among Db ... F#; also the degree of an interval in semitones."""
    return place_from(pitch, -5)


def fold(fifths: Whole, flattest: int, sharpest: int) -> Whole:
    """The nearest name of the same pitch class within a stretch of the line.

    >>> fold(-9, -8, 12), fold(3, -8, 12), fold(25, -8, 12)
    (3, 3, 1)
    """
    turns = (fifths - flattest) // 12 * (fifths < flattest)
    turns = turns - (sharpest - fifths) // 12 * (fifths > sharpest)
    return fifths - 12 * turns


def alteration_of(fifths: Whole) -> Whole:
    """Sharps, counted up, or flats, counted down."""
    return (fifths + 1) // 7


@dataclass(frozen=True, slots=True)
class Name:
    """A spelt note.

    >>> name = Name(pitch=60, fifths=12)
    >>> str(name), name.letter, name.alteration, name.octave
    ('B#3', 'B', 1, 3)
    """

    pitch: int  # MIDI number
    fifths: int  # place on the line of fifths: F is -1, C is 0, F sharp is 6
    confidence: float | None = field(default=None, compare=False)  # from 0 to 1

    @property
    def letter(self) -> str:
        return LETTERS[(self.fifths + 1) % 7]

    @property
    def alteration(self) -> int:
        return alteration_of(self.fifths)

    @property
    def octave(self) -> int:
        return (self.pitch - self.alteration) // 12 - 1

    def __str__(self) -> str:
        return f"{self.letter}{'#' * self.alteration}{'b' * -self.alteration}{self.octave}"

    def __repr__(self) -> str:
        return f"<Name {self}>"
