"""The score as it is printed. Every decision is in here, so that the writers only print.

Pitches are written ones, except that an octave line leaves them as they sound. A *step* is a
place on the staff, counted in letter names from C0: middle C is 28. All that has no note in it
is frozen, so a writer can keep what it made of a symbol and use it again.
"""

from dataclasses import dataclass, field
from enum import IntEnum
from fractions import Fraction
from typing import Literal, NamedTuple

from midi2score.model.parts import Clef, Instrument
from midi2score.model.performance import PlayedNotes
from midi2score.model.signatures import QUARTER, Bar, Key
from midi2score.model.transcription import Doubt, Harmony, PedalKind, Syllabic, WrittenPart

Beam = Literal["start", "continue", "stop", "forward hook", "backward hook"]
Stem = Literal["up", "down"]

SHORTEST = QUARTER // 32  # a 128th
# No whole number of ticks divides a value so. Each note of such a tuplet has the nearest tick.
ROUNDED_TUPLETS = (11, 13)
HIDE_EMPTY_FROM = 5  # parts; in so large a score, a resting staff is left out of its system


class Tuplet(NamedTuple):
    """`actual` notes of the plain value `unit` in the time of `normal`, from `start` to `end`."""

    start: int
    end: int
    actual: int
    normal: int

    @property
    def unit(self) -> int:
        return (self.end - self.start) // self.normal

    def printed(self, tick: int) -> int:
        """The time from its start to one of its notes, in the values that are printed."""
        return round((tick - self.start) * self.actual / self.normal / SHORTEST) * SHORTEST

    def exact(self, printed: int) -> Fraction:
        """The inverse of `printed`, before it is rounded to a tick."""
        return self.start + Fraction(printed * self.normal, self.actual)


class Figure(NamedTuple):
    """The rhythm of one printed note, chord or rest. Times are ticks from the barline."""

    start: int
    end: int  # the same as `start` for a grace note
    value: int  # ticks in the plain value that is printed; 0 for a whole-bar rest
    dots: int = 0
    tuplet: Tuplet | None = None
    bracket: bool = False  # whether the tuplet needs one
    beams: tuple[Beam, ...] = ()


class Accidental(IntEnum):
    NONE = 0
    NEEDED = 1
    CAUTIONARY = 2


class HeadMarks(NamedTuple):
    """What few heads have."""

    doubtful: bool = False  # whether it is coloured for a person to check
    ghost: bool = False  # whether it is in round brackets
    bend: int = 0  # semitones up
    prebent: bool = False  # whether the string is bent before it is struck
    released: bool = False  # whether the bend comes back down
    plain: bool = False  # whether a drum has a round head in place of its own
    string: int = 0  # on a tablature staff, counted from 1 at the highest
    fret: int = 0
    slash: Literal["beat", "rhythm"] | None = None  # in place of a chord; a beat's has no stem


@dataclass(slots=True)
class Head:
    step: int
    alter: int  # semitones
    part: WrittenPart = field(repr=False)
    row: int  # of the part's notes. The heads that a tie joins have the same.
    drum: int | None = None  # General MIDI number
    marks: HeadMarks | None = None
    accidental: Accidental = Accidental.NONE

    @property
    def played(self) -> PlayedNotes | None:
        """The played note that it stands for, as a table of one row."""
        played = self.part.played
        return played and played.take(self.part.notes.source[[self.row]])

    @property
    def id(self) -> int:
        """That of its played note, so it is the same whatever the options."""
        source = self.part.notes.source[self.row]
        return int(source if self.part.played is None else self.part.played.id[source])

    @property
    def doubts(self) -> dict[Doubt, float]:
        """The probability of each thing that may be wrong with it."""
        probabilities = self.part.notes.doubts[self.row].tolist()
        return {
            doubt: probability
            for doubt, probability in zip(Doubt, probabilities, strict=True)
            if probability
        }


class Syllable(NamedTuple):
    text: str
    syllabic: Syllabic
    verse: int = 0
    extended: bool = False  # whether an extender starts here


class LinkEnd(NamedTuple):
    """One end of a line from note to note. Lines of one kind never overlap within a voice.

    An extender has only its stop here, as its `Syllable` starts it.
    """

    kind: Literal["slur", "slide", "glissando", "extender"]
    end: Literal["start", "stop"]
    side: Stem | None = None  # of a slur: above or below
    verse: int = 0  # of an extender


class Tremolo(NamedTuple):
    """Strokes on one chord, or between two.

    Each of two chords shows the value of the pair, so it lasts half of what its figure shows.
    They have no beams, ties or tuplet.
    """

    strokes: int
    kind: Literal["single", "start", "stop"] = "single"


class EventMarks(NamedTuple):
    """What few notes, chords and rests have, beside their signs."""

    links: tuple[LinkEnd, ...] = ()  # stops before starts
    tremolo: Tremolo | None = None
    fermata: Stem | None = None  # above or below
    scoop: bool = False  # a slide up into the note from no set pitch
    fall: bool = False  # and one down from it
    # The accidentals printed with an ornament, for its upper and lower note, in semitones.
    above: int | None = None
    below: int | None = None
    cue: bool = False  # whether it is another player's, in small notes


