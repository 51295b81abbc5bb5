"""Cut a file's bytes into sound events, keeping only those that we use.

mido refuses or misreads many files that players accept, so it is given these.
"""

import re
import struct
from typing import NamedTuple

from midi2score.errors import InputError
from midi2score.model.limits import check_events, check_notes

END_OF_TRACK = b"\xff\x2f\x00"
META = 0xFF
MIDI_2_FILES = (b"SMF2CLIP", b"SMF2CON1")  # how a clip and a container of clips start
XF_LYRICS = b"XFKM"  # Yamaha's chunk of karaoke messages, which is laid out as a track is
INSTRUMENT_NAME, LYRIC, PROGRAM_NAME, DEVICE_NAME = 4, 5, 8, 9
TEXTS = range(1, 8)  # text, copyright, track name, instrument name, lyric, marker, cue point
CHANNEL_PREFIX, PORT, TEMPO, METRE, KEY, MAKERS_OWN = 0x20, 0x21, 0x51, 0x58, 0x59, 0x7F
XF_CHORD, XG_PORT = b"\x43\x7b\x01", b"\x43\x00\x01"  # the starts of two of Yamaha's own events
PEDALS = (64, 66, 67)
# The bank, the curves, the parameters and their values, and the mode messages.
CONTROLS = {0, 1, 2, 4, 7, 11, 6, 38, *range(98, 102), 120, 121, *range(123, 128)}
RESET_CONTROLLERS = 121
SYSTEM_LENGTHS = {0xF1: 1, 0xF2: 2, 0xF3: 1}
END_SOUGHT = 10_000  # bytes past an end of track, in which a second shows the first to be early
LONGEST_TEXT = 2000  # bytes
LONGEST_SYSEX = 32  # those that reset, tune or choose drums are shorter
EVENTS_BETWEEN_CHECKS = 4096
MOST_TRACKS = 0xFFFF  # that a header can count
TEMPOS = range(30_000, 15_000_001)  # microseconds a quarter: 2000 down to 4 a minute


class RepairedTrack(NamedTuple):
    events: list[tuple[int, bytes]]  # tick, and a whole message; a meta event has no length field
    end: int
    last_port: int | None  # the tick at which it last names a port or a device


class RepairedFile(NamedTuple):
    tracks: list[RepairedTrack]
    division: int  # as the header has it
    in_turn: bool  # whether the tracks follow one another, as in format 2


def repair(data: bytes, repairs: list[str]) -> RepairedFile:
    """Each repair adds a line to `repairs`."""
    if not data:
        raise InputError("the file is empty")
    if data.startswith(MIDI_2_FILES):
        raise InputError("this is a MIDI 2.0 clip; export it as a standard MIDI file (.mid)")
    start = data.find(b"MThd")
    if start < 0 or len(data) < start + 14:
        raise InputError("not a MIDI file")
    form, promised, division = struct.unpack_from(">HHH", data, start + 8)
    bodies = _track_bodies(data, start + 14, repairs)[:MOST_TRACKS]
    if len(bodies) != promised:
        repairs.append(f"the header promises {promised} tracks; read the {len(bodies)} there are")
    if not (division & 0xFF if division & 0x8000 else division):
        repairs.append("the header gives no time resolution; assumed 480 ticks a quarter note")
        division = 480
    reader = _TrackReader(repairs)
    tracks = [reader.track(body) for body in bodies]
    if tracks and (chunk := _xf_lyrics(data)):
        tracks[0] = _with_lyrics(tracks, reader.track(chunk))
    return RepairedFile(tracks, division, in_turn=form == 2)


def _xf_lyrics(data: bytes) -> bytes:
    """The chunk follows the last track."""
    start = data.find(XF_LYRICS, data.rfind(b"MTrk"))
    return data[start + 8 :][: int.from_bytes(data[start + 4 : start + 8])] if start >= 0 else b""


def _with_lyrics(tracks: list[RepairedTrack], chunk: RepairedTrack) -> RepairedTrack:
    """The first track with the chunk's texts, unless the tracks have as many lyrics already."""

    def syllables(track: RepairedTrack) -> int:
        return sum(event[:2] == bytes((META, LYRIC)) for _, event in track.events)

    if sum(map(syllables, tracks)) >= syllables(chunk):
        return tracks[0]
    own = [pair for pair in tracks[0].events if pair[1][:2] != bytes((META, LYRIC))]
    texts = [
        (tick, event) for tick, event in chunk.events if event[0] == META and event[1] in TEXTS
    ]
    return tracks[0]._replace(events=sorted(own + texts, key=lambda pair: pair[0]))


def _track_bodies(data: bytes, position: int, repairs: list[str]) -> list[bytes]:
    """A stated length is believed if an end of track, another chunk or the file's end is there."""
    bodies: list[bytes] = []
    while (found := data.find(b"MTrk", position)) >= 0 and len(bodies) <= MOST_TRACKS:
        start = found + 8
        end = start + int.from_bytes(data[found + 4 : start])
        closes = data[end - 3 : end] == END_OF_TRACK or end == len(data)
        closes = closes or bool(re.fullmatch(rb"[A-Z][A-Za-z]{3}\0", data[end : end + 5]))
        if not closes or data.find(END_OF_TRACK + b"MTrk", start, end) >= 0:
            following = data.find(b"MTrk", start)
            cut_short = following < 0 and end > len(data)
            repairs.append(
                "the file is cut short; read all that is there"
                if cut_short
                else "a track's stated length is wrong; read it to its real end"
            )
            end = following if following >= 0 else len(data)
        bodies.append(data[start:end])
        position = max(end, start)
    return bodies


