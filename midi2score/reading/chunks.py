"""Repair of the container: wrappers, the header, and the number and lengths of the tracks."""

import re
import struct
from typing import NamedTuple

from midi2score import limits
from midi2score.errors import InputError
from midi2score.reading.repairs import Repairs

END_OF_TRACK = b"\xff\x2f\x00"
USUAL_DIVISION = 480  # ticks in a quarter note, for a header that gives none
FRAME_RATES = {24: 24.0, 25: 25.0, 29: 30_000 / 1001, 30: 30.0}

# Chunks within the size limit have a first length byte below 2, which text never has.
_HEADER = re.compile(rb"MThd\x00\x00")
_TRACK = re.compile(rb"MTrk(?=[\x00\x01])|(?<=\xff\x2f\x00)MTrk")
_TAG = re.compile(rb"[A-Za-z][A-Za-z0-9 ]{3}")
_OTHER_FORMATS = (
    (rb"PK\x03\x04|\x1f\x8b|Rar!|7z\xbc", "a compressed archive; unpack it first"),
    (rb"RIFF....WAVE|ID3|OggS|fLaC", "an audio recording"),
    (rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|html)", "a web page"),
    (rb"(\xef\xbb\xbf)?\s*<\?xml", "an XML document"),
    (rb"%PDF", "a PDF document"),
    (rb"SMF2CLIP", "a MIDI 2.0 clip; export it as a Standard MIDI File"),
)


class Division(NamedTuple):
    """Ticks in a quarter note or, where time is counted in frames, in a second."""

    ticks: float
    in_frames: bool = False


class Chunks(NamedTuple):
    sequential: bool  # format 2: the tracks are heard one after the other
    division: Division
    tracks: list[bytes]  # without their chunk headers


def split_chunks(data: bytes, repairs: Repairs) -> Chunks:
    """Find every track, whatever the stated counts and lengths say."""
    found = _HEADER.search(data)
    start = found.start() if found else _damaged_header(data, repairs)
    if len(data) < start + 14:
        raise InputError("the file is cut off before its first track")
    form, count, division = struct.unpack_from(">HHH", data, start + 8)
    if start:
        wrapper = "a RIFF wrapper" if data.startswith(b"RIFF") else f"{start:,} bytes"
        repairs.add(f"skipped {wrapper} before the MIDI data")
    tracks = _tracks(data, start + 14, repairs)
    if not tracks:
        raise InputError("the file has no tracks")
    if len(tracks) != count:
        repairs.add(f"the header's track count is {count}, not {len(tracks)}; read all there are")
    if form > 2:
        repairs.add(f"there is no MIDI format {form}; read as format 1")
    return Chunks(form == 2, _division(division, repairs), tracks)


def _damaged_header(data: bytes, repairs: Repairs) -> int:
    """Where the header stands in a file whose first track is sound and whose tag is not."""
    if not data:
        raise InputError("the file is empty")
    track = _TRACK.search(data)
    if track and track.start() >= 14 and END_OF_TRACK in data:
        repairs.add("the header is damaged; read what is left of it")
        return track.start() - 14
    for signature, kind in _OTHER_FORMATS:
        if re.match(signature, data[:256], re.DOTALL):
            raise InputError(f"not a MIDI file: it looks like {kind}")
    raise InputError("not a MIDI file")


def _division(field: int, repairs: Repairs) -> Division:
    if 0 < field < 0x8000:
        return Division(field)
    frames, ticks = 256 - (field >> 8), field & 0xFF
    if field and ticks:
        return Division(FRAME_RATES.get(frames, frames) * ticks, in_frames=True)
    repairs.add(f"the header gives no unit of time; took {USUAL_DIVISION} ticks to the quarter")
    return Division(USUAL_DIVISION)


def _tracks(data: bytes, at: int, repairs: Repairs) -> list[bytes]:
    tracks: list[bytes] = []
    skipped = 0
    while at + 8 <= len(data):
        if data.startswith(b"MTrk", at):
            end = _track_end(data, at, len(tracks), repairs)
            tracks.append(data[at + 8 : end])
        elif tracks and _HEADER.match(data, at):
            repairs.add("a second MIDI file follows the first; left it out")
            break
        elif (other := _other_chunk_end(data, at)) is not None:
            end = other
            if data.startswith(END_OF_TRACK, end - 3) and not data.startswith(b"XF", at):
                repairs.add("the track's tag is damaged; read it all the same", len(tracks))
                tracks.append(data[at + 8 : end])
            else:
                skipped += 1
        else:
            end = _next_track(data, at + 1)
        limits.check(len(tracks) + skipped, limits.MAX_TRACKS, "tracks")
        at = end
    return tracks


def _stated_end(data: bytes, at: int) -> int:
    return at + 8 + int.from_bytes(data[at + 4 : at + 8])


def _next_track(data: bytes, at: int) -> int:
    found = _TRACK.search(data, at)
    return found.start() if found else len(data)


def _other_chunk_end(data: bytes, at: int) -> int | None:
    """The end of a believable chunk that is not tagged as a track."""
    end = _stated_end(data, at)
    if end > len(data) or end == at + 8:
        return None
    tagged = _TAG.match(data, at) and (end + 8 > len(data) or _TAG.match(data, end))
    return end if tagged or data.startswith(END_OF_TRACK, end - 3) else None


def _track_end(data: bytes, at: int, track: int, repairs: Repairs) -> int:
    start, stated = at + 8, _stated_end(data, at)
    closed = data.startswith(END_OF_TRACK, stated - 3)
    followed = stated == len(data) or data.startswith(b"MTrk", stated)
    if (closed or followed) and data.find(END_OF_TRACK + b"MTrk", start, stated) < 0:
        return stated
    end = _next_track(data, start)
    if (mark := data.find(END_OF_TRACK, start, end)) >= 0:
        end = mark + len(END_OF_TRACK)
    elif stated > end == len(data):
        repairs.add("the file is cut off; read as far as it goes", track)
        return end
    elif stated < end and _other_chunk_end(data, stated) is not None:
        return stated
    repairs.add("the stated length is wrong; read to the real end", track)
    return end
