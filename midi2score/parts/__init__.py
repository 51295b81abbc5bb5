"""From tracks and channels to the parts of a score."""

from midi2score.parts.parts import find_parts

__all__ = ["find_parts"]