def _read_number(body: bytes, position: int) -> tuple[int, int]:
    value = 0
    for end in range(position, position + 4):
        value = value << 7 | body[end] & 0x7F
        if body[end] < 0x80:
            break
    return value, end + 1


class _TrackReader:
    def __init__(self, repairs: list[str]) -> None:
        self.repairs = repairs
        self.notes = self.events = 0
        # Within a track. A piano sends many values for each press of a pedal; the first will do.
        self.down: dict[tuple[int, int], bool] = {}  # by status and pedal
        self.last_port: int | None = None

    def track(self, body: bytes) -> RepairedTrack:
        timed: list[tuple[int, bytes]] = []
        position = tick = running = 0
        self.down.clear()
        self.last_port = None
        try:
            while position < len(body):
                self.events += 1
                if not self.events % EVENTS_BETWEEN_CHECKS:
                    self.check_limits()
                delta, position = body[position], position + 1
                if delta > 0x7F:
                    delta, position = _read_number(body, position - 1)
                tick += delta
                status, event = body[position], b""
                if status < 0x80:
                    status = running
                else:
                    position += 1
                if 0x80 <= status < 0xF0:
                    running, size = status, 1 if 0xC0 <= status < 0xE0 else 2
                    event = self._channel(status, body[position], body[position + size - 1])
                    position += size
                elif status in (0xF0, 0xF7, META):
                    kind = body[position]
                    size, position = _read_number(body, position + (status == META))
                    payload, position = body[position : position + size], position + size
                    ends = (status, kind) == (META, 0x2F)
                    if ends and body.find(b"\xff\x2f", position, position + END_SOUGHT) < 0:
                        break
                    event = (
                        self._meta(kind, payload, tick) if status == META else self._sysex(payload)
                    )
                else:
                    self._say("skipped bytes that are no MIDI event")
                    position += SYSTEM_LENGTHS.get(status, 0 if status else 1)
                if event:
                    timed.append((tick, event))
        except IndexError:
            self._say("a track ends in the middle of an event; kept all that came before")
        self.check_limits()
        return RepairedTrack(timed, tick, self.last_port)

    def check_limits(self) -> None:
        check_notes(self.notes)
        check_events(self.events)

    def _say(self, line: str) -> None:
        if line not in self.repairs:
            self.repairs.append(line)

    def _channel(self, status: int, first: int, last: int) -> bytes:
        kind = status >> 4
        if first > 127 or last > 127:
            if kind == 0xE:  # at its limit, the wheel would move every later note
                self._say("skipped a damaged pitch bend, with a value over 127")
                return b""
            self._say("values over 127 were lowered to 127, and notes with no real pitch skipped")
            if first > 127:
                return b""
            last = 127
        if kind <= 9:
            if kind == 9 and last:
                self.notes += 1
        elif kind == 0xB:
            if first in PEDALS:
                if self.down.get((status, first)) == (last >= 64):
                    return b""
                self.down[status, first] = last >= 64
            elif first == RESET_CONTROLLERS:
                self.down.clear()
            elif first not in CONTROLS:
                return b""
        elif kind == 0xC:
            return bytes((status, first))
        elif kind != 0xE:
            return b""
        return bytes((status, first, last))

    def _sysex(self, payload: bytes) -> bytes:
        data = payload.removesuffix(b"\xf7")
        if not data or len(data) > LONGEST_SYSEX or max(data) > 127:
            return b""
        self.down.clear()
        return b"\xf0" + data + b"\xf7"

    def _meta(self, kind: int, payload: bytes, tick: int) -> bytes:
        if kind == PROGRAM_NAME:
            kind = INSTRUMENT_NAME
        elif kind == MAKERS_OWN and payload.startswith(XG_PORT):
            kind, payload = PORT, payload[len(XG_PORT) :]
        if kind in TEXTS or (kind == MAKERS_OWN and payload.startswith(XF_CHORD)):
            payload = payload[:LONGEST_TEXT]
        elif kind in (PORT, DEVICE_NAME) and payload:
            payload = payload[: 1 if kind == PORT else LONGEST_TEXT]
            self.last_port = tick
            self.down.clear()
        elif kind == CHANNEL_PREFIX and payload:
            payload = payload[:1]
        elif kind == TEMPO:
            if len(payload := payload[:3]) < 3 or int.from_bytes(payload) not in TEMPOS:
                self._say("ignored an impossible tempo")
                return b""
        elif kind == METRE:
            if len(payload) < 2 or not 0 < payload[0] <= 64 or payload[1] > 6:
                self._say("ignored an impossible time signature")
                return b""
            payload = payload[:2] + bytes((24, 8))
        elif kind == KEY:
            if len(payload := payload[:2]) < 2 or 7 < payload[0] < 249 or payload[1] > 1:
                self._say("ignored an impossible key signature")
                return b""
        else:
            return b""
        return bytes((META, kind)) + payload
