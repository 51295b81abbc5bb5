"""Staves, written values and voices for a pitched part."""

from midi2score.voices.part import voice_part

__all__ = ["voice_part"]
