"""Gather mido's messages into notes, pedal presses and other events, timed in the file's ticks."""

from bisect import bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mido

from midi2score.model.signatures import Key, Metre

DRUM_CHANNEL = 9
XG_DRUM_BANKS = (126, 127)
GS_DRUM_BLOCKS = (9, *range(9), *range(10, 16))  # the channel of each block of parameters
UNCLOSED = -1


class Text(NamedTuple):
    tick: int
    track: int
    kind: str  # mido's name for the type of message
    data: bytes


@dataclass
class Events:
    # Rows of: onset, release, pitch, velocity, track, channel, program, drum.
    notes: list[list[int]] = field(default_factory=list)
    pedal: list[list[int]] = field(default_factory=list)  # down, up, track, channel
    tempos: dict[int, int] = field(default_factory=dict)  # microseconds a quarter
    metres: dict[int, Metre] = field(default_factory=dict)
    keys: dict[int, Key] = field(default_factory=dict)
    texts: list[Text] = field(default_factory=list)


class _Channels:
    """What each channel is set to play."""

    def __init__(self) -> None:
        # Keyed by track and channel; track -1 holds the changes of all tracks.
        self.programs: defaultdict[tuple[int, int], dict[int, int]] = defaultdict(dict)
        self.drums = {DRUM_CHANNEL}
        self.banks: set[int] = set()
        self.xg = False
        self.parameter: dict[tuple[int, int], int] = {}
        self.zone: dict[int, int] = {}  # from each MPE member channel to its master

    def control(self, channel: int, number: int, value: int) -> None:
        self.parameter[channel, number] = value
        chosen = self.parameter.get((channel, 101)), self.parameter.get((channel, 100))
        if number == 0 and value in XG_DRUM_BANKS:
            self.banks.add(channel)
        elif number == 6 and chosen == (0, 6) and channel in (0, 15):
            self.zone |= {abs(channel - member): channel for member in range(1, min(value, 15) + 1)}

    def sysex(self, data: tuple[int, ...]) -> None:
        if data[0] == 0x43 and data[2:3] == (0x4C,):
            self.xg = True
            if len(data) > 6 and data[3] == 8 and data[5] == 7 and data[6] and data[4] < 16:
                self.drums.add(data[4])
        elif len(data) > 7 and (data[0], *data[2:5], data[6]) == (0x41, 0x42, 0x12, 0x40, 0x15):
            channel = GS_DRUM_BLOCKS[data[5] & 15]
            (self.drums.add if data[7] else self.drums.discard)(channel)

    def assign(self, notes: list[list[int]]) -> None:
        """A track's own program changes outrank other tracks' on the same channel."""
        drums = self.drums | self.banks if self.xg else self.drums
        ticks = {key: sorted(changes) for key, changes in self.programs.items()}
        for note in notes:
            channel = note[5] = self.zone.get(note[5], note[5])
            key = (note[4], channel) if (note[4], channel) in ticks else (-1, channel)
            if key in ticks:
                note[6] = self.programs[key][
                    ticks[key][max(bisect_right(ticks[key], note[0]) - 1, 0)]
                ]
            note[7] = channel in drums


def gather(file: mido.MidiFile) -> Events:
    """The sequences of a format 2 file follow one another."""
    events, channels, end = Events(), _Channels(), 0
    for number, track in enumerate(file.tracks):
        end = _gather_track(track, number, end if file.type == 2 else 0, events, channels)
    channels.assign(events.notes)
    if file.type == 2:
        for note in events.notes:
            note[4] = 0
    return events


def _gather_track(track: Any, number: int, tick: int, events: Events, channels: _Channels) -> int:
    sounding: defaultdict[tuple[int, int], deque[list[int]]] = defaultdict(deque)
    down: dict[int, int] = {}
    for message in track:
        tick += message.time
        kind = message.type
        if kind == "note_on" and message.velocity:
            note = [tick, UNCLOSED, message.note, message.velocity, number, message.channel, 0, 0]
            events.notes.append(note)
            sounding[message.channel, message.note].append(note)
        elif kind in ("note_on", "note_off"):
            if waiting := sounding[message.channel, message.note]:
                waiting.popleft()[1] = tick
        elif kind == "control_change":
            channel = message.channel
            if message.control == 64 and message.value >= 64:
                down.setdefault(channel, tick)
            elif message.control == 64 and channel in down:
                events.pedal.append([down.pop(channel), tick, number, channel])
            elif message.control in (120, 123):
                for key in [key for key in sounding if key[0] == channel]:
                    while sounding[key] and sounding[key][0][0] < tick:
                        sounding[key].popleft()[1] = tick
            else:
                channels.control(channel, message.control, message.value)
        elif kind == "program_change":
            for owner in (number, -1):
                channels.programs[owner, message.channel][tick] = message.program
        elif kind == "sysex":
            channels.sysex(tuple(message.data))
        elif kind == "set_tempo":
            events.tempos[tick] = message.tempo
        elif kind == "time_signature":
            events.metres[tick] = Metre(message.numerator, message.denominator)
        elif kind == "key_signature":
            sharps, minor = message.bytes()[-2:]
            key_signature = Key((sharps + 128) % 256 - 128, "minor" if minor else "major")
            events.keys.setdefault(tick, key_signature)
        elif kind != "end_of_track":
            text = message.name if kind.endswith("name") else message.text
            events.texts.append(Text(tick, number, kind, text.encode("latin-1")))
    events.pedal += [[start, tick, number, channel] for channel, start in down.items()]
    return tick
