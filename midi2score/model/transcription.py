"""The music as decided: all that is left is to engrave it.

Times are ticks from the start of the score. A *row* is a place in a part's `VoicedNotes`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.parts import Instrument
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import TempoMark
from midi2score.model.signatures import Bar, Key

VOICES_PER_STAFF = 4

PedalKind = Literal["sustain", "sostenuto", "una corda"]
Syllabic = Literal["single", "begin", "middle", "end"]


class Doubt(IntEnum):
    """What may be wrong with a written note. Each is a column of `VoicedNotes.doubts`."""

    ONSET = 0
    VALUE = 1
    STAFF = 2
    VOICE = 3
    NAME = 4


@dataclass(frozen=True, eq=False)
class VoicedNotes(Columns):
    """One part's notes, sorted by onset; at one onset, grace notes first, then by pitch.

    `staff` and `voice` together name a voice. The full notes that share a voice and an onset are
    a chord: they have one value and distinct pitches, and are all crossed or all not. A chord
    ends by the next onset of its voice, and by the last barline. A grace note is in the voice of
    a chord at its onset.
    """

    source: Ints  # the row in the part's played notes
    onset: Ints  # ticks
    value: Ints  # ticks, ties joined; 0 for a grace note
    grace: Ints  # 0 for a full note; else its place before the main note, 1 being the nearest
    staff: Ints  # 0 is the upper
    # 0 to 3 within the staff. Where voices sound together, even ones have their stems up.
    voice: Ints
    signs: Ints  # of `Sign`
    # For each note and each `Doubt`, the probability that it is wrong. By default, none.
    doubts: Floats = field(default_factory=lambda: np.zeros(0))
    # Whether it is printed on the other staff of a grand staff. By default, no note is.
    crossed: Bools = field(default_factory=lambda: np.zeros(0, bool))

    def __post_init__(self) -> None:
        if not len(self.doubts):
            object.__setattr__(self, "doubts", np.zeros((len(self), len(Doubt))))
        if not len(self.crossed):
            object.__setattr__(self, "crossed", np.zeros(len(self), bool))

    @property
    def voice_number(self) -> Ints:
        """A number for each voice of the part, counted from 0 through its staves."""
        return VOICES_PER_STAFF * self.staff + self.voice

    @property
    def printed_staff(self) -> Ints:
        return self.staff ^ self.crossed

    def doubting(self, doubt: Doubt, probabilities: Floats) -> "VoicedNotes":
        """The notes, with each one's probability of that fault raised to at least the given one."""
        doubts = self.doubts.copy()
        doubts[:, doubt] = np.maximum(doubts[:, doubt], probabilities)
        return replace(self, doubts=doubts)


class Lyric(NamedTuple):
    row: int
    text: str
    syllabic: Syllabic
    verse: int = 0
    # For a syllable sung on several notes, the row of the last, which is in the same voice. They
    # get a slur, and an extender if the syllable ends a word.
    last: int | None = None


class Slur(NamedTuple):
    """From a row to a later one of the same voice, and to the end of its ties."""

    first: int
    last: int


class Pedal(NamedTuple):
    """One press. One that starts where the last of its kind ends is a change of pedal."""

    start: int
    end: int
    kind: PedalKind = "sustain"


class Hairpin(NamedTuple):
    start: int
    end: int
    kind: Literal["crescendo", "diminuendo"]


class Label(NamedTuple):
    """A dynamic, a rehearsal mark, or a word such as "cresc."."""

    onset: int
    text: str


class Technique(NamedTuple):
    """A word such as "pizz.", a change of sound, or both."""

    onset: int
    text: str
    program: int | None = None  # General MIDI, counted from 0, that plays from here


class TempoWords(NamedTuple):
    """Words such as "rit." or "a tempo"."""

    onset: int
    text: str
    end: int | None = None  # how far dashes carry them on


class Degree(NamedTuple):
    """A change to a chord's kind, as MusicXML has it: a flat ninth is (9, -1, "add")."""

    number: int
    alter: int
    kind: Literal["add", "alter", "subtract"]


