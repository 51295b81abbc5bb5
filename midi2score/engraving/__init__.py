"""From a transcription to a score: ties, rests, tuplets, beams, stems, clefs and accidentals."""

from midi2score.engraving.engraver import engrave, engrave_parts
from midi2score.engraving.writable import make_writable
from midi2score.model.score import Score

__all__ = ["Score", "engrave", "engrave_parts", "make_writable"]
