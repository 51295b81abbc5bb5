"""Run the key and spelling stages alone, on a few bars."""

from types import SimpleNamespace

import numpy as np

from midi2score.keys import find_keys
from midi2score.model.performance import KeyEvent
from midi2score.model.rhythm import Clock, Rhythm
from midi2score.model.signatures import QUARTER, Bar, Metre
from midi2score.model.transcription import VoicedNotes
from midi2score.options import Options
from midi2score.spelling import Name
from midi2score.spelling.correcting import correct_names
from midi2score.spelling.naming import name_notes
from tests.music import line

MAJOR = "C3+E4+G4+C5:1 D5 F3+A4+F5 E5 | G3+B4+D5 G2+F4+B4 C3+E4+C5:2 | "
MINOR = "A2+C4+E4+A4:1 B4 D3+F4+D5 C5 | E3+G#4+B4 E2+D4+G#4 A2+C4+A4:2 | "
CHROMATIC = "C3+E4+C5:1 C#5 F3+A4+D5 F5 | G3+B4+D5 G2+F4+B4 C3+E4+C5:2 | "
POP = (
    "C2+E4:1/2 G2 C3+G4 E3 G3+E4 E3+D4 C3+C4 G2 | G1+D4 D2 G2+G4 B2 D3+D4 B2 G2+B3 D2 | "
    "A1+C4 E2 A2+E4 C3 E3+A4 C3+G4 A2+E4 E2 | F1+F4 C2 F2+E4 A2 G1+D4 D2 G2+B3 B2 | "
)


def written(notes, naming):
    return {str(Name(n.pitch, f)) for n, f in zip(notes, naming.fifths[0].tolist(), strict=True)}


def music(text, semitones=0, start=0):
    return [note._replace(pitch=note.pitch + semitones) for note in line(text, start=start)]


def name(notes, stated=(), drums=False, program=0, **options):
    """Run both stages on one part in 4/4, at a quarter note a second."""
    pitch = np.array([note.pitch for note in notes])
    onset = np.array([int(note.onset * QUARTER) for note in notes])
    value = np.array([int(note.length * QUARTER) for note in notes])
    voiced = VoicedNotes(pitch, np.arange(len(notes)), onset, value, *[0 * pitch] * 4)
    starts = range(0, (onset + value).max(), 4 * QUARTER)
    bars = tuple(Bar(start, 4 * QUARTER, Metre(4, 4)) for start in starts)
    rhythm = Rhythm("sequenced", bars, Clock(np.array([0.0, 1]), np.array([0.0, QUARTER])), ())
    instrument = SimpleNamespace(drums=drums, program=program)
    part = SimpleNamespace(instrument=instrument, notes=SimpleNamespace(id=np.arange(len(notes))))
    performance = SimpleNamespace(keys=tuple(KeyEvent(*event) for event in stated))
    chosen = Options(**options)
    keys = find_keys([part], [voiced], rhythm, performance, chosen)
    naming = name_notes([voiced], keys, chosen)
    if said := chosen.corrections.names:  # with all the names that follow from them
        rows = keys.notes.rows
        own = {row: said[note] for row, note in enumerate(rows.tolist()) if note in said}
        fifths, sure = naming.fifths[0], 1 - naming.doubts[0]
        fifths[rows] = correct_names(fifths[rows], sure[rows], keys.notes, own)
    return SimpleNamespace(keys=keys.changes, stage=keys, **vars(keys), **vars(naming))