class Harmony(NamedTuple):
    """What a chord symbol says. Names are on the line of fifths: F is -1, C is 0."""

    root: int
    kind: str  # MusicXML's, such as "minor-seventh"; "none" for N.C.
    suffix: str  # all that is printed between the root and the bass, such as "m7"
    bass: int | None = None  # None where it is the root
    degrees: tuple[Degree, ...] = ()

    def shifted(self, fifths: int) -> "Harmony":
        """The chord transposed. It takes its enharmonic name rather than a double accidental."""
        root = self.root + fifths
        fifths += _to_single_accidental(root) - root
        bass = None if self.bass is None else _to_single_accidental(self.bass + fifths)
        return self._replace(root=self.root + fifths, bass=bass)


def _to_single_accidental(fifths: int) -> int:
    flat_f, sharp_b = -8, 12
    return fifths + 12 * ((fifths < flat_f) - (fifths > sharp_b))


class ChordSymbol(NamedTuple):
    onset: int
    harmony: Harmony


class KeyChange(NamedTuple):
    bar: int  # counted from 0
    key: Key


class Repeat(NamedTuple):
    """Bars that are played more than once."""

    body: range
    # None or two, after the body: one for all passes but the last, and one for the last.
    endings: tuple[range, ...] = ()
    passes: int = 2


class Jump(NamedTuple):
    """A D.C. or D.S., in bars from 0. On the way through again, no repeat is taken."""

    target: int  # has the segno, unless it is the first bar
    leave: int  # ends with "To Coda", or with "Fine" if there is no coda
    origin: int  # ends with the jump. Any bars after it are the coda.


class Tablature(NamedTuple):
    tuning: tuple[int, ...]  # the sounding MIDI number of each open string, from the highest
    strings: Ints  # for each row, counted from 1; 0 for a note that cannot be played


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
    techniques: tuple[Technique, ...] = ()
    hairpins: tuple[Hairpin, ...] = ()
    slurs: tuple[Slur, ...] = ()
    expressions: tuple[Label, ...] = ()  # words that stand with the dynamics, such as "cresc."
    tablature: Tablature | None = None
    played: PlayedNotes | None = None  # what `notes.source` counts in; None if nobody played it
    # Whether the staff above has its words too, so that only a part of its own prints them.
    words_above: bool = False
    lead: bool = False  # as in `PlayedPart`
    own_words: bool = False  # whether its lines of words are several singers', and not verses


@dataclass(frozen=True, eq=False)
class Transcription:
    """A whole piece at sounding pitch, its parts in score order."""

    parts: tuple[WrittenPart, ...]
    bars: tuple[Bar, ...]
    keys: tuple[KeyChange, ...]  # the first is at bar 0
    tempos: tuple[TempoMark, ...] = ()
    rehearsal_marks: tuple[Label, ...] = ()
    swing: int = 0  # as in `Rhythm`
    band: bool = False  # as `is_band` says of all the parts, whichever are printed
    title: str = ""
    composer: str = ""
    copyright: str = ""
    tempo_words: tuple[TempoWords, ...] = ()
    playback_tempos: tuple[TempoMark, ...] = ()  # not printed: they play a rit. or an a tempo
    fermatas: tuple[int, ...] = ()  # each staff has one on the note or rest that holds that tick
    chords: tuple[ChordSymbol, ...] = ()
    chords_stated: bool = False  # whether they are the file's own, and not found from the notes
    repeats: tuple[Repeat, ...] = ()
    jump: Jump | None = None
    lead_sheet: "Transcription | None" = None  # of the same bars, to go with the players' parts
    excerpt_start: int = 0  # of an excerpt: the tick of the played-out whole at which it starts

    def key_at(self, ticks: Sequence[int] | Ints) -> Ints:
        """For each time, the place in `keys` of the one in force."""
        changes = np.array([self.bars[change.bar].start for change in self.keys[1:]])
        return changes.searchsorted(ticks, "right")

    def playing_order(self) -> list[int]:
        """The printed bars as they are played, with the repeats and the jump taken."""
        order: list[int] = []
        done = 0
        for body, endings, passes in self.repeats:
            again = [*body, *(endings[0] if endings else ())]
            order += [*range(done, body.start), *again * (passes - 1), *body]
            done = again[-1] + 1
        order += range(done, len(self.bars))
        if self.jump is None:
            return order
        target, leave, origin = self.jump
        skipped = {bar for repeat in self.repeats for own in repeat.endings[:1] for bar in own}
        coda = sum(bar <= origin for bar in order)
        again = [bar for bar in range(target, leave + 1) if bar not in skipped]
        return order[:coda] + again + order[coda:]
