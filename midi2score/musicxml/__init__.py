"""Read MusicXML scores, for the comparison of spellers, for training and for the benchmarks.

Nothing here uses music21, so it can judge what the writers make.
"""

from midi2score.musicxml.file import SUFFIXES, parse
from midi2score.musicxml.notation import Harmony, Measure, NotatedNote, Notation, Ticks
from midi2score.musicxml.reader import read, to_ticks

__all__ = [
    "SUFFIXES",
    "Harmony",
    "Measure",
    "NotatedNote",
    "Notation",
    "Ticks",
    "parse",
    "read",
    "to_ticks",
]
