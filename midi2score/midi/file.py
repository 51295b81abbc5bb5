"""Read a source through the repair pass and mido, and gather what it holds on one clock."""

import io
import os
from collections.abc import Sequence
from typing import IO, TypeAlias

import numpy as np
from mido.midifiles import MidiFile

from midi2score.errors import InputError
from midi2score.midi.channels import ChannelNotes, players
from midi2score.midi.events import PROGRAM, Control, gather
from midi2score.midi.keys import TRANSPOSING_PROGRAMS, settle_keys
from midi2score.midi.notes import sounding_notes
from midi2score.midi.repair import repair
from midi2score.midi.synthesiser import SOFT, SOSTENUTO, SUSTAIN
from midi2score.midi.text import find_words
from midi2score.midi.timeline import DEFAULT_TEMPO, Timeline
from midi2score.model.limits import MOST_BYTES, check_bytes, check_events
from midi2score.model.performance import Curve, KeyEvent, MetreEvent, Pedalling, Performance

Source: TypeAlias = str | os.PathLike[str] | bytes | IO[bytes] | MidiFile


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
    playing = players(events, table)
    notes, bends, timeline = sounding_notes(table, playing, events, quarter, repairs, whole=whole)
    places = {(player.track, player.written_channel) for player in playing}
    words = find_words(events.texts, encoding, places, timeline)
    transposing = {
        control.track
        for control in (events.controls if events.keys else ())
        if isinstance(control, Control)
        and control.number == PROGRAM
        and control.value in TRANSPOSING_PROGRAMS
    }
    pitched = ~notes.drum
    keys, above = settle_keys(events.keys, table[pitched, 0], notes.pitch[pitched], transposing)
    metres = {float(timeline.quarters(t)): events.metres[t] for t in sorted(events.metres)}
    timed_keys = dict(zip(timeline.seconds(list(keys)).tolist(), keys.values(), strict=True))
    by_staff = len({track for _, track in events.keys}) > 1
    return Performance(
        notes,
        timeline.tempo_map,
        metres=tuple(MetreEvent(*change) for change in metres.items()),
        keys=tuple(KeyEvent(*change, by_staff) for change in timed_keys.items()),
        pedal=_presses(playing, SUSTAIN, timeline),
        soft_pedal=_presses(playing, SOFT, timeline),
        sostenuto=_presses(playing, SOSTENUTO, timeline),
        curves=_curves(playing, timeline),
        bends=bends,
        chords=tuple(words.chords),
        syllables=tuple(words.syllables),
        markers=tuple(words.markers),
        track_names=tuple(words.names.get(number, "") for number in range(len(file.tracks))),
        instrument_names=words.instruments,
        written_fifths=above,
        title=words.title,
        composer=words.composer,
        copyright=words.copyright,
        has_grid=not in_frames,
        repairs=tuple(dict.fromkeys(repairs)),
    )


def _presses(
    playing: Sequence[ChannelNotes], pedal: int, timeline: Timeline
) -> tuple[Pedalling, ...]:
    """Each press is listed for every track that hears it."""
    check_events(sum(len(player.leader.presses[pedal]) for player in playing))
    presses = {
        Pedalling(down, up, player.track, player.written_channel)
        for player in playing
        if player.leader.presses[pedal]
        for down, up in timeline.seconds(player.leader.presses[pedal]).tolist()
    }
    return tuple(sorted(presses))


def _curves(playing: Sequence[ChannelNotes], timeline: Timeline) -> tuple[Curve, ...]:
    check_events(sum(len(steps.ticks) for p in playing for steps in p.leader.curves.values()))
    places = {(player.track, player.written_channel): player.leader for player in playing}
    return tuple(
        Curve(number, timeline.seconds(steps.ticks), np.array(steps.values, np.int64), *place)
        for place, state in places.items()
        for number, steps in sorted(state.curves.items())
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
