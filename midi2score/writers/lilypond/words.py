"""LilyPond's words for text, durations and pitches."""

from fractions import Fraction
from functools import cache

from midi2score.engraving.metre import VALUES
from midi2score.model.signatures import QUARTER

WHOLE = 4 * QUARTER

_SUFFIXES = {-2: "eses", -1: "es", 0: "", 1: "is", 2: "isis"}


def quoted(text: str) -> str:
    r"""Text as a string, in which nothing is a command. All of a user's text goes through here.

    >>> print(quoted('a "#(b)" \\c'))
    "a \"#(b)\" \\c"
    """
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'


@cache
def duration(ticks: int) -> str:
    """Any length of time, scaled where no note has it.

    >>> duration(3 * QUARTER), duration(5 * QUARTER), duration(QUARTER // 3)
    ('2.', '4*5', '4*1/3')
    """
    if ticks not in VALUES:
        return f"4*{Fraction(ticks, QUARTER)}"
    value, dots = VALUES[ticks]
    return ("\\breve" if value > WHOLE else str(WHOLE // value)) + "." * dots


@cache
def pitch_name(letter: str, alter: int, octave: int = 3) -> str:
    """A note in LilyPond's own, Dutch, names. The octave below middle C has no mark.

    >>> pitch_name("E", -1, 5), pitch_name("F", 1, 2)
    ("ees''", 'fis,')
    """
    return letter.lower() + _SUFFIXES[alter] + "'" * (octave - 3) + "," * (3 - octave)
