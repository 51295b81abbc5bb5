"""From tracks and channels to the parts of a score."""

from midi2score.parts.finding import find_parts, other_parts

__all__ = ["find_parts", "other_parts"]
