"""What a MIDI file holds, with no decision yet about how to write it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.signatures import Key, Metre

CHANNELS = 16  # on one port
DRUM_CHANNEL = 9
NO_PROGRAM = -1
MODULATION, BREATH, VOLUME, EXPRESSION = 1, 2, 7, 11  # the controllers that are kept as curves
FOOT = 4  # and that of a hi-hat's pedal


class Effect(IntFlag):
    """How a note is played, beyond its pitch, time and velocity."""

    GHOST = 1  # far softer than its neighbours
    PREBEND = 2  # the string is bent before it is struck
    BEND_RELEASE = 4  # the bend is let back before the note ends
    SLIDE = 8  # into the next note
    SCOOP = 16  # up into this note, from no certain pitch
    FALL = 32  # down from this note, to no certain pitch
    NO_LENGTH = 64  # the file ends it as it begins, so its length here is made up


class Articulation(IntFlag):
    """How the name of a note's track says that it is played."""

    STACCATO = 1
    MARCATO = 2
    PIZZICATO = 4
    TREMOLO = 8  # or a roll
    TRILL = 16
    SEMITONE = 32  # of a trill
    MUTED = 64
    TONE = 128  # of a trill
    PONTICELLO = 256
    TASTO = 512
    COL_LEGNO = 1024
    HARMONICS = 2048
    FLUTTER = 4096


def _absent() -> Ints:
    return np.zeros(0, np.int64)


@dataclass(frozen=True, eq=False)
class PlayedNotes(Columns):
    """Key presses at sounding pitch, sorted by onset and pitch. No pedal lengthens them."""

    velocity: Ints
    onset_seconds: Floats
    release_seconds: Floats
    onset_quarters: Floats  # on the file's own grid
    release_quarters: Floats
    track: Ints  # counted from 0
    channel: Ints  # counted from 0, and on through the ports
    program: Ints  # General MIDI, counted from 0; NO_PROGRAM where the file chooses none
    drum: Bools
    # The columns below may be left out. Ids are then the row numbers, and the others are 0.
    id: Ints = field(default_factory=_absent)  # the same under any options, in any release
    string: Ints = field(default_factory=_absent)  # 1 is the highest; 0 where the file does not say
    bend: Ints = field(default_factory=_absent)  # semitones by which a string is bent above `pitch`
    effects: Ints = field(default_factory=_absent)  # flags of `Effect`
    articulation: Ints = field(default_factory=_absent)  # flags of `Articulation`

    def __post_init__(self) -> None:
        for name in ("id", "string", "bend", "effects", "articulation"):
            if len(getattr(self, name)) < len(self):
                fill = np.arange(len(self)) if name == "id" else np.zeros(len(self), np.int64)
                object.__setattr__(self, name, fill)

    def moved(self, quarters: Floats | float, tempo_map: "TempoMap") -> "PlayedNotes":
        """The notes later by so many quarters, and still in order."""
        onset, release = self.onset_quarters + quarters, self.release_quarters + quarters
        notes = replace(
            self,
            onset_quarters=onset,
            release_quarters=release,
            onset_seconds=tempo_map.to_seconds(onset),
            release_seconds=tempo_map.to_seconds(release),
        )
        return notes.take(np.argsort(onset, kind="stable"))


@dataclass(frozen=True, eq=False)
class TempoMap:
    """The file's clock. Row i holds from `quarters[i]`, or `seconds[i]`; row 0 starts at 0."""

    quarters: Floats
    seconds: Floats
    quarters_per_minute: Floats

    def to_seconds(self, quarters: Floats) -> Floats:
        row = np.maximum(np.searchsorted(self.quarters, quarters, "right") - 1, 0)
        pace = 60 / self.quarters_per_minute[row]
        return self.seconds[row] + (quarters - self.quarters[row]) * pace

    def to_quarters(self, seconds: Floats) -> Floats:
        row = np.maximum(np.searchsorted(self.seconds, seconds, "right") - 1, 0)
        pace = 60 / self.quarters_per_minute[row]
        return self.quarters[row] + (seconds - self.seconds[row]) / pace


class MetreEvent(NamedTuple):
    quarters: float
    metre: Metre


class KeyEvent(NamedTuple):
    seconds: float
    key: Key
    by_staff: bool = False  # whether several tracks state a key, as a score's staves do


class Marker(NamedTuple):
    seconds: float
    text: str


class Pedalling(NamedTuple):
    """One press of a pedal."""

    down_seconds: float
    up_seconds: float
    track: int
    channel: int


class Curve(NamedTuple):
    """The values of a controller, as one track's notes on one channel hear them."""

    controller: int
    seconds: Floats  # rising
    values: Ints  # from 0 to 127, each holding until the next
    track: int
    channel: int


class Level(NamedTuple):
    """A pitch on which a bent note rests. The move to it begins at `left_seconds`."""

    semitones: int  # from the key
    left_seconds: float
    reached_seconds: float
    id: int  # for a note that begins here


class Bend(NamedTuple):
    """The course of a note whose pitch moves. Its `pitch` is that of the first level."""

    levels: tuple[Level, ...]  # at least one
    start: int  # semitones from the key, as it is struck
    end: int  # likewise, as it ends
    peak: int  # the highest, if it is reached only once; otherwise 0


class StatedChord(NamedTuple):
    """A chord that the file names. Notes are counted in fifths from C: B flat is -2."""

    seconds: float
    root: int | None  # None for "no chord"
    suffix: str  # as a lead sheet has it, without brackets: "", "m", "7", "maj7", "m7b5", "7sus4"
    bass: int | None = None  # where it is not the root


def fifths_of(note: str) -> int:
    """
    >>> fifths_of("Bb"), fifths_of("F#")
    (-2, 6)
    """
    return "FCGDAEB".index(note[0]) - 1 + 7 * (note.count("#") - note.count("b"))


class Syllable(NamedTuple):
    seconds: float
    text: str
    ends_word: bool
    track: int
    verse: int = 0  # counted from 0, within the track
    ends_line: bool = False  # whether the file marks the end of a line after it
    held_seconds: float | None = None  # the onset of its last note, where the file shows a melisma


@dataclass(frozen=True, eq=False)
class Performance:
    """A whole file. Every tuple of events is in order of time."""

    notes: PlayedNotes
    tempo_map: TempoMap
    metres: tuple[MetreEvent, ...] = ()  # empty where the file states none
    keys: tuple[KeyEvent, ...] = ()
    pedal: tuple[Pedalling, ...] = ()  # the sustain pedal
    soft_pedal: tuple[Pedalling, ...] = ()
    sostenuto: tuple[Pedalling, ...] = ()
    curves: tuple[Curve, ...] = ()
    bends: Mapping[int, Bend] = field(default_factory=dict)  # by the note's id
    chords: tuple[StatedChord, ...] = ()
    syllables: tuple[Syllable, ...] = ()
    markers: tuple[Marker, ...] = ()
    track_names: tuple[str, ...] = ()  # one for each track, empty where it has none
    # By track and channel, where an event names the instrument, or the channel within its track.
    instrument_names: Mapping[tuple[int, int], str] = field(default_factory=dict)
    # How many fifths a track's first key signature lies above the music's, where it has one.
    written_fifths: Mapping[int, int] = field(default_factory=dict)
    title: str = ""
    composer: str = ""
    copyright: str = ""
    has_grid: bool = True  # False where time is counted in frames, not in quarter notes
    repairs: tuple[str, ...] = ()  # one line each
