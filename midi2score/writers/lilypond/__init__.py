"""LilyPond source that a person can read and edit."""

from music21 import stream


def to_lilypond(score: stream.Score) -> bytes:
    raise NotImplementedError
