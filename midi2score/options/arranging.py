"""The values of `--transpose`, `--tuning` and `--bars`, as musicians type them."""

import re
from typing import Any, NamedTuple

from midi2score.model.signatures import Key
from midi2score.options import values

WIDEST_INTERVAL = 22  # three octaves
FEWEST_STRINGS, MOST_STRINGS = 4, 8
# The open strings as they sound, from the lowest.
TUNINGS = {
    "standard": "E2 A2 D3 G3 B3 E4",
    "drop-d": "D2 A2 D3 G3 B3 E4",
    "half-step-down": "Eb2 Ab2 Db3 Gb3 Bb3 Eb4",
    "drop-c": "C2 G2 C3 F3 A3 D4",
    "dadgad": "D2 A2 D3 G3 A3 D4",
    "open-d": "D2 A2 D3 F#3 A3 D4",
    "open-e": "E2 B2 E3 G#3 B3 E4",
    "open-g": "D2 G2 D3 G3 B3 D4",
    "seven-string": "B1 E2 A2 D3 G3 B3 E4",
    "bass": "E1 A1 D2 G2",
    "bass-drop-d": "D1 A1 D2 G2",
    "five-string-bass": "B0 E1 A1 D2 G2",
    "ukulele": "G4 C4 E4 A4",
}

Tuning = tuple[int, ...]  # MIDI numbers of the open strings, from the highest

# The fifths from a major or a perfect interval to one of another quality.
_IMPERFECT = {"A": 7, "M": 0, "m": -7, "d": -14}
_PERFECT = {"A": 7, "P": 0, "d": -7}
_QUALITIES = {"maj": "M", "min": "m", "per": "P", "aug": "A", "dim": "d", "p": "P", "a": "A"}


class Interval(NamedTuple):
    fifths: int  # along the line of fifths: a major second up is 2
    semitones: int


class Tonic(NamedTuple):
    """A key named without its mode."""

    fifths: int


Transposition = Interval | Tonic | Key


def transposition(value: object) -> Transposition:
    """An interval up or down, or the key to move to.

    >>> transposition("M2"), transposition("down minor 3rd")
    (Interval(fifths=2, semitones=2), Interval(fifths=3, semitones=-3))
    >>> transposition("Bb"), transposition("G minor")
    (Tonic(fifths=-2), Key(fifths=-2, mode='minor'))
    """
    typed = values.as_typed(value)
    quality = r"(?i:major|minor|perfect|augmented|diminished|maj|min|aug|dim)|[MmPpAad]"
    if match := re.fullmatch(rf"([-+]|up |down )? ?({quality}) ?(\d\d?)(?:st|nd|rd|th)?", typed):
        name = _QUALITIES.get(match[2][:3].lower(), match[2])
        return _interval(name, int(match[3]), -1 if match[1] in ("-", "down ") else 1)
    try:
        key = values.key(typed.removeprefix("to "))
    except ValueError:
        raise ValueError(
            "give an interval such as M2 or -m3 (major second up, minor third down), "
            "or a key such as Bb or 'G minor'"
        ) from None
    if re.fullmatch(r"(?:to )?[A-G](?:[ -]?(?:#|b|sharp|flat|natural))?", typed):
        return Tonic(key.tonic)
    return key


def _interval(quality: str, number: int, direction: int) -> Interval:
    octaves, steps = divmod(number - 1, 7)
    shifts = _PERFECT if steps in (0, 3, 4) else _IMPERFECT
    if quality not in shifts or not 1 <= number <= WIDEST_INTERVAL:
        raise ValueError(
            f"give an interval from 1 to {WIDEST_INTERVAL}: 1, 4, 5 and 8 are P, A or d, "
            "and 2, 3, 6 and 7 are M, m, A or d"
        )
    fifths = (0, 2, 4, -1, 1, 3, 5)[steps] + shifts[quality]
    semitones = 12 * octaves + (0, 2, 4, 5, 7, 9, 11)[steps] + shifts[quality] // 7
    return Interval(direction * fifths, direction * semitones)


def tunings(value: Any) -> tuple[Tuning, ...]:
    """One tuning, or a list of them. Each is a name, or its open strings from the lowest.

    >>> tunings(["Drop D", "B0,E1,A1,D2,G2"])
    ((64, 59, 55, 50, 45, 38), (43, 38, 33, 28, 23))
    """
    if not isinstance(value, list | tuple):
        return (tuning(value),)
    strings = len(value) >= FEWEST_STRINGS
    return (tuning(value),) if strings else tuple(map(tuning, value))


def tuning(value: Any) -> Tuning:
    if isinstance(value, list | tuple):
        value = " ".join(map(str, value))
    typed = values.as_typed(value).lower()
    typed = TUNINGS.get(re.sub("[ _]", "-", typed), typed)
    try:
        strings = [values.pitch(name) for name in re.findall(r"[^,; ]+", typed)]
    except ValueError:
        strings = []
    backwards = strings == sorted(strings, reverse=True)  # a ukulele's need not rise throughout
    if backwards or not FEWEST_STRINGS <= len(strings) <= MOST_STRINGS:
        raise ValueError(
            f"give {FEWEST_STRINGS} to {MOST_STRINGS} open strings from the lowest, as in "
            f"D2,A2,D3,G3,B3,E4, or one of {', '.join(TUNINGS)}"
        )
    return tuple(reversed(strings))


def bar_range(value: Any) -> tuple[int, int | None]:
    """The numbers of the first bar and of the last, which is None for the end.

    >>> bar_range("17-32"), bar_range("17 to 32"), bar_range("9-"), bar_range(5), bar_range((1, 8))
    ((17, 32), (17, 32), (9, None), (5, 5), (1, 8))
    """
    if isinstance(value, range) and value and value.step == 1:
        value = value[0], value[-1]
    if isinstance(value, list | tuple):
        value = "-".join("" if end is None else str(end) for end in value)
    dash = r"-|\N{EN DASH}|\N{EM DASH}|\.\.|:|to"
    match = re.fullmatch(rf"(\d{{0,6}}) ?({dash})? ?(\d{{0,6}})", values.as_typed(value).lower())
    if match and (match[1] or match[3]) and (match[2] or not match[3]):
        first, last = int(match[1] or 0), match[3] if match[2] else match[1]
        if not last or first <= int(last):
            return first, int(last) if last else None
    raise ValueError("give the first bar and the last, such as 17-32, or 17- to the end")
