"""Values as musicians type them.

Each parser takes text or the natural Python value. Its ValueError says what is legal.
"""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

from midi2score.model.signatures import QUARTER, Key, Metre

Value = TypeVar("Value")

WHOLE = 4 * QUARTER
MOST_TRACKS = 65535  # a MIDI header counts its tracks in 16 bits
SLOWEST, FASTEST = 10, 600  # beats a minute; a judgement, well outside a metronome's range
LONGEST_BAR = 64  # the upper figure of a time signature

NOTE_VALUES = {"halved": 0.5, "file": 1.0, "doubled": 2.0}

_SIGNS = str.maketrans(
    {"♯": "#", "♭": "b", "♮": "", "𝄪": "##", "𝄫": "bb", "⁄": "/", "–": "-", "−": "-"}
)
NOTE_NAME = r"([a-g])(?:[ -]?(##|#|bb|b|sharp|flat|natural))?"
_SHARPS = {None: 0, "natural": 0, "#": 1, "sharp": 1, "##": 2, "b": -1, "flat": -1, "bb": -2}
_PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_BAR = r"(?i)(?:^|[,; ]+)(?:(?:bar|measure|m\.) ?)?(-?\d+) ?: ?"
_NUMBER = r"\d{1,6}(?:[.,]\d{1,20})?"
_VALUE_NAMES = {
    **dict.fromkeys(["whole", "semibreve"], 1),
    **dict.fromkeys(["half", "minim"], 2),
    **dict.fromkeys(["quarter", "crotchet", "♩"], 4),
    **dict.fromkeys(["eighth", "8th", "quaver", "♪"], 8),
    **dict.fromkeys(["sixteenth", "16th", "semiquaver"], 16),
    **dict.fromkeys(["thirty-second", "32nd", "demisemiquaver"], 32),
    **dict.fromkeys(["sixty-fourth", "64th", "hemidemisemiquaver"], 64),
    "128th": 128,
}
_TUPLETS = {
    "duplet": 2,
    "triplet": 3,
    "quadruplet": 4,
    "quintuplet": 5,
    "sextuplet": 6,
    "septuplet": 7,
    "nonuplet": 9,
}
_SWITCHES = {
    **dict.fromkeys(["on", "yes", "true", "1"], True),
    **dict.fromkeys(["off", "no", "false", "0"], False),
}


def as_typed(value: object) -> str:
    """The value as text, with plain signs and single spaces."""
    return " ".join(unicodedata.normalize("NFKC", str(value)).translate(_SIGNS).split())


def _plain(value: object) -> str:
    return as_typed(value).lower()


def _items(value: Any) -> list[str]:
    """The members of a collection, or of a list typed with commas or spaces."""
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        value = ",".join(map(str, value))
    return re.findall(r"[^,; ]+", re.sub(r" ?- ?", "-", _plain(value)))


def _number(typed: str) -> Fraction | None:
    return Fraction(typed.replace(",", ".")) if re.fullmatch(_NUMBER, typed) else None


def whole_number(value: object, lowest: int, highest: int, legal: str) -> int:
    typed = _plain(value)
    if not (re.fullmatch(r"\d{1,10}", typed) and lowest <= int(typed) <= highest):
        raise ValueError(legal)
    return int(typed)


def note_value(typed: str) -> Fraction | None:
    """Ticks in a value given as a fraction of a whole note, or by name."""
    if match := re.fullmatch(r"(\d{1,3}) ?/ ?([1-9]\d{0,2})", typed):
        return Fraction(WHOLE * int(match[1]), int(match[2]))
    match = re.fullmatch(r"(dotted[ -])?(.+?)s?(?:[ -]notes?)?(\.)?", typed)
    if not match or match[2] not in _VALUE_NAMES:
        return None
    return Fraction(WHOLE, _VALUE_NAMES[match[2]]) * (Fraction(3, 2) if match[1] or match[3] else 1)


def fraction_of_whole(ticks: int) -> str:
    """
    >>> fraction_of_whole(WHOLE), fraction_of_whole(WHOLE // 12)
    ('1/1', '1/12')
    """
    return "{}/{}".format(*Fraction(ticks, WHOLE).as_integer_ratio())


