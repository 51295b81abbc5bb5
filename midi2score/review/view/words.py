"""Names and values in a musician's words."""

import re
from fractions import Fraction
from functools import cache

from midi2score.model.signatures import QUARTER

_ACCIDENTALS = {-2: "♭♭", -1: "♭", 0: "", 1: "♯", 2: "♯♯"}
_PLAIN = ("whole", "half", "quarter", "eighth", "16th", "32nd", "64th", "128th")
_SORTS = {
    "": Fraction(1),
    "dotted ": Fraction(3, 2),
    "double-dotted ": Fraction(7, 4),
    "triplet ": Fraction(2, 3),
    "quintuplet ": Fraction(4, 5),
}
_VALUES = {
    share / 2**halvings: f"{sort}{plain} note"
    for sort, share in _SORTS.items()
    for halvings, plain in enumerate(_PLAIN)
}


@cache
def written_name(step: int, alter: int) -> str:
    """
    >>> written_name(28, 0), written_name(34, -1)
    ('C4', 'B♭4')
    """
    return f"{'CDEFGAB'[step % 7]}{_ACCIDENTALS.get(alter, '')}{step // 7}"


@cache
def value_name(ticks: int) -> str:
    """
    >>> [value_name(QUARTER * sixths // 6) for sixths in (9, 2, 15, 0)]
    ['dotted quarter note', 'triplet eighth note', '2.5 quarter notes long', 'grace note']
    """
    if not ticks:
        return "grace note"
    return _VALUES.get(Fraction(ticks, 4 * QUARTER), f"{ticks / QUARTER:.3g} quarter notes long")


def plainly(line: str) -> str:
    """With signs for the sharps and flats of keys and names.

    >>> plainly("Bar 3 stays in Bb major, not F##")
    'Bar 3 stays in B♭ major, not F♯♯'
    """
    signs = str.maketrans("#b", "♯♭")
    return re.sub(r"(?<=\b[A-G])(#+|b+\b)", lambda found: found[0].translate(signs), line)
