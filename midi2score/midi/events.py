"""Decode events through mido, and gather them into notes, pedal presses and the rest, in ticks."""

from bisect import bisect_left
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from mido.messages import Message
from mido.midifiles.meta import build_meta_message

from midi2score.model.performance import CHANNELS
from midi2score.model.signatures import Key, Metre

UNCLOSED = -1
SUSTAIN = 64
ALL_NOTES_OFF = (120, 123)
META = 0xFF


class Track(NamedTuple):
    events: list[tuple[int, bytes]]  # tick, and a whole message; a meta event has no length field
    end: int


class RepairedFile(NamedTuple):
    tracks: list[Track]
    division: int  # as the header has it
    in_turn: bool  # whether the tracks follow one another, as in format 2


class Text(NamedTuple):
    tick: int
    track: int
    kind: str  # mido's name for the type of message
    data: bytes


class Control(NamedTuple):
    """A control change, or with no `control` a program change."""

    tick: int
    track: int
    channel: int
    control: int | None
    value: int


class Exclusive(NamedTuple):
    tick: int
    first_channel: int  # of its port
    data: bytes


@dataclass
class Events:
    # Rows of: onset, release, pitch, velocity, track, channel.
    notes: list[list[int]] = field(default_factory=list)
    pedal: list[list[int]] = field(default_factory=list)  # down, up, track, channel
    tempos: dict[int, int] = field(default_factory=dict)  # microseconds a quarter
    metres: dict[int, Metre] = field(default_factory=dict)
    keys: dict[int, Key] = field(default_factory=dict)
    texts: list[Text] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    exclusives: list[Exclusive] = field(default_factory=list)
    bends: Counter[int] = field(default_factory=Counter)  # by track


Strays = defaultdict[
    tuple[int, int], list[int]
]  # ticks of unmatched releases, by channel and pitch


def gather(file: RepairedFile) -> Events:
    """Tracks that follow one another count as one."""
    events, start = Events(), 0
    strays: Strays = defaultdict(list)
    for number, track in enumerate(file.tracks):
        _gather_track(track, 0 if file.in_turn else number, start, events, strays)
        start += track.end * file.in_turn
    if strays:
        _close_from_other_tracks(events.notes, strays)
    return events


@lru_cache(8192)
def _message(event: bytes) -> Any:
    """Most events repeat an earlier one, and mido takes long over each."""
    if event[0] == META:
        return build_meta_message(event[1], list(event[2:]))
    return Message.from_bytes(event)


def _gather_track(track: Track, number: int, start: int, events: Events, strays: Strays) -> None:
    sounding: defaultdict[tuple[int, int], deque[list[int]]] = defaultdict(deque)
    down: dict[int, int] = {}
    port = 0  # its first channel
    for since, event in track.events:
        tick, message = start + since, _message(event)
        kind = message.type
        if kind == "note_on" and message.velocity:
            channel = port + message.channel
            note = [tick, UNCLOSED, message.note, message.velocity, number, channel]
            events.notes.append(note)
            sounding[channel, message.note].append(note)
        elif kind in ("note_on", "note_off"):
            key = port + message.channel, message.note
            if waiting := sounding[key]:
                waiting.popleft()[1] = tick
            else:
                strays[key].append(tick)
        elif kind == "control_change":
            channel = port + message.channel
            if message.control == SUSTAIN and message.value >= 64:
                down.setdefault(channel, tick)
            elif message.control == SUSTAIN and channel in down:
                events.pedal.append([down.pop(channel), tick, number, channel])
            elif message.control in ALL_NOTES_OFF:
                for key in [key for key in sounding if key[0] == channel]:
                    while sounding[key] and sounding[key][0][0] < tick:
                        sounding[key].popleft()[1] = tick
                    if not sounding[key]:
                        del sounding[key]
            else:
                events.controls.append(
                    Control(tick, number, channel, message.control, message.value)
                )
        elif kind == "program_change":
            channel = port + message.channel
            events.controls.append(Control(tick, number, channel, None, message.program))
        elif kind == "pitchwheel":
            events.bends[number] += 1
        elif kind == "sysex":
            events.exclusives.append(Exclusive(tick, port, bytes(message.data)))
        elif kind == "midi_port":
            port = CHANNELS * message.port
        else:
            _gather_meta(message, tick, number, events)
    events.pedal += [[tick, start + track.end, number, channel] for channel, tick in down.items()]


def _gather_meta(message: Any, tick: int, track: int, events: Events) -> None:
    kind = message.type
    if kind == "set_tempo":
        events.tempos[tick] = message.tempo
    elif kind == "time_signature":
        events.metres[tick] = Metre(message.numerator, message.denominator)
    elif kind == "key_signature":
        sharps, minor = message.bytes()[-2:]
        events.keys.setdefault(tick, Key((sharps + 128) % 256 - 128, "minor" if minor else "major"))
    else:
        text = message.name if kind.endswith("name") else message.text
        events.texts.append(Text(tick, track, kind, text.encode("latin-1")))


def _close_from_other_tracks(notes: list[list[int]], strays: Strays) -> None:
    """A synthesiser knows channels, not tracks, so any track can end a note."""
    for ticks in strays.values():
        ticks.sort()
    for note in notes:
        onset, release, pitch, _, _, channel = note
        if release == UNCLOSED:
            ticks = strays[channel, pitch]
            if (later := bisect_left(ticks, onset + 1)) < len(ticks):
                note[1] = ticks[later]
