"""What is printed, apart from where: frozen data from which the factory makes music21's objects.

The factory sees nothing else of a note, so what is made of a symbol holds for every equal one.
"""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from midi2score.model.score import (
    Accidental,
    Beam,
    Event,
    EventMarks,
    Figure,
    Head,
    HeadMarks,
    Stem,
)
from midi2score.model.transcription import VOICES_PER_STAFF


class Ratio(NamedTuple):
    """A note's share in a tuplet."""

    actual: int
    normal: int
    unit: int  # ticks
    bracket: bool
    edge: Literal["start", "stop"] | None


class Value(NamedTuple):
    """A `Figure`, wherever in the bar it stands."""

    length: int  # ticks; 0 for a grace note
    plain: int  # ticks in the plain value that is printed; 0 for a whole-bar rest
    dots: int
    ratio: Ratio | None
    beams: tuple[Beam, ...]


class Symbol(NamedTuple):
    """An `Event` without its heads and words."""

    value: Value
    stem: Stem | None
    tied_back: bool
    tied_on: bool
    signs: int
    numbered: bool
    marks: EventMarks | None


class Notehead(NamedTuple):
    """A `Head` without the note that was played."""

    step: int
    alter: int
    accidental: Accidental
    drum: int | None
    marks: HeadMarks | None


@lru_cache(maxsize=1 << 14)
def value_of(figure: Figure) -> Value:
    ratio = None
    if tuplet := figure.tuplet:
        first, last = figure.start == tuplet.start, figure.end == tuplet.end
        edge: Literal["start", "stop"] | None = "start" if first else "stop" if last else None
        ratio = Ratio(tuplet.actual, tuplet.normal, tuplet.unit, figure.bracket, edge)
    return Value(figure.end - figure.start, figure.value, figure.dots, ratio, figure.beams)


def symbol_of(event: Event) -> Symbol:
    return Symbol(
        value_of(event.figure),
        event.stem,
        event.tied_back,
        event.tied_on,
        event.signs,
        event.numbered,
        event.marks,
    )


def notehead_of(head: Head) -> Notehead:
    return Notehead(head.step, head.alter, head.accidental, head.drum, head.marks)


def voice_number(staff: int, voice: int) -> int:
    """Voices are counted from 1, and on through the staves of a part."""
    return staff * VOICES_PER_STAFF + voice + 1


def with_accidentals(suffix: str) -> str:
    """A chord's suffix as it is printed.

    >>> with_accidentals("7b9#11")
    '7♭9♯11'
    """
    return re.sub(r"[b#](?=\d)", lambda sign: "♭" if sign[0] == "b" else "♯", suffix)
