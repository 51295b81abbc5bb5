"""What a MIDI file holds, with no decision yet about how to write it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.signatures import Key, Metre

CHANNELS = 16  # on one port
NO_PROGRAM = -1


@dataclass(frozen=True, eq=False)
class PlayedNotes(Columns):
    """Key presses, sorted by onset and then pitch. The pedal does not lengthen them."""

    velocity: Ints
    onset_seconds: Floats
    release_seconds: Floats
    onset_quarters: Floats  # on the file's own grid
    release_quarters: Floats
    track: Ints  # counted from 0
    channel: Ints  # counted from 0, and on through the ports
    program: Ints  # General MIDI, counted from 0; NO_PROGRAM where the file chooses none
    drum: Bools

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


class Marker(NamedTuple):
    seconds: float
    text: str


class Pedalling(NamedTuple):
    """One press of the sustain pedal."""

    down_seconds: float
    up_seconds: float
    track: int
    channel: int


class Syllable(NamedTuple):
    seconds: float
    text: str
    ends_word: bool
    track: int
    verse: int = 0  # counted from 0, within the track


@dataclass(frozen=True, eq=False)
class Performance:
    """A whole file. Every tuple of events is in order of time."""

    notes: PlayedNotes
    tempo_map: TempoMap
    metres: tuple[MetreEvent, ...] = ()  # empty where the file states none
    keys: tuple[KeyEvent, ...] = ()
    pedal: tuple[Pedalling, ...] = ()
    syllables: tuple[Syllable, ...] = ()
    markers: tuple[Marker, ...] = ()
    track_names: tuple[str, ...] = ()  # one for each track, empty where it has none
    title: str = ""
    composer: str = ""
    copyright: str = ""
    has_grid: bool = True  # False where time is counted in frames, not in quarter notes
    repairs: tuple[str, ...] = ()  # one line each
