"""Make harder variants of a MIDI file, which hold the same music."""

import random
from collections import defaultdict, deque
from collections.abc import Iterable
from itertools import accumulate

import mido

ROUGH_QUARTERS, ROUGH_GATE = 0.02, 0.8

Timed = tuple[int, mido.Message | mido.MetaMessage]  # ticks from the start


def timed(track: mido.MidiTrack) -> list[Timed]:
    return list(zip(accumulate(message.time for message in track), track, strict=True))


def to_track(events: Iterable[Timed]) -> mido.MidiTrack:
    """Events at one tick keep their order."""
    track, now = mido.MidiTrack(), 0
    for tick, message in sorted(events, key=lambda event: event[0]):
        if message.type != "end_of_track":
            track.append(message.copy(skip_checks=True, time=tick - now))
            now = tick
    return track


def is_attack(message: mido.Message) -> bool:
    return message.type == "note_on" and message.velocity > 0


def rough(file: mido.MidiFile) -> mido.MidiFile:
    """Each onset moved by up to 2% of a quarter note, and each length cut to 80%."""
    rng, reach, tracks = random.Random(0), ROUGH_QUARTERS * file.ticks_per_beat, []
    for track in file.tracks:
        events, sounding = [], defaultdict(deque)
        for tick, message in timed(track):
            moved = tick
            if is_attack(message):
                moved = max(0, tick + round(rng.uniform(-reach, reach)))
                sounding[message.channel, message.note].append((tick, moved))
            elif message.type.startswith("note_") and sounding[message.channel, message.note]:
                onset, start = sounding[message.channel, message.note].popleft()
                moved = start + max(1, round(ROUGH_GATE * (tick - onset)))
            events.append((moved, message))
        tracks.append(to_track(events))
    return mido.MidiFile(type=file.type, ticks_per_beat=file.ticks_per_beat, tracks=tracks)


def bare(file: mido.MidiFile) -> mido.MidiFile:
    """All in one track, with no names and no key signature. A part keeps its channel."""
    hints = ("track_name", "instrument_name", "key_signature", "midi_port")
    events = [
        event for track in file.tracks for event in timed(track) if event[1].type not in hints
    ]
    events.sort(key=lambda event: is_attack(event[1]))  # a release must not end the next note
    return mido.MidiFile(type=0, ticks_per_beat=file.ticks_per_beat, tracks=[to_track(events)])


def unbarred(file: mido.MidiFile) -> mido.MidiFile:
    """As `bare`, with no time signature, and with the first note at time zero."""
    events = [event for event in timed(bare(file).tracks[0]) if event[1].type != "time_signature"]
    first = min(tick for tick, message in events if is_attack(message))
    track = to_track((max(0, tick - first), message) for tick, message in events)
    return mido.MidiFile(type=0, ticks_per_beat=file.ticks_per_beat, tracks=[track])
