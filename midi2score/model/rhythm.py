"""Where each note begins in written time. Values, staves and voices are still open."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from midi2score.model.columns import Columns, Floats, Ints
from midi2score.model.guesses import RunnerUp
from midi2score.model.signatures import Bar


class Sign(IntFlag):
    """What may be printed on a note."""

    NONE = 0
    STACCATO = 1
    ROLLED = 2
    TRILL = 4
    MORDENT = 8  # with the note below
    SHORT_TRILL = 16  # with the note above
    TURN = 32
    TREMOLO = 64  # a note or chord repeated, or two in turn: in 32nds or faster, unless measured
    ACCENT = 128
    UPPER_SEMITONE = 256  # an ornament's upper note is a semitone away; else it is a tone away
    LOWER_SEMITONE = 512
    IN_16THS = 1024  # a measured tremolo
    SECOND = 2048  # of the two notes or chords of a tremolo, which share one onset
    GLISSANDO = 4096  # from this note to the next that has the sign below
    GLISSANDO_END = 8192


TOUCH = (Sign.STACCATO | Sign.ACCENT | Sign.ROLLED).value  # the signs that add or change no note


@dataclass(frozen=True, eq=False)
class TimedNotes(Columns):
    """One part's notes, sorted by onset; at one onset, grace notes first, then by pitch.

    The played notes that a sign stands for have one row between them.
    """

    source: Ints  # the row in the part's played notes
    onset: Ints  # ticks; a grace note has the onset of the note that it leads to
    held: Floats  # ticks from the written onset to the release, unrounded and above 0
    grace: Ints  # 0 for a full note; else its place before the main note, 1 being the nearest
    signs: Ints  # of `Sign`
    doubt: Floats  # probability, from 0 to 1, that the onset is wrong


@dataclass(frozen=True, eq=False)
class Clock:
    """Played time against written time: two rising arrays of two or more matching points."""

    seconds: Floats
    ticks: Floats

    def to_ticks(self, seconds: Floats) -> Floats:
        """Unrounded ticks. Past either end, the pace there goes on."""
        return _extrapolate(seconds, self.seconds, self.ticks)

    def to_seconds(self, ticks: Floats) -> Floats:
        return _extrapolate(ticks, self.ticks, self.seconds)


def _extrapolate(x: Floats, xs: Floats, ys: Floats) -> Floats:
    row = np.clip(np.searchsorted(xs, x, "right") - 1, 0, len(xs) - 2)
    slope = (ys[row + 1] - ys[row]) / (xs[row + 1] - xs[row])
    result: Floats = ys[row] + (x - xs[row]) * slope
    return result


def bar_at(bars: Sequence[Bar], ticks: Ints | Floats) -> Ints:
    """The index of the bar that holds each time. Earlier times count as in the first bar."""
    return np.maximum(np.searchsorted([bar.start for bar in bars], ticks, "right") - 1, 0)


def distance_to_grid(ticks: Floats, step: float | Floats) -> Floats:
    """How far each time is from the nearest multiple of `step`."""
    distance: Floats = np.abs(ticks - np.rint(ticks / step) * step)
    return distance


class NoteEvidence(NamedTuple):
    """What the rhythm network makes of the hands and values of a part's played notes."""

    left: NDArray[np.float32]  # the log odds of the left hand
    value: NDArray[np.float32]  # the log probability of each of `network.labels.VALUES`
    scale: Floats  # the written ticks in one of those


class Unscaled(NamedTuple):
    """Live playing as it was counted, before its values were halved or doubled."""

    bars: tuple[Bar, ...]
    factor: float
    origin: float  # the written tick at which those bars start

    def ticks(self, written: Ints) -> Ints:
        ticks: Ints = np.rint((written - self.origin) / self.factor).astype(np.int64)
        return ticks


class TempoMark(NamedTuple):
    onset: int
    beat: int  # ticks in the value shown
    per_minute: int


@dataclass(frozen=True, eq=False)
class Rhythm:
    """The bars, and the notes of each part placed in them."""

    # How the file kept time: on its grid, loosely against it, or with no regard for it.
    timing: Literal["sequenced", "click", "free"]
    bars: tuple[Bar, ...]  # they reach past the last onset, and no note is written past them
    clock: Clock
    parts: tuple[TimedNotes, ...]  # in the order of the played parts
    swing: int = 0  # ticks in the swung value, an eighth or a sixteenth, which is written straight
    guessed: frozenset[str] = frozenset()  # of "metre" and "tempo"
    loose: frozenset[int] = frozenset()  # the parts of a sequenced file that were played live
    warnings: tuple[str, ...] = ()  # what the file states and the music overrules
    runners_up: tuple[RunnerUp, ...] = ()
    bar_doubts: tuple[
        float, ...
    ] = ()  # for each bar, the probability that its first barline is wrong
    evidence: tuple[NoteEvidence, ...] = ()  # for each part, in live playing
    unscaled: Unscaled | None = None

    def is_live(self, part: int) -> bool:
        """Whether a part has a player's timing."""
        return self.timing != "sequenced" or part in self.loose
