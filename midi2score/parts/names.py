"""What a track's name says: nothing, a hand, a singer or an instrument."""

import re
from collections.abc import Sequence

from midi2score.parts.instruments import DRUMS, NAMES

HAND = re.compile(r"\b(right|left|upper|lower|treble|[rl]\.?h)\b", re.IGNORECASE)
TENOR_VOICE = re.compile(r"(t|ten|tenor[ei]?|tenors)\W*[\dIV]*", re.IGNORECASE)
LONGEST_NAME = 32  # a longer track name is a remark
VOICE, BASS_GUITAR = 52, 33

_NO_NAME = re.compile(
    r"(?:[\W\d_]|midi|track|trk|ch(?:an(?:nel)?)?|part|staff|inst(?:rument)?|new|untitled|unnamed"
    r"|spur|piste|pista|traccia)*",
    re.IGNORECASE,
)
_CHORISTER = r"sopran\w*|altos?|tenor\w*|baritones?"
# The first pattern that begins a word of the name gives the program.
_PROGRAMS = {
    "piano|keys|keyboard": 0,
    "steel drum": 114,
    r"drum|percussion|kit\b": DRUMS,
    "soprano? sax": 64,
    "tenor sax": 66,
    r"bari\w* sax": 67,
    "sax": 65,
    "english horn|cor anglais": 69,
    "violoncell|cell[oi]": 42,
    "double bass|contrabass(?!oon)|kontrabass": 43,
    "bass guitar|electric bass|synth bass": BASS_GUITAR,
    "guitar": 27,
    "violin": 40,
    "viola": 41,
    "strings": 48,
    "piccolo": 72,
    "flute": 73,
    "recorder": 74,
    "oboe": 68,
    "clarinet": 71,
    "bassoon": 70,
    "trumpet": 56,
    "trombone": 57,
    "tuba": 58,
    r"horn\b": 60,
    "harpsichord": 6,
    r"harp\b": 46,
    "organ": 19,
    "timpani": 47,
    "marimba": 12,
    "vibraphone": 11,
    f"vocal|choir|voice$|(?:{_CHORISTER})\\W*\\d*$": VOICE,
}


def label(name: str) -> str:
    """The track's name if it is fit to stand before a staff.

    >>> label("MIDI Ch. 4"), label("Lead")
    ('', 'Lead')
    """
    return "" if len(name) > LONGEST_NAME or _NO_NAME.fullmatch(name) else name


def named_programs(names: Sequence[str]) -> list[int | None]:
    """The program that each track's name asks for.

    >>> named_programs(["2nd Violins"]), named_programs(["Tenor", "Bass"])
    ([40], [52, 52])
    """
    choir = any(re.fullmatch(rf"(?:{_CHORISTER})\W*\d*", name, re.IGNORECASE) for name in names)
    bass = VOICE if choir else BASS_GUITAR if len(names) > 2 else None  # one of two is a left hand
    return [_named_program(name, bass) for name in names]


def _named_program(name: str, bass: int | None) -> int | None:
    if re.fullmatch(r"bass(?:es|o)?\W*\d*", name, re.IGNORECASE):
        return bass
    found = (p for words, p in _PROGRAMS.items() if re.search(rf"\b(?:{words})", name, re.I))
    return next(found, None)


def names_instrument(name: str, program: int) -> bool:
    """Whether a name holds the start of any word of the program's own name."""
    words = NAMES[program].partition(" in ")[0].lower().split()
    return any(word[:3] in name.lower() for word in words)


def name_hands(upper: str, lower: str) -> bool:
    return bool(HAND.search(upper) and (HAND.search(lower) or lower.lower() == "bass"))


def alike(upper: str, lower: str) -> bool:
    """Whether two names differ in numbers and punctuation alone."""
    return re.sub(r"[\W\d]", "", upper) == re.sub(r"[\W\d]", "", lower)
