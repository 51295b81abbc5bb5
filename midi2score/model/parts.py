"""Who plays what."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import Curve, Pedalling, PlayedNotes

Clef = Literal["treble", "bass", "alto", "tenor", "treble_8vb", "percussion"]

_KEY = re.compile(r" in [A-H](b|s|♭|♯|[ -]flat)?(?![^\W\d])")


@dataclass(frozen=True, slots=True)
class Instrument:
    """How an instrument is named and written for."""

    name: str
    abbreviation: str
    program: int  # General MIDI, counted from 0; for drums, that of the kit
    family: str  # neighbouring parts of one family share a bracket
    # For each staff, the clefs that it may use, the usual one first. Two staves are a grand staff.
    clefs: tuple[tuple[Clef, ...], ...]
    # From written to sounding pitch: a B flat clarinet has -2 semitones and -1 step.
    semitones: int = 0
    steps: int = 0
    drums: bool = False
    own_name: str = ""  # what the instrument is, whatever the part is called: "Clarinet in A"
    sound: str = ""  # MusicXML's id for it: "wind.reed.clarinet.a"
    strings: tuple[int, ...] = ()  # the open strings of a fretted instrument, the highest first
    capo: int = 0  # its fret
    # Whether the staff has chord symbols, and tablature. None leaves that to the options.
    chords: bool | None = None
    tab: bool | None = None

    @property
    def staves(self) -> int:
        return len(self.clefs)

    @property
    def in_choir(self) -> bool:
        return self.sound in ("voice.soprano", "voice.alto", "voice.tenor", "voice.bass")

    def at_concert_pitch(self) -> "Instrument":
        """The instrument written as it sounds, unless it only transposes by octaves."""
        if self.semitones % 12 == 0:
            return self
        clefs = self.clefs
        if self.staves == 1 and clefs[0][0] == "treble" and self.semitones <= -7:
            low: tuple[Clef, ...] = ("bass", "treble")
            clefs = (low if self.semitones < -12 else low[::-1],)
        name, short = (_KEY.sub("", text) for text in (self.name, self.abbreviation))
        return replace(self, name=name, abbreviation=short, semitones=0, steps=0, clefs=clefs)


@dataclass(frozen=True, eq=False)
class PlayedPart:
    """The notes of one player: at least one."""

    instrument: Instrument
    notes: PlayedNotes
    # Each note's staff (0 is the upper) where the file has a track for each hand.
    staff: Ints | None = None
    pedal: tuple[Pedalling, ...] = ()
    copy: bool = False  # whether it only doubles or echoes another part
    ringing: bool = False  # whether its strings are left to ring, past the written values
    lead: bool = False  # whether it has a song's tune
    shared_staff: int = 0  # parts with the same number, but for 0, are printed as one
    pedalboard: bool = False  # whether it is an organ's, and so has a staff under the manuals'
    # The names of an organ's manuals, by track and channel.
    manuals: Mapping[tuple[int, int], str] = field(default_factory=dict)
    soft_pedal: tuple[Pedalling, ...] = ()
    sostenuto: tuple[Pedalling, ...] = ()
    curves: Mapping[int, Curve] = field(default_factory=dict)  # by controller, those that it hears

    def pedalled(self, seconds: Floats) -> Bools:
        """Whether the sustain pedal is down at each time."""
        downs = np.sort([press.down_seconds for press in self.pedal])
        ups = np.sort([press.up_seconds for press in self.pedal])
        return np.searchsorted(downs, seconds) > np.searchsorted(ups, seconds)

    @property
    def tracks(self) -> frozenset[int]:
        """Counted from 1, as options count them."""
        return frozenset((np.unique(self.notes.track) + 1).tolist())


def is_band(instruments: Sequence[Instrument]) -> bool:
    """Whether three or more play, with a guitar or a bass guitar. Their parts are kept plainer."""
    return len(instruments) > 2 and any(own.family in ("guitar", "bass") for own in instruments)
