"""What stands around the notes: pedal marks, dynamics, words, rehearsal marks and lyrics."""

from midi2score.marks.lyrics import as_sung, place_lyrics
from midi2score.marks.marks import dynamics, pedal_marks, rehearsal_marks, techniques

__all__ = ["as_sung", "dynamics", "pedal_marks", "place_lyrics", "rehearsal_marks", "techniques"]
