"""What a MusicXML score says: ties merged, at sounding pitch, repeats not unfolded."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from midi2score.model.rhythm import Sign

# `QUARTER` to the quarter note. Exact: a fraction only where a tuplet, such as 11, needs one.
Ticks = int | Fraction


@dataclass(slots=True)
class NotatedNote:
    pitch: int
    fifths: int  # the name on the line of fifths: F is -1, C is 0
    onset: Ticks
    value: Ticks  # 0 for a grace note
    bar: int  # the index of the measure in which it begins
    part: int
    staff: int  # within the part, from 0
    voice: str  # the file's own label, within the part
    key: int  # the signature in force, at sounding pitch
    signs: Sign
    slurred: bool  # a slur leads on from it
    fermata: bool
    id: str


class Measure(NamedTuple):
    """One bar of all the parts. It is as long as the longest of them makes it."""

    start: Ticks
    length: Ticks
    upper: int
    lower: int
    overfull: bool  # some part holds more than its time signature allows
    has_downbeat: bool  # not so in a pickup, or in the second half of a bar split at a double line
    number: str  # as printed
    final: bool  # it ends with a final barline that is no repeat sign


class Harmony(NamedTuple):
    """A chord symbol."""

    onset: Ticks
    root: int | None  # the sounding pitch class, C being 0; None for "no chord"
    kind: str  # as MusicXML names it


@dataclass(frozen=True)
class Notation:
    notes: list[NotatedNote]  # the pitched notes but cues, part by part, in the file's order
    measures: list[Measure]
    staves: tuple[int, ...]  # how many each part has
    tempos: dict[Ticks, float]  # quarter notes a minute, by onset
    harmonies: list[Harmony]  # in order of time
    drum_hits: int
    composer: str
