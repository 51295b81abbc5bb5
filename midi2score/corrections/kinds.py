"""The kinds of correction, between the words that a user reads and the tables that stages read."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from midi2score.errors import OptionError
from midi2score.model.corrections import Corrections
from midi2score.options import values

HANDS = ("right", "left")  # by staff
LONGEST_VALUE = 16 * values.WHOLE


class Correction(NamedTuple):
    """One thing that is said of one played note, in the words of the file."""

    note: int  # its id
    kind: str  # one of `KINDS`
    value: str = ""

    @classmethod
    def checked(cls, note: int, kind: str, value: str = "") -> "Correction":
        """The correction in its usual words. Raises OptionError.

        >>> Correction.checked(7, "Value", "dotted quarter")
        Correction(note=7, kind='value', value='3/8')
        """
        kind = values.as_typed(kind).lower()
        kind = OTHER_WORDS.get(kind, kind)
        if kind not in KINDS:
            raise OptionError(f"there is no correction {kind[:40]!r}: give {', '.join(KINDS)}")
        if not 0 <= note < 2**63:
            raise OptionError("a correction must name a note of the file")
        try:
            return cls(note, kind, KINDS[kind].show(KINDS[kind].parse(value)))
        except ValueError as error:
            raise OptionError(f"{kind} {value[:40]!r}: {error}") from None

    @property
    def subject(self) -> tuple[int, str]:
        """Of two corrections with one subject, only the later can hold."""
        return self.note, self.kind.removeprefix("no-")

    @property
    def words(self) -> str:
        return f"{self.kind} {self.value}".rstrip()


def name_of(fifths: int) -> str:
    """
    >>> name_of(6), name_of(-9)
    ('F#', 'Bbb')
    """
    sharps, letter = divmod(fifths + 1, 7)
    return f"{'FCGDAEB'[letter]}{'#' * sharps}{'b' * -sharps}"


def _nothing(typed: str) -> bool:
    if typed.strip():
        raise ValueError("nothing may follow it")
    return True


def _hand(typed: str) -> int:
    return HANDS.index(values.choice(*HANDS)(typed))


def _value(typed: str) -> int:
    typed = values.as_typed(typed).lower()
    ticks = values.note_value("1/1" if typed == "1" else typed)
    if not ticks or ticks.denominator != 1 or ticks > LONGEST_VALUE:
        raise ValueError("give a value such as 1/4, 3/8, 1/12 or 'dotted half', up to 16/1")
    return int(ticks)


def _name(typed: str) -> int:
    match = re.fullmatch(values.NOTE_NAME, values.as_typed(typed).lower())
    if not match:
        raise ValueError("give a name such as F#, Gb or C##, without an octave")
    return values.fifths_of(match[1], match[2])


class Kind(NamedTuple):
    table: str  # the field of `Corrections`
    parse: Callable[[str], Any]  # its ValueError says what would be legal
    show: Callable[[Any], str]


KINDS: Mapping[str, Kind] = {
    "bar": Kind("barlines", _nothing, lambda _: ""),
    "no-bar": Kind("non_barlines", _nothing, lambda _: ""),
    "metre": Kind("metres", values.metre, str),
    "key": Kind("keys", values.key, str),
    "hand": Kind("hands", _hand, HANDS.__getitem__),
    "name": Kind("names", _name, name_of),
    "value": Kind("values", _value, values.fraction_of_whole),
    "remove": Kind("removed", _nothing, lambda _: ""),
}
OTHER_WORDS = {"meter": "metre"}


def in_tables(corrections: Iterable[Correction]) -> Corrections:
    tables: dict[str, Any] = {kind.table: {} for kind in KINDS.values()}
    for note, kind, value in corrections:
        tables[KINDS[kind].table][note] = KINDS[kind].parse(value)
    return Corrections(**tables)


def in_words(corrections: Corrections) -> Iterator[Correction]:
    for word, kind in KINDS.items():
        for note, said in getattr(corrections, kind.table).items():
            yield Correction(note, word, kind.show(said))