def by_bar(value: Any, parse: Callable[[Any], Value]) -> dict[int, Value]:
    """Values by the bar from which each holds. One with no bar, or in the pickup, is at bar 1.

    They come as a mapping, or as texts that may start with a bar's number and a colon.

    >>> by_bar("96, bar 17: 60", tempo) == by_bar({0: 96, 17: 60}, tempo) == {1: 96, 17: 60}
    True
    """
    if isinstance(value, Mapping):
        pairs = list(value.items())
    elif _is_repeated(value) and not (parse is metre and "".join(value).isdecimal()):  # ("6", "8")
        pairs = [pair for text in value for pair in _bars_and_values(text)]
    else:
        pairs = _bars_and_values(value)
    legal = "before the colon, give a bar's number as it is printed, such as 17"
    return {max(whole_number(bar, 0, 999_999, legal), 1): parse(given) for bar, given in pairs}


def _is_repeated(value: object) -> bool:
    """Whether it is what a flag that may be repeated gives: one or more texts."""
    return isinstance(value, list | tuple) and {type(text) for text in value} == {str}


def _bars_and_values(value: object) -> list[tuple[Any, Any]]:
    if not isinstance(value, str):
        return [(1, value)]
    first, *rest = re.split(_BAR, as_typed(value))
    opening = [(1, first)] if first or not rest else []
    return [*opening, *zip(rest[::2], rest[1::2], strict=True)]


def fifths_of(letter: str, sign: str | None) -> int:
    """The place on the line of fifths of what `NOTE_NAME` has matched."""
    return "fcgdaeb".index(letter.lower()) - 1 + 7 * _SHARPS[sign and sign.lower()]


def key(value: object) -> Key:
    """A key by name, or a major key by its signature. A small letter alone means minor.

    >>> [str(key(name)) for name in ["Bb", "B♭ major", "f# minor", "Em", "g", "3 flats"]]
    ['Bb major', 'Bb major', 'F# minor', 'E minor', 'G minor', 'Eb major']
    """
    typed = as_typed(value)
    if match := re.fullmatch(r"([0-7]) ?(#|b|sharp|flat)s?", typed.lower()):
        return Key(int(match[1]) * _SHARPS[match[2]])
    match = re.fullmatch(rf"{NOTE_NAME}[ _:-]?(major|maj|minor|min|m)?\.?", typed, re.IGNORECASE)
    if not match:
        raise ValueError("give a key such as Bb, 'F# minor', Em or '3 flats'")
    letter, sign, mode = match.groups()
    minor = (mode == "m" or mode.lower().startswith("min")) if mode else letter.islower()
    tonic = fifths_of(letter, sign)
    found = Key(tonic - 3, "minor") if minor else Key(tonic)
    if abs(found.fifths) > 7:
        usual = Key((found.fifths + 6) % 12 - 6, found.mode)
        raise ValueError(f"{found} needs more than seven sharps or flats; use '{usual}'")
    return found


def metre(value: object) -> Metre:
    """A time signature.

    >>> [str(metre(name)) for name in ["6/8", "C", "cut time", (3, 4)]]
    ['6/8', '4/4', '2/2', '3/4']
    """
    typed = _plain("/".join(map(str, value)) if isinstance(value, tuple | list) else value)
    if typed in ("c", "common", "common time", "𝄴"):
        return Metre(4, 4)
    if typed in ("c|", "¢", "cut", "cut time", "alla breve", "𝄵"):
        return Metre(2, 2)
    match = re.fullmatch(r"(\d{1,2}) ?/ ?(1|2|4|8|16|32|64)", typed)
    if not match or not 1 <= int(match[1]) <= LONGEST_BAR:
        raise ValueError(
            f"give a time signature such as 3/4 or 6/8: 1 to {LONGEST_BAR} "
            "over 1, 2, 4, 8, 16, 32 or 64"
        )
    return Metre(int(match[1]), int(match[2]))


def tempo(value: object) -> float:
    """Beats a minute.

    >>> tempo("92.5 bpm")
    92.5
    """
    number = _number(_plain(value).removesuffix("bpm").strip())
    if number is None or not SLOWEST <= number <= FASTEST:
        raise ValueError(
            f"give a number of beats a minute from {SLOWEST} to {FASTEST}, such as 96 "
            "(the beat of 6/8 is a dotted quarter)"
        )
    return float(number)


