"""Chew and Chen's speller, fed a note at a time."""

import numbers
from collections import Counter
from typing import Any, NamedTuple

from midi2score.errors import InputError, OptionError
from midi2score.spelling.chew_chen import ChewChen, SpeltChunks
from midi2score.spelling.names import Name
from midi2score.spelling.protocol import MICROSECONDS
from midi2score.spelling.running import LONGEST_TIME, checked_pitches
from midi2score.spelling.settings import check_options, settings_of


class NamedNote(NamedTuple):
    onset: float  # seconds
    name: Name


class RealTimeSpeller:
    """Names each note when its chunk of time ends: at most `delay` seconds after it starts.

    The options are those of `chew-chen`, and so are the names. Times are in seconds and never go
    back. Every method returns the notes that it has just named, in the order of their arrival.

    >>> speller = RealTimeSpeller()
    >>> speller.note_on(62, 0.0), speller.note_on(66, 0.1)
    ([], [])
    >>> [str(note.name) for note in speller.advance(0.5)]
    ['D4', 'F#4']
    """

    def __init__(self, **options: Any) -> None:
        speller = ChewChen(**check_options("chew-chen", settings_of(ChewChen), options))
        if speller.notes == "starting":
            raise OptionError("notes=starting cannot run in real time: it needs whole durations")
        self._context = SpeltChunks(speller)
        self._now = 0  # microseconds
        self._held: Counter[int] = Counter()  # by MIDI number
        self._heard: Counter[int] = Counter()  # microseconds in this chunk, by pitch class
        self._waiting: list[tuple[float, int]] = []

    @property
    def delay(self) -> float:
        """The longest wait for a name, in seconds, if `advance` is called as time passes."""
        return self._context.chunk_length / MICROSECONDS

    def note_on(self, pitch: int, time: float) -> list[NamedNote]:
        (pitch,) = checked_pitches([pitch]).tolist()
        named = self.advance(time)
        self._held[pitch] += 1
        self._heard[pitch % 12] += 0
        self._waiting.append((time, pitch))
        return named

    def note_off(self, pitch: int, time: float) -> list[NamedNote]:
        """Release one note of that pitch, if any is held."""
        (pitch,) = checked_pitches([pitch]).tolist()
        named = self.advance(time)
        self._held -= Counter([pitch])
        return named

    def advance(self, time: float) -> list[NamedNote]:
        """Let time pass."""
        if not (isinstance(time, numbers.Real) and 0 <= float(time) <= LONGEST_TIME):
            raise InputError(f"a time is from 0 to {LONGEST_TIME:g} seconds, not {time!r}")
        target = round(float(time) * MICROSECONDS)
        if target < self._now:
            raise InputError(f"time went back from {self._now / MICROSECONDS} s to {time} s")
        named = []
        while self._now < target and (self._held or self._heard):
            named += self._listen_until(min(target, self._chunk_end()))
        self._now = target
        return named

    def finish(self) -> list[NamedNote]:
        """Release all notes and name those that wait. Time moves to the end of the chunk."""
        self._held.clear()
        return self._listen_until(self._chunk_end()) if self._heard else []

    def _chunk_end(self) -> int:
        return (self._now // self._context.chunk_length + 1) * self._context.chunk_length

    def _listen_until(self, moment: int) -> list[NamedNote]:
        for pitch, count in self._held.items():
            self._heard[pitch % 12] += count * (moment - self._now)
        self._now = moment
        chunks, rest = divmod(moment, self._context.chunk_length)
        if rest:
            return []
        names = self._context.spell_chunk(chunks - 1, self._heard)
        named = [NamedNote(onset, Name(pitch, names[pitch % 12])) for onset, pitch in self._waiting]
        self._heard, self._waiting = Counter(), []
        return named
