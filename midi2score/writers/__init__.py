"""Print a score: one builder makes a music21 Score, and each format is written from that."""

from midi2score.writers.builder import build_score
from midi2score.writers.lilypond import to_lilypond
from midi2score.writers.musicxml import to_musicxml, to_mxl

__all__ = ["build_score", "to_lilypond", "to_musicxml", "to_mxl"]