def pickup(value: object) -> int:
    """Ticks before the first full bar. A plain number counts quarter notes.

    >>> [pickup(length) / QUARTER for length in ["1/4", "3/8", "eighth", "2", 0.5, "none"]]
    [1.0, 1.5, 0.5, 2.0, 0.5, 0.0]
    """
    typed = _plain(value)
    if typed in ("none", "no", "off", "false"):
        return 0
    quarters = _number(typed)
    ticks = note_value(typed) if quarters is None else quarters * QUARTER
    # From 8 up, a plain number is surely a note value, as in LilyPond's `\partial 8`.
    if ticks is None or ticks.denominator != 1 or ticks >= 8 * QUARTER:
        raise ValueError(
            "give a length such as 1/4, 3/8 or eighth, a number of quarter notes below 8, or none"
        )
    return int(ticks)


def bars_and_beats(value: Any) -> tuple[tuple[int, float], ...]:
    """Places in a score, in the order given. Beats are counted from 1.

    >>> bars_and_beats(["9:3", "bar 12: 2.5"]) == bars_and_beats([(9, 3), (12, 2.5)])
    True
    """
    legal = "give a bar's number and a beat of it, such as 9:3 or 9:2.5"
    places = []
    for item in value if isinstance(value, list) or _is_repeated(value) else [value]:
        typed = ":".join(map(str, item)) if isinstance(item, tuple | list) else item
        first, *rest = re.split(_BAR, as_typed(typed))
        if first or not rest:
            raise ValueError(legal)
        for bar, after in zip(rest[::2], rest[1::2], strict=True):
            if (beat := _number(after)) is None or beat < 1:
                raise ValueError(legal)
            places.append((whole_number(bar, 0, 999_999, legal), float(beat)))
    return tuple(places)


def first_bar(value: object) -> int | str:
    legal = "give a bar's number from 1 up, or file for the number that the bar has in the file"
    return "file" if _plain(value) in ("file", "daw") else whole_number(value, 1, 99_999, legal)


def grid(value: object) -> int:
    """Ticks in the shortest plain value.

    >>> {QUARTER // grid(name) for name in [16, "1/16", "16th", "semiquavers"]}
    {4}
    """
    typed = _plain(value)
    ticks = note_value(f"1/{typed}" if typed.isdecimal() else typed)
    if ticks is None or ticks not in [WHOLE >> halvings for halvings in range(2, 8)]:
        raise ValueError("give the shortest value as 4, 8, 16, 32, 64 or 128, or as in 1/16")
    return int(ticks)


def note_values(value: object) -> float:
    """The factor from the file's values to the written ones."""
    return NOTE_VALUES[choice(*NOTE_VALUES)(value)]


def tuplets(value: object) -> frozenset[int]:
    """The tuplets allowed.

    >>> [sorted(tuplets(names)) for names in ["3,5", "triplets", [3, 6], "none"]]
    [[3, 5], [3], [3, 6], []]
    """
    items = _items(value)
    if items in ([], ["none"], ["no"], ["off"], ["false"], ["0"]):
        return frozenset()
    if items == ["all"]:
        return frozenset(_TUPLETS.values())
    known = _TUPLETS | {str(count): count for count in _TUPLETS.values()}
    try:
        return frozenset(known[item.removesuffix("s")] for item in items)
    except KeyError:
        raise ValueError("give any of 2, 3, 4, 5, 6, 7 and 9, as in 3,6; or none, or all") from None


def pitch(value: object) -> int:
    """A MIDI number, given as itself or as a name. Middle C is C4.

    >>> [pitch(name) for name in ["C4", "f#3", "B♭3", "middle C", 55]]
    [60, 54, 58, 60, 55]
    """
    typed = _plain(value).replace("middle c", "c4")
    if match := re.fullmatch(rf"{NOTE_NAME} ?(-1|\d)", typed):
        natural = "c d ef g a b".index(match[1]) + 12 * (int(match[3]) + 1)
        typed = str(natural + _SHARPS[match[2]])
    legal = "give a note such as C4 (middle C) or F#3, or a MIDI number from 0 to 127"
    return whole_number(typed, 0, 127, legal)


