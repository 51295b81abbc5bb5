"""The parts of music written inline."""

import mido

from midi2score import pipeline
from midi2score.midi import read
from midi2score.options.parsing import make_options
from midi2score.parts import find_parts
from tests.music import Event, Note

TUNE = "C5:1 D5:1/2 E5 G5:1 E5 | A5:3/2 G5:1/2 F5:1 D5 | E5:1/2 C5 B4 D5 C5:2 | " * 3
BASS = "C2:1 G2 E2 G2 | F2 A2 D2 F2 | G2 G1 C2:2 | " * 3


def found(data, **options):
    return find_parts(read(data), make_options(**options))


def parts(data, **options):
    return found(data, **options)[0]


def names(data, **options):
    return [part.instrument.name for part in parts(data, **options)]


def moved(notes, semitones):
    return [note._replace(pitch=note.pitch + semitones) for note in notes]


def on(channel, items, program=None):
    """A program, and notes and events, as messages on a channel."""
    events = [] if program is None else [(0, 0, mido.Message("program_change", program=program))]
    for item in items:
        if isinstance(item, Note):
            strike = mido.Message("note_on", note=item.pitch, velocity=item.velocity)
            end = item.onset + item.length, 0 if item.length else 3, strike.copy(velocity=0)
            events += [(item.onset, 2, strike), end]
        else:
            events.append((item.onset, 1, item.message))
    return [(*when, m if m.is_meta else m.copy(channel=channel)) for *when, m in events]


def named(name):
    return [(0, 0, mido.MetaMessage("track_name", name=name.encode().decode("latin-1")))]


def tracks(*events):
    """A file of these tracks, after an empty one, with nothing that they do not say."""
    file = mido.MidiFile(ticks_per_beat=480, tracks=[mido.MidiTrack()])
    for own in events:
        track, now = file.add_track(), 0
        timed = [(round(480 * onset), order, message) for onset, order, message in own]
        for tick, _, message in sorted(timed, key=lambda event: event[:2]):
            track.append(message.copy(time=tick - now))
            now = tick
    return file


def meta(kind, **values):
    return Event(0, mido.MetaMessage(kind, **values))


def scored(data, **options):
    """The transcription and the warnings."""
    result = pipeline.run(data, make_options(**options))
    return result.transcription, result.warnings


def pitches(part, **columns):
    """Those of a written part's notes that have these values, such as `voice=1`."""
    notes = part.notes
    rows = range(len(notes))
    return [
        int(notes.pitch[row])
        for row in rows
        if all(getattr(notes, name)[row] == value for name, value in columns.items())
    ]
