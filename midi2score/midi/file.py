"""Read a source through the repair pass and mido, and put its events on one clock."""

import io
import os
from typing import IO, TypeAlias

import numpy as np
from mido.midifiles import MidiFile

from midi2score.errors import InputError
from midi2score.midi.channels import sounds
from midi2score.midi.events import gather
from midi2score.midi.ids import note_ids
from midi2score.midi.lengths import close_notes, shorten_silences
from midi2score.midi.repair import repair
from midi2score.midi.text import find_words
from midi2score.model.limits import MOST_BYTES, check_bytes
from midi2score.model.performance import (
    KeyEvent,
    MetreEvent,
    Pedalling,
    Performance,
    PlayedNotes,
    TempoMap,
)

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | MidiFile

DEFAULT_TEMPO = 500_000  # microseconds a quarter


def read(source: Source, *, encoding: str | None = None, whole: bool = False) -> Performance:
    """Raises InputError if there is nothing to write down.

    `encoding` is that of the text. `whole` keeps very long silences, so that times stay true.
    """
    repairs: list[str] = []
    file = repair(read_bytes(source), repairs)
    events, division = gather(file), file.division
    if not events.notes:
        raise InputError("the file holds no notes")
    quarter, in_frames = float(division), bool(division & 0x8000)
    if in_frames:
        frames = 256 - (division >> 8)
        quarter = (29.97 if frames == 29 else frames) * (division & 0xFF) * DEFAULT_TEMPO / 1e6
        events.tempos.clear()
    table = np.array(events.notes, np.int64)
    table = table[np.lexsort((table[:, 4], table[:, 2], table[:, 0]))]
    onset, release, pitch, velocity, track, own_channel = table.T  # views, which show later repairs
    ids = note_ids(track, onset, own_channel, pitch)
    channel, program, drum = sounds(events, onset, track, own_channel, quarter)
    close_notes(table, drum, quarter, repairs)
    if not whole:
        shorten_silences(table, events, quarter, repairs)
    tempo_map = _tempo_map(events.tempos, quarter)

    def seconds(tick: int) -> float:
        return float(tempo_map.to_seconds(np.array(tick / quarter)))

    quarters = onset / quarter, release / quarter
    times = tempo_map.to_seconds(quarters[0]), tempo_map.to_seconds(quarters[1])
    words = find_words(events.texts, encoding, set(track.tolist()), seconds)
    return Performance(
        PlayedNotes(pitch, velocity, *times, *quarters, track, channel, program, drum, ids),
        tempo_map,
        metres=tuple(MetreEvent(t / quarter, events.metres[t]) for t in sorted(events.metres)),
        keys=tuple(KeyEvent(seconds(t), events.keys[t]) for t in sorted(events.keys)),
        pedal=tuple(Pedalling(seconds(a), seconds(b), t, c) for a, b, t, c in sorted(events.pedal)),
        syllables=tuple(words.syllables),
        markers=tuple(words.markers),
        track_names=tuple(words.names.get(number, "") for number in range(len(file.tracks))),
        title=words.title,
        composer=words.composer,
        copyright=words.copyright,
        has_grid=not in_frames,
        repairs=tuple(dict.fromkeys(repairs)),
    )


def read_bytes(source: Source) -> bytes:
    """All of a source, unless it is past the limit of size."""
    try:
        if isinstance(source, MidiFile):
            buffer = io.BytesIO()
            source.save(file=buffer)
            data = buffer.getvalue()
        elif isinstance(source, str | os.PathLike):
            with open(source, "rb") as file:
                data = file.read(MOST_BYTES + 1)
        else:
            data = source.read(MOST_BYTES + 1) if hasattr(source, "read") else source
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', None) or error}") from error
    if not isinstance(data, bytes | bytearray | memoryview):
        raise InputError("give a path, bytes, a binary file or a mido.MidiFile")
    check_bytes(len(data))
    return bytes(data)


def _tempo_map(tempos: dict[int, int], quarter: float) -> TempoMap:
    ticks, microseconds = np.array(sorted(({0: DEFAULT_TEMPO} | tempos).items()), float).T
    quarters = ticks / quarter
    seconds = np.append(0, np.cumsum(np.diff(quarters) * microseconds[:-1] / 1e6))
    return TempoMap(quarters, seconds, 6e7 / microseconds)