def pitch_name(number: int) -> str:
    """
    >>> pitch_name(60), pitch_name(10)
    ('C4', 'Bb-1')
    """
    return f"{_PITCH_NAMES[number % 12]}{number // 12 - 1}"


def voices(value: object) -> int:
    return whole_number(value, 1, 4, "give 1, 2, 3 or 4 voices to a staff")


def track(value: object) -> int:
    legal = "give a track number from 1 up, as 'midi2score info' lists them"
    return whole_number(value, 1, MOST_TRACKS, legal)


def tracks(value: object) -> frozenset[int]:
    """Track numbers, counted from 1.

    >>> sorted(tracks("1, 3-5"))
    [1, 3, 4, 5]
    """
    legal = "give track numbers from 1 up, as in 2 or 1,3-5; 'midi2score info' lists them"
    chosen: set[int] = set()
    for item in _items(value) or [""]:
        first, dash, last = item.partition("-")
        lowest = whole_number(first, 1, MOST_TRACKS, legal)
        highest = whole_number(last, lowest, MOST_TRACKS, legal) if dash else lowest
        chosen.update(range(lowest, highest + 1))
    return frozenset(chosen)


def kinds(*names: str) -> Callable[[object], frozenset[str]]:
    """A parser for any of the names, or all, or none.

    >>> sorted(kinds("overtones", "unisons")("Unison"))
    ['unisons']
    """

    def parse(value: object) -> frozenset[str]:
        items = _items(value)
        if items in (["all"], ["true"]):
            return frozenset(names)
        if items in (["none"], ["false"]):
            return frozenset()
        known = {name.removesuffix(end): name for name in names for end in ("", "s", "es")}
        known |= {name.replace("-", ""): name for name in names}
        if not known.keys() >= set(items):
            raise ValueError(f"give any of {', '.join(names)}, with commas between; or all")
        return frozenset(known[item] for item in items)

    return parse


def choice(*names: str) -> Callable[[object], str]:
    """A parser for one of the names, in any letter case."""

    def parse(value: object) -> str:
        if _plain(value) not in names:
            raise ValueError(f"give {', '.join(names[:-1])} or {names[-1]}")
        return _plain(value)

    return parse


def choir(value: object) -> str | None:
    layout = choice("closed", "open", "auto")(value)
    return None if layout == "auto" else layout


def switch(value: object) -> bool:
    if _plain(value) not in _SWITCHES:
        raise ValueError("give True or False, or yes or no")
    return _SWITCHES[_plain(value)]


def swing(value: object) -> str:
    if _plain(value) in _SWITCHES:
        return "on" if switch(value) else "off"
    return choice("auto", "on", "off")(value)


def text(value: object) -> str:
    """Text for the page. Undecoded bytes of an argument or file name are read as Windows-1252."""
    if not isinstance(value, str):
        raise ValueError("give text")
    return re.sub(
        "[\ud800-\udfff]",
        lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"),
        value,
    )


def encoding(value: object) -> str:
    try:
        "a".encode(str(value)).decode(str(value), "replace")
    except (LookupError, ValueError):
        raise ValueError(
            "give a text encoding such as utf-8, latin-1, windows-1252 or shift-jis"
        ) from None
    return str(value)


def speller(value: str) -> tuple[str, dict[str, Any]]:
    """A speller's name, and any options that follow it after a colon.

    >>> speller("ps13:kpre=20,kpost=5"), speller("learned")
    (('ps13', {'kpre': '20', 'kpost': '5'}), ('learned', {}))
    """
    name, _, own = value.partition(":")
    return name.strip(), settings([text for text in own.split(",") if text.strip()])


def settings(value: Any) -> dict[str, Any]:
    """A speller's options: a mapping, or NAME=VALUE texts.

    >>> settings(["k-pre=10", "k_post = 42"])
    {'k_pre': '10', 'k_post': '42'}
    """
    if isinstance(value, Mapping):
        return dict(value)
    pairs = {}
    for item in value if isinstance(value, list | tuple) else [value]:
        name, equals, setting = str(item).partition("=")
        if not (equals and name.strip()):
            raise ValueError("give NAME=VALUE; 'midi2score spellers' lists the names")
        pairs[name.strip().replace("-", "_")] = setting.strip()
    return pairs
