"""Repair of one track's events.

The track is written out again with a status byte on every event. What is broken is left out, and
so is what never reaches a score (most controllers, bends, pressure and system messages), which
spares mido most of the work in a played file. No event changes its time.
"""

import re
from typing import NamedTuple

from midi2score import limits
from midi2score.reading.repairs import Repairs

TEXT_TYPES = {  # mido's names for the meta events
    "text": 1, "copyright": 2, "track_name": 3, "instrument_name": 4, "lyrics": 5, "marker": 6,
    "cue_marker": 7, "device_name": 9,
}  # fmt: skip
PORT, END, TEMPO, METRE, KEY = 0x21, 0x2F, 0x51, 0x58, 0x59
BANK, DATA_ENTRY, SUSTAIN, RPN_LOW, RPN_HIGH = 0, 6, 64, 100, 101
SOUND_OFF, RESET_CONTROLLERS, NOTES_OFF = 120, 121, 123

LONGEST_TEXT = 2_000  # bytes
LONGEST_SETTING = 16  # bytes in a system-exclusive message that may choose drums
SHORTEST_QUARTER = 6_000  # microseconds: 10,000 to the minute
LONGEST_BAR = 64  # quarter notes
FINEST_METRE = 6  # as a power of 2: sixty-fourths

_CONTROLLERS = frozenset(
    {BANK, DATA_ENTRY, 98, 99, RPN_LOW, RPN_HIGH, SOUND_OFF, RESET_CONTROLLERS, NOTES_OFF}
)
_SYSTEM_DATA = {0xF1: 1, 0xF2: 2, 0xF3: 1}  # bytes after the status; the others have none
# The last byte of a delta time, then a whole channel message or the start of a known meta event.
_SOUND_EVENT = re.compile(rb"[\x00-\x7f](?:[\x80-\xef][\x00-\x7f]{2}|\xff[\x01-\x07\x2f\x51\x58])")
_BROKEN = "skipped bytes that are not MIDI events"


class CleanTrack(NamedTuple):
    body: bytes
    events: int
    attacks: int
    end: int  # tick
    bends: list[int]  # how many on each channel


def quantity(value: int) -> bytes:
    """A variable-length quantity.

    >>> quantity(480).hex()
    '8360'
    """
    groups = [value & 0x7F]
    while value := value >> 7:
        groups.append(0x80 | value & 0x7F)
    return bytes(reversed(groups))


def clean_track(data: bytes, track: int, repairs: Repairs) -> CleanTrack:
    """The events that matter, well formed. One loop, for it runs on every event of a file."""
    out = bytearray()
    at = tick = written = running = events = attacks = 0
    size, closed = len(data), False
    bends, pedal_down = [0] * 16, [False] * 16
    try:
        while at < size:
            delta = data[at]
            if delta < 0x80:
                at += 1
            else:
                delta, at = _read_quantity(data, at)
                if delta < 0:
                    repairs.add(_BROKEN, track)
                    at = _resume(data, at)
                    continue
            tick += delta
            status = data[at]
            if status >= 0x80:
                at += 1
            elif running:
                status = running
            else:
                if not closed:  # else it is padding
                    repairs.add(_BROKEN, track)
                at = _resume(data, at)
                continue

            if status < 0xF0:
                running, kind, first = status, status & 0xF0, data[at]
                if kind == 0xC0 or kind == 0xD0:
                    second = 0
                    at += 1
                else:
                    second = data[at + 1]
                    at += 2
                if first > 127:
                    repairs.add("skipped events with a note or number above 127", track)
                    continue
                if second > 127:
                    repairs.add("values above 127 were read as 127", track)
                    second = 127
                if kind <= 0x90:
                    attacks += kind == 0x90 and second > 0
                    event = bytes((status, first, second))
                elif kind == 0xB0:
                    if first == SUSTAIN and (second >= 64) != pedal_down[status & 15]:
                        pedal_down[status & 15] = second >= 64
                    elif first == RESET_CONTROLLERS:
                        pedal_down[status & 15] = False
                    elif first not in _CONTROLLERS:
                        continue
                    event = bytes((status, first, second))
                elif kind == 0xC0:
                    event = bytes((status, first))
                else:
                    bends[status & 15] += kind == 0xE0
                    continue
            elif status in (0xF0, 0xF7, 0xFF):
                kind = data[at] if status == 0xFF else status
                at += status == 0xFF
                if kind == END:
                    at, running, closed = at + 1, 0, True
                    continue
                length, start = _read_quantity(data, at)
                if length < 0 or start + length > size:
                    repairs.add("skipped an event that is longer than its track", track)
                    at = _resume(data, start)
                    continue
                at = start + length
                if status == 0xFF:
                    event = _meta(kind, data[start:at], track, repairs)
                else:
                    event = _setting(data[start:at]) if status == 0xF0 else b""
                if not event:
                    continue
            else:
                repairs.add("skipped system messages that do not belong in a file", track)
                at += _SYSTEM_DATA.get(status, 0)
                continue

            if tick - written < 0x80:
                out.append(tick - written)
            else:
                out += quantity(tick - written)
            out += event
            written = tick
            events += 1
            if attacks > limits.MAX_NOTES or events > limits.MAX_EVENTS:
                break  # enough for a refusal
    except IndexError:
        if not closed:
            repairs.add("skipped an unfinished last event", track)
    return CleanTrack(bytes(out), events, attacks, tick, bends)


def _read_quantity(data: bytes, at: int) -> tuple[int, int]:
    """The value, or -1 if it runs past the four bytes allowed, and the place after it."""
    value = 0
    for place in range(at, at + 4):
        value = value << 7 | data[place] & 0x7F
        if data[place] < 0x80:
            return value, place + 1
    return -1, at + 4


def _resume(data: bytes, at: int) -> int:
    found = _SOUND_EVENT.search(data, at)
    return found.start() if found else len(data)


def _setting(payload: bytes) -> bytes:
    """A system-exclusive event, if it is short and sound enough to be a setting."""
    inner = payload.removesuffix(b"\xf7")
    if not 0 < len(inner) <= LONGEST_SETTING or not inner.isascii():
        return b""
    return b"\xf0" + quantity(len(inner) + 1) + inner + b"\xf7"


def _meta(kind: int, payload: bytes, track: int, repairs: Repairs) -> bytes:
    """A meta event in its proper form, or nothing if it is unused or impossible."""
    if 1 <= kind <= TEXT_TYPES["marker"]:
        payload = payload[:LONGEST_TEXT]
    elif kind == PORT and payload:
        payload = payload[:1]
    elif kind == TEMPO:
        payload = payload[:3]
        if len(payload) < 3 or int.from_bytes(payload) < SHORTEST_QUARTER:
            repairs.add("ignored an impossible tempo", track)
            return b""
    elif kind == METRE:
        upper, power = payload[:2] if len(payload) >= 2 else (0, 0)
        if power > FINEST_METRE or not 0 < 4 * upper / 2**power <= LONGEST_BAR:
            repairs.add("ignored an impossible time signature", track)
            return b""
        payload = bytes((upper, power, 24, 8))
    elif kind == KEY:
        payload = payload[:2].ljust(2, b"\x00") if payload else b""
        if not payload or 7 < payload[0] < 256 - 7 or payload[1] > 1:
            repairs.add("ignored an impossible key signature", track)
            return b""
    else:
        return b""
    return bytes((0xFF, kind)) + quantity(len(payload)) + payload
