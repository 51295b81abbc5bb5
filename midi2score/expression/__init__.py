"""What stands around the notes: pedal marks, dynamics, rehearsal marks and lyrics."""

from midi2score.expression.lyrics import place_lyrics
from midi2score.expression.marks import dynamics, pedal_marks, rehearsal_marks

__all__ = ["dynamics", "pedal_marks", "place_lyrics", "rehearsal_marks"]
