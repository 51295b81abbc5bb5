"""Where and when each thing in a MusicXML score happens."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any


def with_staves(score: Any) -> Iterator[tuple[Any, range]]:
    """Each part, and the numbers of its staves, from 1 through the whole score."""
    first = 1
    for part in score.iter("part"):
        staves = range(first, first + int(part.findtext("measure/attributes/staves", 1)))
        yield part, staves
        first = staves.stop


def timed(part: Any) -> Iterator[tuple[Fraction, int, Any]]:
    """Each note, direction and chord symbol, after its time.

    That is given in quarters from the start, and in the file's divisions from the barline.
    """
    divisions, barline = 1, Fraction(0)
    for measure in part.iter("measure"):
        now = onset = furthest = 0
        for element in measure:
            if element.tag == "attributes":
                divisions = int(element.findtext("divisions", divisions))
            elif element.tag in ("direction", "harmony"):
                place = now + int(element.findtext("offset", 0))
                yield barline + Fraction(place, divisions), place, element
            elif element.find("chord") is None:
                length = int(element.findtext("duration", 0))
                onset, now = now, now - length if element.tag == "backup" else now + length
                furthest = max(furthest, now)
            if element.tag == "note":
                yield barline + Fraction(onset, divisions), onset, element
        barline += Fraction(furthest, divisions)
