"""Decode events through mido, and sort them into notes, controls, signatures and texts."""

from bisect import bisect_left, bisect_right
from collections import defaultdict, deque
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, NamedTuple

from mido.messages import Message
from mido.midifiles import MetaMessage

from midi2score.midi.ports import with_settled_ports
from midi2score.midi.repair import META, RepairedFile
from midi2score.model.performance import CHANNELS
from midi2score.model.signatures import Key, Metre

UNCLOSED = -1
PROGRAM, BEND = 128, 129  # in place of a controller's number
ALL_NOTES_OFF = (120, 123, 124, 125, 126, 127)  # each change of mode also ends the notes
ANY_KEY = -1


class Text(NamedTuple):
    tick: int
    track: int
    kind: str  # mido's name for the type of message
    data: bytes
    channel: int | None = None  # where a channel prefix names one


class Control(NamedTuple):
    """A control change, a program change or a pitch bend."""

    tick: int
    track: int
    channel: int  # counted on through the ports
    number: int  # of the controller, or PROGRAM or BEND
    value: int


class Exclusive(NamedTuple):
    """A system-exclusive message, without its first and last bytes."""

    tick: int
    track: int
    port: int
    data: bytes


@dataclass
class FileEvents:
    """Times are in ticks. The lists are in the file's order: track by track."""

    # Rows of: onset, release, pitch, velocity, track, channel.
    notes: list[list[int]] = field(default_factory=list)
    controls: list[Control | Exclusive] = field(default_factory=list)
    tempos: dict[int, int] = field(default_factory=dict)  # microseconds a quarter
    metres: dict[int, Metre] = field(default_factory=dict)
    keys: dict[tuple[int, int], Key] = field(default_factory=dict)  # by tick and track
    texts: list[Text] = field(default_factory=list)
    end: int = 0


# The ticks of the releases that ended no note of their own track, by channel and key.
Strays = defaultdict[tuple[int, int], list[int]]


def gather(file: RepairedFile) -> FileEvents:
    """Tracks that follow one another count as one."""
    events, start = FileEvents(), 0
    strays: Strays = defaultdict(list)
    devices: dict[bytes, int] = {}
    for number, track in enumerate(file.tracks):
        timed = with_settled_ports(track, devices)
        _gather_track(timed, 0 if file.in_turn else number, start, events, strays)
        events.end = max(events.end, start + track.end)
        start += track.end * file.in_turn
    if strays:
        _close_from_other_tracks(events.notes, strays)
    return events


@lru_cache(16384)
def _message(event: bytes) -> Any:
    """Most events repeat an earlier one, and mido takes long over each."""
    if event[0] == META:
        size = len(event) - 2  # in two bytes of seven bits, which hold more than any text
        return MetaMessage.from_bytes([*event[:2], 0x80 | size >> 7, size & 0x7F, *event[2:]])
    return Message.from_bytes(event)


def _gather_track(
    timed: list[tuple[int, bytes]], track: int, start: int, events: FileEvents, strays: Strays
) -> None:
    sounding: defaultdict[tuple[int, int], deque[list[int]]] = defaultdict(deque)
    # By key, the notes that have ended since it was last silent.
    ended: defaultdict[tuple[int, int], list[list[int]]] = defaultdict(list)
    first = 0  # the first channel of the port
    prefix, prefix_until = 0, -1  # a channel prefix holds until the next channel message
    for index, (since, event) in enumerate(timed):
        tick, message = start + since, _message(event)
        kind = message.type
        if kind == "note_on" and message.velocity:
            channel = first + message.channel
            note = [tick, UNCLOSED, message.note, message.velocity, track, channel]
            events.notes.append(note)
            sounding[channel, message.note].append(note)
        elif kind in ("note_on", "note_off"):
            key = first + message.channel, message.note
            if waiting := sounding[key]:
                (note := waiting.popleft())[1] = tick
                if waiting:
                    ended[key].append(note)
                elif ended:
                    ended.pop(key, None)
            else:
                strays[key].append(tick)
        elif kind == "control_change":
            channel = first + message.channel
            events.controls.append(Control(tick, track, channel, message.control, message.value))
            if message.control in ALL_NOTES_OFF:
                for key in [key for key in ended if key[0] == channel]:
                    sounding[key] = _find_lost_releases(ended.pop(key), sounding[key])
                _end_notes(sounding, channel, tick)
                strays[channel, ANY_KEY].append(tick)
        elif kind == "pitchwheel":
            channel = first + message.channel
            events.controls.append(Control(tick, track, channel, BEND, message.pitch))
        elif kind == "program_change":
            channel = first + message.channel
            events.controls.append(Control(tick, track, channel, PROGRAM, message.program))
        elif kind == "sysex":
            events.controls.append(Exclusive(tick, track, first // CHANNELS, bytes(message.data)))
        elif kind == "midi_port":
            first = CHANNELS * message.port
        elif kind == "channel_prefix":
            prefix, prefix_until = message.channel % CHANNELS, index + 1
        else:
            prefixed = index == prefix_until
            prefix_until += prefixed
            _gather_meta(message, tick, track, first + prefix if prefixed else None, events)
    for key, notes in ended.items():
        _find_lost_releases(notes, sounding[key])


def _find_lost_releases(ended: list[list[int]], waiting: deque[list[int]]) -> deque[list[int]]:
    """Pair one key's notes afresh, and return those that really never end.

    Each release goes to the oldest note. So after one that is lost, every note would have the
    release of the next, and the last none.
    """
    notes, releases = [*ended, *waiting], [note[1] for note in ended]
    lost = set[int]()
    for row in reversed(range(len(notes))):
        sounding = row - bisect_right(releases, notes[row][0])
        if sounding < len(waiting) - len(lost) and len(lost) < len(waiting):
            lost.add(row)
    left = iter(releases)
    for row, note in enumerate(notes):
        note[1] = UNCLOSED if row in lost else max(next(left), note[0])
    return deque(notes[row] for row in sorted(lost))


def _end_notes(sounding: dict[tuple[int, int], deque[list[int]]], channel: int, tick: int) -> None:
    for key in [key for key in sounding if key[0] == channel]:
        while sounding[key] and sounding[key][0][0] < tick:
            sounding[key].popleft()[1] = tick
        if not sounding[key]:
            del sounding[key]


def _gather_meta(
    message: Any, tick: int, track: int, channel: int | None, events: FileEvents
) -> None:
    kind = message.type
    if kind == "set_tempo":
        events.tempos[tick] = message.tempo
    elif kind == "time_signature":
        events.metres[tick] = Metre(message.numerator, message.denominator)
    elif kind == "key_signature":
        sharps, minor = message.bytes()[-2:]
        events.keys[tick, track] = Key((sharps + 128) % 256 - 128, "minor" if minor else "major")
    elif kind == "sequencer_specific":
        events.texts.append(Text(tick, track, kind, bytes(message.data)))
    else:
        text = message.name if kind.endswith("name") else message.text
        events.texts.append(Text(tick, track, kind, text.encode("latin-1"), channel))


def _close_from_other_tracks(notes: list[list[int]], strays: Strays) -> None:
    """A synthesiser knows channels, not tracks, so any track can end a note."""
    for ticks in strays.values():
        ticks.sort()
    for note in notes:
        onset, release, pitch, _, _, channel = note
        if release == UNCLOSED:
            ends = [
                ticks[later]
                for ticks in (strays[channel, pitch], strays[channel, ANY_KEY])
                if (later := bisect_left(ticks, onset + 1)) < len(ticks)
            ]
            note[1] = min(ends, default=UNCLOSED)
