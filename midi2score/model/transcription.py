"""The music as decided: all that is left is to engrave it."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from midi2score.model.columns import Columns, Floats, Ints
from midi2score.model.parts import Instrument
from midi2score.model.rhythm import TempoMark
from midi2score.model.signatures import Bar, Key


@dataclass(frozen=True, eq=False)
class VoicedNotes(Columns):
    """One part's notes, sorted by onset; at one onset, grace notes first, then by pitch.

    The full notes that share a staff, voice and onset are a chord: they have one value and
    distinct pitches. A chord ends by the next onset of its voice, and by the last barline. A
    grace note is in the staff and voice of a chord at its onset.
    """

    source: Ints  # the row in the part's played notes
    onset: Ints  # ticks
    value: Ints  # ticks, ties joined; 0 for a grace note
    grace: Ints  # 0 for a full note; else its place before the main note, 1 being the nearest
    staff: Ints  # 0 is the upper
    # 0 to 3 within the staff. Where voices sound together, even ones have their stems up.
    voice: Ints
    signs: Ints  # of `Sign`
    doubt: Floats  # chance, from 0 to 1, that a person would change the note


class Lyric(NamedTuple):
    row: int  # of the part's notes
    text: str
    syllabic: Literal["single", "begin", "middle", "end"]
    verse: int = 0


class Pedal(NamedTuple):
    """A pedal mark, in ticks. One that starts where the last one ends is a change of pedal."""

    start: int
    end: int


class Label(NamedTuple):
    """A dynamic, a rehearsal mark, or a word such as "pizz."."""

    onset: int
    text: str


class KeyChange(NamedTuple):
    bar: int  # counted from 0
    key: Key


@dataclass(frozen=True, eq=False)
class WrittenPart:
    instrument: Instrument
    notes: VoicedNotes
    # Each note's sounding name on the line of fifths (F is -1, C is 0), from F double flat to
    # B double sharp. Drums have zeros.
    fifths: Ints
    lyrics: tuple[Lyric, ...] = ()
    pedal: tuple[Pedal, ...] = ()
    dynamics: tuple[Label, ...] = ()
    techniques: tuple[Label, ...] = ()


@dataclass(frozen=True, eq=False)
class Transcription:
    """A whole piece at sounding pitch, its parts in score order."""

    parts: tuple[WrittenPart, ...]
    bars: tuple[Bar, ...]
    keys: tuple[KeyChange, ...]  # the first is at bar 0
    tempos: tuple[TempoMark, ...] = ()
    rehearsal_marks: tuple[Label, ...] = ()
    swing: int = 0  # as in `Rhythm`
    title: str = ""
    composer: str = ""
    copyright: str = ""
