"""A score with tuplets of 11 or 13 is counted in divisions of its own, and not in ticks."""

import re
from fractions import Fraction
from math import gcd, lcm

from midi2score.model.score import ROUNDED_TUPLETS, SHORTEST

_TIME = re.compile(rb"(<duration>|<divisions>)([\d/]+)")


def in_whole_divisions(musicxml: bytes) -> bytes:
    """The document as it is, unless a duration is a fraction.

    It then gets the fewest divisions in which all of its times, and a 128th, are whole.
    """
    if not any(b"/%d</duration>" % count in musicxml for count in ROUNDED_TUPLETS):
        return musicxml
    times = {text: Fraction(text.decode()) for _, text in set(_TIME.findall(musicxml))}
    division = Fraction(
        gcd(SHORTEST, *(time.numerator for time in times.values())),
        lcm(*(time.denominator for time in times.values())),
    )
    counts = {text: b"%d" % (time // division) for text, time in times.items()}
    return _TIME.sub(lambda found: found[1] + counts[found[2]], musicxml)
