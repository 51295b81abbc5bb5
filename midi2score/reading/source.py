"""The bytes of whatever the caller gave."""

import os
import struct
from typing import Any, BinaryIO, TypeAlias

import mido

from midi2score import limits
from midi2score.errors import InputError
from midi2score.reading.events import TEXT_TYPES, quantity

Source: TypeAlias = str | os.PathLike[str] | bytes | bytearray | BinaryIO | mido.MidiFile


def load_bytes(source: Source) -> bytes:
    try:
        data = _fetch(source)
    except OSError as error:
        raise InputError(f"cannot be read: {(error.strerror or str(error)).lower()}") from error
    except (ValueError, struct.error) as error:  # a closed file, text mode, a faulty MidiFile
        raise InputError(f"cannot be read: {error}") from error
    if not isinstance(data, bytes):
        raise InputError("MIDI must be read as bytes: open the file in binary mode")
    limits.check(len(data) / 2**20, limits.MAX_BYTES // 2**20, "MB")
    return data


def _fetch(source: Source) -> object:
    if isinstance(source, bytes | bytearray | memoryview):
        return bytes(source)
    if isinstance(source, mido.MidiFile):
        return _serialise(source)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            return file.read(limits.MAX_BYTES + 1)
    if hasattr(source, "read"):
        return source.read(limits.MAX_BYTES + 1)
    raise InputError(
        f"expected a path, bytes, a binary file or a mido.MidiFile, not {type(source).__name__}"
    )


def _serialise(midi: Any) -> bytes:
    """Unlike `MidiFile.save`, this takes any text, real-time messages and any number of tracks."""
    header = struct.pack(">IHHH", 6, midi.type, len(midi.tracks), midi.ticks_per_beat & 0xFFFF)
    chunks = [b"MThd" + header]
    for track in midi.tracks:
        body = b"".join(_event(message, midi.charset) for message in track)
        chunks.append(b"MTrk" + struct.pack(">I", len(body)) + body)
    return b"".join(chunks)


def _event(message: Any, charset: str) -> bytes:
    if message.time < 0 or message.time != int(message.time):
        raise ValueError("message times must be whole numbers of ticks, 0 or more")
    delta = quantity(int(message.time))
    if message.type in TEXT_TYPES:
        text = message.name if hasattr(message, "name") else message.text
        try:
            payload = text.encode(charset)
        except UnicodeError:
            payload = text.encode("utf-8", "replace")
        head = bytes([0xFF, TEXT_TYPES[message.type]])
    else:
        data = bytes(message.bytes())
        if message.type != "sysex":
            return delta + data
        head, payload = data[:1], data[1:]
    return b"".join([delta, head, quantity(len(payload)), payload])
