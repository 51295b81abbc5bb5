"""LilyPond source that a person can read and edit: a bar to a line, with bar checks."""

from midi2score.writers.lilypond.document import to_lilypond

__all__ = ["to_lilypond"]
