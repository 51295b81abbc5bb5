"""The repaired tracks, read by mido and sorted into lists by what they mean."""

import io
import math
import struct
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import mido

from midi2score import limits
from midi2score.errors import InputError
from midi2score.model.signatures import Key, Metre
from midi2score.reading.chunks import Chunks
from midi2score.reading.events import TEXT_TYPES, CleanTrack, clean_track
from midi2score.reading.repairs import Repairs

CHANNELS = 16  # on one port; those of a later port are numbered on from there


class Control(NamedTuple):
    tick: int
    track: int
    channel: int
    number: int
    value: int


class Program(NamedTuple):
    tick: int
    track: int
    channel: int
    program: int


class RawText(NamedTuple):
    tick: int
    track: int
    kind: str  # mido's name for it
    data: bytes


@dataclass
class Messages:
    """Each list runs track by track, and in order of time within a track."""

    # Tick, track, channel, pitch and velocity, which is 0 for a release.
    strokes: list[tuple[int, int, int, int, int]] = field(default_factory=list)
    controls: list[Control] = field(default_factory=list)
    programs: list[Program] = field(default_factory=list)
    settings: list[tuple[int, int, bytes]] = field(default_factory=list)  # tick, port, sysex data
    tempos: list[tuple[int, int]] = field(default_factory=list)  # tick, microseconds a quarter
    metres: list[tuple[int, Metre]] = field(default_factory=list)
    keys: list[tuple[int, int, Key]] = field(default_factory=list)  # tick, track, key
    texts: list[RawText] = field(default_factory=list)
    bends: list[list[int]] = field(default_factory=list)  # counts, by track and channel


def read_messages(chunks: Chunks, repairs: Repairs) -> Messages:
    messages, start = Messages(), 0
    for number, track in enumerate(_clean_tracks(chunks, repairs)):
        messages.bends.append(track.bends)
        last = _collect(_parse(track.body), number, start, messages)
        if chunks.sequential:
            metre = messages.metres[-1][1] if messages.metres else Metre(4, 4)
            bar = chunks.division.ticks * 4 * metre.upper / metre.lower
            # An end-of-track mark a little past the barline does not begin another bar.
            bars = max(math.ceil((last - start) / bar), math.floor(track.end / bar))
            start += round(bars * bar)
    return messages


def _clean_tracks(chunks: Chunks, repairs: Repairs) -> list[CleanTrack]:
    tracks, attacks, events = [], 0, 0
    for number, data in enumerate(chunks.tracks):
        track = clean_track(data, number, repairs)
        attacks, events = attacks + track.attacks, events + track.events
        limits.check(attacks, limits.MAX_NOTES, "notes")
        limits.check(events, limits.MAX_EVENTS, "events")
        tracks.append(track)
    if not attacks:
        raise InputError("the file has no notes")
    return tracks


def _parse(body: bytes) -> Any:
    """One track at a time, so that mido's objects for a whole symphony are never held at once."""
    head = struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 1, b"MTrk", len(body))
    return mido.MidiFile(file=io.BytesIO(head + body)).tracks[0]


def _collect(parsed: Any, track: int, tick: int, messages: Messages) -> int:
    """File a track's messages, and give the tick of the last."""
    base = 0  # the first channel of the track's port
    add_stroke = messages.strokes.append
    for message in parsed:
        tick += message.time
        kind = message.type
        if kind == "note_on":
            add_stroke((tick, track, base + message.channel, message.note, message.velocity))
        elif kind == "note_off":
            add_stroke((tick, track, base + message.channel, message.note, 0))
        elif kind == "control_change":
            channel = base + message.channel
            messages.controls.append(Control(tick, track, channel, message.control, message.value))
        elif kind == "set_tempo":
            messages.tempos.append((tick, message.tempo))
        elif kind == "program_change":
            messages.programs.append(Program(tick, track, base + message.channel, message.program))
        elif kind == "time_signature":
            messages.metres.append((tick, Metre(message.numerator, message.denominator)))
        elif kind == "key_signature":
            fifths, minor = struct.unpack("bB", bytes(message.bytes()[-2:]))
            messages.keys.append((tick, track, Key(fifths, "minor" if minor else "major")))
        elif kind == "sysex":
            messages.settings.append((tick, base // CHANNELS, bytes(message.data)))
        elif kind == "midi_port":
            base = CHANNELS * message.port
        elif kind in TEXT_TYPES:
            text = message.name if hasattr(message, "name") else message.text
            messages.texts.append(RawText(tick, track, kind, text.encode("latin-1")))
    return tick
