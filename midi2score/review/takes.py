"""A take: what was played on a keyboard, and the MIDI file that is made of it."""

import io
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import mido
import numpy as np

from midi2score.errors import InputError
from midi2score.midi.ids import note_ids
from midi2score.model.signatures import QUARTER, Metre

TICKS = 960  # to the quarter note
FREE_TEMPO = 500_000  # microseconds a quarter, which mean nothing without a click
LONGEST_TAKE = 24 * 3600  # seconds
NOTE_OFF, NOTE_ON, CONTROL, PROGRAM, BEND = 0x80, 0x90, 0xB0, 0xC0, 0xE0

# Judgements.
MOST_LATENCY = 0.12  # seconds between a click and the notes that are meant to be on it
FEWEST_ON_BEATS = 4  # notes from which the latency is measured
EARLY = 0.2  # beats by which a first note may anticipate its bar
SHORTEST = 0.05  # seconds, for a note that the take ends in

Event = tuple[float, bytes]  # seconds from the first click, or from the start; a MIDI message


class Click(NamedTuple):
    tempo: float  # beats a minute
    metre: Metre


class _Note(NamedTuple):
    onset: float
    release: float
    message: bytes


@dataclass(frozen=True)
class Take:
    id: int
    name: str
    click: Click | None
    events: Sequence[Event]  # in order of time
    trim: slice  # of its notes

    @property
    def options(self) -> dict[str, Any]:
        """What is known of it, and so need not be guessed."""
        return {"timing": "grid", "barlines": "file"} if self.click else {"timing": "free"}

    @cached_property
    def notes(self) -> list[_Note]:
        """All of them, in order. A key that is struck again has been let go."""
        notes: list[_Note] = []
        down: defaultdict[tuple[int, int], deque[int]] = defaultdict(deque)
        for seconds, message in self.events:
            if message[0] & 0xF0 in (NOTE_ON, NOTE_OFF):
                key = down[message[0] & 0x0F, message[1]]
                if key:
                    row = key.pop()
                    notes[row] = notes[row]._replace(release=seconds)
                if message[0] & 0xF0 == NOTE_ON and message[2]:
                    key.append(len(notes))
                    notes.append(
                        _Note(seconds, max(self.events[-1][0], seconds + SHORTEST), message)
                    )
        return notes

    @cached_property
    def ids(self) -> dict[int, int]:
        """For the place of each note that is kept, its id in the MIDI file."""
        rows = [(0, self._tick(n.onset), n.message[0] & 0x0F, n.message[1]) for n in self._kept]
        ids = note_ids(*np.array(rows, np.int64).T).tolist()
        return dict(zip(range(len(self.notes))[self.trim], ids, strict=True))

    def to_midi(self) -> bytes:
        """Controllers that were set before the first note that is kept are set at the start."""
        timed: list[tuple[int, int, Any]] = [
            (0, 0, mido.MetaMessage("set_tempo", tempo=self._tempo))
        ]
        if self.click:
            upper, lower = self.click.metre.upper, self.click.metre.lower
            timed.append(
                (0, 0, mido.MetaMessage("time_signature", numerator=upper, denominator=lower))
            )
        end = max(note.release for note in self._kept)
        later = self.notes[self.trim.stop :] if self.trim.stop else []
        end = max(end, later[0].onset) if later else np.inf
        for seconds, message in self.events:
            if message[0] & 0xF0 in (CONTROL, PROGRAM, BEND) and seconds <= end:
                timed.append((self._tick(seconds), 0, mido.Message.from_bytes(message)))
        for onset, release, message in self._kept:
            on = mido.Message.from_bytes(message)
            off = mido.Message("note_off", channel=on.channel, note=on.note)
            start = self._tick(onset)
            timed += [(start, 2, on), (max(self._tick(release), start + 1), 1, off)]
        track, now = mido.MidiTrack(), 0
        for tick, _, event in sorted(timed, key=lambda one: one[:2]):
            track.append(event.copy(time=tick - now))
            now = tick
        mido.MidiFile(type=0, ticks_per_beat=TICKS, tracks=[track]).save(file=(out := io.BytesIO()))
        return out.getvalue()

    @cached_property
    def _kept(self) -> list[_Note]:
        if not (kept := self.notes[self.trim]):
            raise InputError("no note was played")
        return kept

    @cached_property
    def _tempo(self) -> int:
        if not self.click:
            return FREE_TEMPO
        return round(60e6 / self.click.tempo * QUARTER / self.click.metre.beat)

    @cached_property
    def _zero(self) -> float:
        """The moment of the file's first tick: the first note, or the barline before it."""
        first = self._kept[0].onset
        if not self.click:
            return first
        beat, (_, metre) = 60 / self.click.tempo, self.click
        bar = beat * metre.length / metre.beat
        late = (np.array([note.onset for note in self.notes]) + beat / 2) % beat - beat / 2
        late = late[np.abs(late) < min(MOST_LATENCY, beat / 4)]
        # The delay of loudspeakers and keyboard is the same for every note.
        latency = float(np.median(late)) if len(late) >= FEWEST_ON_BEATS else 0
        return latency + bar * ((first - latency + EARLY * beat) // bar)

    def _tick(self, seconds: float) -> int:
        return max(0, round((seconds - self._zero) * 1e6 / self._tempo * TICKS))
