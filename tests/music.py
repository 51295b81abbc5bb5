"""Music written inline, as MIDI files.

A line reads `"C4:1 D4:1/2 E4 r:1 C4+E4+G4:2 |"`: a name or chord or rest, then its value in quarter
notes, which holds until the next is given. Barlines are for the reader.
"""

import io
import re
from fractions import Fraction
from typing import NamedTuple

import mido

TICKS = 1680  # to the quarter note, so that triplets, quintuplets and septuplets are exact

# The first half of the Old Hundredth, in four parts.
SATB = (
    "r:3 G4:1 | G4 F#4 E4 D4 | G4 A4 B4 B4 | B4 B4 A4 G4 | C5 B4 A4",
    "r:3 D4:1 | D4 D4 B3 B3 | B3 D4 D4 D4 | D4 G4 F#4 E4 | G4 G4 F#4",
    "r:3 B3:1 | B3 A3 G3 F#3 | G3 F#3 G3 G3 | B3 D4 D4 B3 | E4 D4 D4",
    "r:3 G3:1 | G3 D3 E3 B2 | E3 D3 G2 G3 | G3 G3 D3 E3 | C3 G3 D3",
)


class Note(NamedTuple):
    onset: Fraction | float  # quarter notes
    length: Fraction | float
    pitch: int
    velocity: int = 72


class Event(NamedTuple):
    onset: Fraction | float
    message: mido.Message | mido.MetaMessage


def control(onset, number, value):
    return Event(onset, mido.Message("control_change", control=number, value=value))


def program(onset, number):
    return Event(onset, mido.Message("program_change", program=number))


def text(onset, kind, words):
    return Event(onset, mido.MetaMessage(kind, text=words))


def pitch(name):
    letter, signs, octave = re.fullmatch(r"([A-G])([#b]*)(-?\d)", name).groups()
    natural = "C D EF G A B".index(letter)
    return 12 * (int(octave) + 1) + natural + signs.count("#") - signs.count("b")


def line(words, *, gate=1, start=0):
    """The notes of a line, each held for the share `gate` of its value."""
    notes, onset, value = [], Fraction(start), Fraction(1)
    for word in words.replace("|", " ").split():
        names, _, given = word.partition(":")
        value = Fraction(given or value)
        if names != "r":
            notes += [Note(onset, value * gate, pitch(name)) for name in names.split("+")]
        onset += value
    return notes


def midi(
    *tracks, metre="4/4", tempo=100, key=None, programs=None, channels=None, names=None, title=None
):
    """A format 1 file. A track is a line's text or a list of notes and events.

    `metre` and `tempo` may be dictionaries keyed by quarter note, and `metre` may be None. Without
    `programs` all tracks are piano on one channel; with it, each has a channel of its own.
    `channels` chooses those, counted from 0, so that 9 is the drums'.
    """
    metres = metre if isinstance(metre, dict) else {0: metre} if metre else {}
    tempos = tempo if isinstance(tempo, dict) else {0: tempo}
    conductor = [(0, mido.MetaMessage("track_name", name=title))] if title else []
    for onset, figures in metres.items():
        upper, lower = map(int, figures.split("/"))
        signature = mido.MetaMessage("time_signature", numerator=upper, denominator=lower)
        conductor.append((onset, signature))
    for onset, per_minute in tempos.items():
        conductor.append((onset, mido.MetaMessage("set_tempo", tempo=mido.bpm2tempo(per_minute))))
    if key:
        conductor.append((0, mido.MetaMessage("key_signature", key=key)))
    file = mido.MidiFile(ticks_per_beat=TICKS, tracks=[_track(conductor)])
    for index, track in enumerate(tracks):
        channel, program = (index, programs[index]) if programs else (0, 0)
        channel = channels[index] if channels else channel
        events = [(0, mido.MetaMessage("track_name", name=names[index]))] if names else []
        events.append((0, mido.Message("program_change", channel=channel, program=program)))
        given = line(track) if isinstance(track, str) else track
        notes = [item for item in given if not isinstance(item, Event)]
        for onset, message in (item for item in given if isinstance(item, Event)):
            events.append((onset, message if message.is_meta else message.copy(channel=channel)))
        for onset, length, number, _ in notes:
            events.append((onset + length, mido.Message("note_off", channel=channel, note=number)))
        for onset, _, number, velocity in notes:
            strike = mido.Message("note_on", channel=channel, note=number, velocity=velocity)
            events.append((onset, strike))
        file.tracks.append(_track(events))
    buffer = io.BytesIO()
    file.save(file=buffer)
    return buffer.getvalue()


def _track(events):
    track, now = mido.MidiTrack(), 0
    timed = [(max(0, round(onset * TICKS)), message) for onset, message in events]
    for tick, message in sorted(timed, key=lambda event: event[0]):
        track.append(message.copy(time=tick - now))
        now = tick
    return track
