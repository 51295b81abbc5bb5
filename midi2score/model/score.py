"""The score as it is printed. Every decision is in here, so that the writers only print.

Pitches are written ones, except that an octave line leaves them as they sound. A *step* is a
place on the staff, counted in letter names from C0: middle C is 28.
"""

from dataclasses import dataclass, field
from enum import Enum
from typing import Literal, NamedTuple

from midi2score.model.parts import Clef, Instrument
from midi2score.model.signatures import Bar, Key
from midi2score.model.transcription import Lyric

Beam = Literal["start", "continue", "stop", "forward hook", "backward hook"]
Stem = Literal["up", "down"]


class Tuplet(NamedTuple):
    """`actual` notes of the plain value `unit` in the time of `normal`, from `start` to `end`."""

    start: int
    end: int
    actual: int
    normal: int

    @property
    def unit(self) -> int:
        return (self.end - self.start) // self.normal


class Figure(NamedTuple):
    """The rhythm of one printed note, chord or rest. Times are ticks from the barline."""

    start: int
    end: int  # the same as `start` for a grace note
    value: int  # ticks in the plain value that is printed; 0 for a whole-bar rest
    dots: int = 0
    tuplet: Tuplet | None = None
    bracket: bool = False  # whether the tuplet needs one
    beams: tuple[Beam, ...] = ()


class Accidental(Enum):
    NONE = 0
    NEEDED = 1
    CAUTIONARY = 2


@dataclass(slots=True)
class Head:
    step: int
    alter: int  # semitones
    doubtful: bool = False
    drum: int | None = None  # General MIDI number
    accidental: Accidental = Accidental.NONE


@dataclass(slots=True)
class Event:
    """A note, a chord or, with no heads, a rest."""

    figure: Figure
    heads: list[Head]  # from the lowest
    tied_back: bool = False
    tied_on: bool = False
    signs: int = 0  # of `Sign`
    lyrics: tuple[Lyric, ...] = ()  # one for each verse
    stem: Stem | None = None
    side: Stem | None = None  # the side that its voice keeps to, while it shares the staff
    numbered: bool = True  # whether its tuplet shows a number


class Mark(NamedTuple):
    """Something that stands at a time, in ticks from the barline, and not on a note."""

    offset: int
    kind: Literal["clef", "dynamic", "technique", "rehearsal", "words", "tempo"]
    text: str = ""
    beat: int = 0  # of a tempo, as in `TempoMark`
    per_minute: int = 0


@dataclass(slots=True)
class Measure:
    """One bar of one staff. A voice may have gaps, where its rests are left out."""

    voices: dict[int, list[Event]] = field(default_factory=dict)  # by number, from 0, in order
    marks: list[Mark] = field(default_factory=list)


class OctaveLine(NamedTuple):
    start: int  # ticks from the start of the score
    end: int
    octaves: int  # 1 for 8va, 2 for 15ma, -1 for 8vb


@dataclass(slots=True)
class Staff:
    measures: list[Measure]
    octave_lines: list[OctaveLine] = field(default_factory=list)
    pedal_lines: list[tuple[int, int]] = field(default_factory=list)


@dataclass(slots=True)
class Part:
    instrument: Instrument  # with the transposition and clefs that the staves use
    keys: dict[int, Key]  # by bar; drums have none
    staves: list[Staff]
    sung: bool = False


class Page(NamedTuple):
    width_mm: float
    height_mm: float
    margin_mm: float
    staff_mm: float  # from the lowest line to the highest


@dataclass(slots=True)
class Score:
    parts: list[Part]
    bars: tuple[Bar, ...]
    brackets: list[range]  # of parts
    double_barlines: frozenset[int]  # the bars that end with one
    page: Page
    title: str = ""
    composer: str = ""
    copyright: str = ""


# The step on each clef's middle line.
MIDDLE_LINE: dict[Clef, int] = {
    "treble": 34,
    "bass": 22,
    "alto": 28,
    "tenor": 26,
    "treble_8vb": 27,
    "percussion": 34,
}
