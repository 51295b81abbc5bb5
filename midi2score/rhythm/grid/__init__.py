"""Bars, tempo marks and written onsets from the file's own grid."""

from midi2score.rhythm.grid.delays import without_delays
from midi2score.rhythm.grid.sequenced import sequenced_rhythm

__all__ = ["sequenced_rhythm", "without_delays"]
