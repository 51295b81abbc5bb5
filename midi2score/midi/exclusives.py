"""The system-exclusive messages that change which notes sound: resets, tunings and drum parts.

They are those of General MIDI 1 and 2, Roland's GS and Yamaha's XG.
"""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple

Standard = Literal["GM", "GM2", "GS", "XG", "any"]

ROLAND, YAMAHA = b"\x41", b"\x43"
CENTRE = 64  # of a value that may be negative
WIDEST_SHIFT = 24  # semitones, in GS and XG


class Reset(NamedTuple):
    standard: Standard


class Change(NamedTuple):
    channel: int | None  # on the port; None for all
    what: Literal["drums", "master", "master fine", "shift"]
    value: float  # semitones; for drums, whether the part is a kit


_RESETS: dict[bytes, Standard] = {
    rb"\x7e.\x09\x01": "GM",
    rb"\x7e.\x09\x02": "any",  # General MIDI off
    rb"\x7e.\x09\x03": "GM2",
    rb"\x41.\x42\x12[\x40\x00]\x00\x7f": "GS",  # GS reset, and the SC-88's "system mode set"
    rb"\x43[\x10-\x1f]\x4c\x00\x00[\x7e\x7f]": "XG",  # system on, and all parameters reset
}
_MASTER_TUNING = re.compile(rb"\x7f.\x04([\x03\x04])(.)(.)", re.DOTALL)
# An address of three bytes, and then the values for it and those that follow it.
_GS = re.compile(rb"\x41.\x42\x12\x40(.)(.)(.+).", re.DOTALL)  # the last byte is a checksum
_XG = re.compile(rb"\x43[\x10-\x1f]\x4c(.)(.)(.)(.+)", re.DOTALL)
_GS_PART_CHANNELS = (9, *range(9), *range(10, 16))  # Roland counts the drum part first


def meanings(data: bytes) -> Iterator[Reset | Change]:
    """What a message does.

    >>> list(meanings(bytes.fromhex("43 10 4c 00 00 06 42")))
    [Change(channel=None, what='master', value=2)]
    """
    for pattern, standard in _RESETS.items():
        if re.match(pattern, data, re.DOTALL):
            yield Reset(standard)
            return
    if found := _MASTER_TUNING.match(data):
        kind, low, high = b"".join(found.groups())
        if kind == 4:
            yield Change(None, "master", high - CENTRE)
        else:
            yield Change(None, "master fine", (high + low / 128) / CENTRE - 1)
    elif found := _GS.fullmatch(data):
        block, values = found[1][0], dict(enumerate(found[3], found[2][0]))
        if block == 0:
            yield from _shift(None, values.get(0x05))
        elif block >> 4 == 1:
            yield from _part(_GS_PART_CHANNELS[block & 15], values.get(0x15), values.get(0x16))
    elif found := _XG.fullmatch(data):
        block, part, values = found[1][0], found[2][0], dict(enumerate(found[4], found[3][0]))
        if (block, part) == (0, 0):
            yield from _shift(None, values.get(0x06))
        elif block == 8 and part < 16:
            yield from _part(part, values.get(0x07), values.get(0x08))


def _part(channel: int, mode: int | None, shift: int | None) -> Iterator[Change]:
    if mode is not None:
        yield Change(channel, "drums", mode > 0)
    yield from _shift(channel, shift)


def _shift(channel: int | None, value: int | None) -> Iterator[Change]:
    if value is not None and abs(value - CENTRE) <= WIDEST_SHIFT:
        yield Change(channel, "master" if channel is None else "shift", value - CENTRE)