@dataclass(slots=True)
class Event:
    """A note, a chord or, with no heads, a rest."""

    figure: Figure
    heads: tuple[Head, ...]  # from the lowest
    tied_back: bool = False
    tied_on: bool = False
    signs: int = 0  # of `Sign`: the articulations, the ornaments and the roll
    lyrics: tuple[Syllable, ...] = ()  # one for each verse
    crossed: bool = False  # whether it is printed on the other staff of a grand staff
    marks: EventMarks | None = None
    stem: Stem | None = None
    side: Stem | None = None  # the side that its voice keeps to, while it shares the staff
    numbered: bool = True  # whether its tuplet shows a number


class Mark(NamedTuple):
    """Something that stands at a time, in ticks from the barline, and not on a note.

    A staff has clefs, dynamics, expressions (words that stand with the dynamics), techniques,
    the sizes of bends, chord symbols, and asides such as the count of repeated bars.
    The other kinds are the whole score's: "words" are bold,
    "tempo words" such as rit. are italic, and a "playback tempo" is not printed.
    A "jump", such as "D.S. al Coda", "To Coda" or "Fine", stands at the end of its bar.
    """

    offset: int
    kind: Literal[
        "clef", "dynamic", "expression", "technique", "bend", "aside", "chord",
        "rehearsal", "words", "tempo words", "tempo", "playback tempo", "segno", "coda", "jump",
    ]  # fmt: skip
    text: str = ""  # of a clef: a `Clef`, or "tab".
    beat: int = 0  # of a tempo, as in `TempoMark`
    per_minute: int = 0
    harmony: Harmony | None = None  # at written pitch
    program: int | None = None  # as in `Technique`, whose text may then be empty
    program_before: int | None = None  # that of the technique before


# Slashes on each beat, or in the bar's own rhythm; or a sign for the bar, or two bars, before.
Shorthand = Literal["beats", "rhythm", "one bar", "first of two", "second of two"]
REPEATED_BARS: dict[Shorthand | None, int] = {"one bar": 1, "first of two": 2, "second of two": 2}


@dataclass(slots=True)
class Measure:
    """One bar of one staff. A voice may have gaps, where its rests are left out.

    A voice stays in the measures of its own staff, even where its events are crossed.
    """

    voices: dict[int, list[Event]] = field(default_factory=dict)  # by number, from 0, in order
    marks: tuple[Mark, ...] = ()
    shorthand: Shorthand | None = None  # what is printed in place of the voices


class Spanner(NamedTuple):
    """A line between two times, in ticks from the start of the score.

    Lines of one kind never overlap on a staff. "dashes" carry on the tempo words at their start.
    """

    start: int
    end: int
    kind: Literal["octave", "crescendo", "diminuendo", "dashes"] | PedalKind
    octaves: int = 0  # 1 for 8va, 2 for 15ma, -1 for 8vb


@dataclass(slots=True)
class Staff:
    measures: list[Measure]
    spanners: list[Spanner] = field(default_factory=list)  # those of each kind in order of time
    # Only for tablature: the sounding MIDI number of each open string, from the highest. Such a
    # staff is the last of its part, and shows the notes of the one above it again.
    tuning: tuple[int, ...] = ()


@dataclass(slots=True)
class Part:
    instrument: Instrument  # with the transposition and clefs that the staves use
    keys: dict[int, Key]  # by bar; drums have none
    staves: list[Staff]
    sung: bool = False
    named: bool = True  # whether its name is printed before the staff


class Ending(NamedTuple):
    """The piece of a first or second ending's bracket that is over one bar."""

    numbers: tuple[int, ...]  # of the passes that take it, from 1
    first: bool  # whether the bracket starts in this bar
    last: bool  # whether it ends here: with a hook if the bar ends with a repeat sign


class Frame(NamedTuple):
    """What all staves share in one bar."""

    number: int
    counted: bool = True  # False for a pickup, which has the number of the bar before, or 0
    opens_repeat: bool = False
    barline: Literal["plain", "double", "final", "repeat"] = "plain"  # at its end
    passes: int = 0  # at a repeat sign, how often the passage is played in all
    ending: Ending | None = None
    long_rest: int = 0  # the bars of a multi-bar rest that starts here; each has its own rest
    marks: tuple[Mark, ...] = ()  # printed above the top staff
    opens: Literal["line", "page"] | None = None  # where no bar does, each reader breaks as it will


class Page(NamedTuple):
    width_mm: float
    height_mm: float
    margin_mm: float
    staff_mm: float  # from the lowest line to the highest


@dataclass(slots=True)
class Score:
    parts: list[Part]
    bars: tuple[Bar, ...]
    frames: list[Frame]  # one for each bar
    brackets: list[range]  # of parts
    page: Page
    title: str = ""
    composer: str = ""
    copyright: str = ""
    subtitle: str = ""  # on a player's own part, whose it is
    swing: int = 0  # for playback, as in `Rhythm`; the frames have the word
    spanners: list[Spanner] = field(default_factory=list)  # above the top staff
    warnings: tuple[str, ...] = ()  # on what was asked of the layout and could not be done

    @property
    def running_head(self) -> str:
        """What stands at the top of each page but the first."""
        return " \N{EN DASH} ".join(filter(None, [self.title, self.subtitle]))


# The step on each clef's middle line.
MIDDLE_LINE: dict[Clef, int] = {
    "treble": 34,
    "bass": 22,
    "alto": 28,
    "tenor": 26,
    "treble_8vb": 27,
    "percussion": 34,
}
