"""The kinds of correction, between the words that a user reads and the tables that stages read."""

import json
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from midi2score.errors import OptionError
from midi2score.midi.chords import named_chord
from midi2score.model.corrections import Corrections
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VOICES_PER_STAFF
from midi2score.options import values

HANDS = ("right", "left")  # by staff
LONGEST_VALUE = 16 * values.WHOLE
MOST_VERSES, LONGEST_TEXT = 20, 200
TEXTS = ("lyric", "chord", "section")  # whose value is a verse or an offset, and a quoted text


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
        kind = "remove" if self.kind == "unplayed" else self.kind
        slot = f" {KINDS[kind].parse(self.value)[0]}" if kind in TEXTS and self.value else ""
        return self.note, kind.removeprefix("no-").removeprefix("figure-") + slot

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


def _ticks(typed: str) -> int | None:
    typed = values.as_typed(typed).lower()
    ticks = values.note_value(f"{typed}/1" if typed == "1" else typed)
    return int(ticks) if ticks and ticks.denominator == 1 and ticks <= LONGEST_VALUE else None


def _value(typed: str) -> int:
    if not (ticks := _ticks(typed)):
        raise ValueError("give a value such as 1/4, 3/8, 1/12 or 'dotted half', up to 16/1")
    return ticks


def _offset(typed: str) -> int:
    typed = values.as_typed(typed)
    if typed[:1] not in ("+", "-") or not (ticks := _ticks(typed[1:])):
        raise ValueError("give a distance such as +1/8 for later, or -1/16 for earlier")
    return -ticks if typed[0] == "-" else ticks


def signed(ticks: int) -> str:
    return f"{ticks:+}"[0] + values.fraction_of_whole(abs(ticks))


def _grid(typed: str) -> int:
    if (ticks := _ticks(typed)) not in [QUARTER // n for n in (1, 2, 3, 4, 6, 8, 12, 16)]:
        raise ValueError("give 1/4, 1/8, 1/16, 1/32 or 1/64, or 1/12, 1/24 or 1/48 for triplets")
    return ticks or 0


def _voice(typed: str) -> int:
    legal = f"give a voice from 1 to {VOICES_PER_STAFF}"
    return values.whole_number(typed, 1, VOICES_PER_STAFF, legal) - 1


def _quoted(typed: str) -> tuple[str, str]:
    """What stands before a quoted text, and that text."""
    before, quote, rest = typed.strip().partition('"')
    try:
        text = " ".join(values.text(json.loads(quote + rest, strict=False)).split())
    except ValueError:
        raise ValueError('give the text in straight quotes, as in "la"') from None
    if len(text) > LONGEST_TEXT or re.search(r"[\x00-\x1f\x7f-\x9f\ufffd\ufffe\uffff]", text):
        raise ValueError(f"give at most {LONGEST_TEXT} characters, and no control characters")
    return before.strip(), text


def _lyric(typed: str) -> tuple[int, str]:
    verse, text = _quoted(typed)
    legal = f"give a verse from 1 to {MOST_VERSES}"
    return values.whole_number(verse or 1, 1, MOST_VERSES, legal) - 1, text


def _placed_text(typed: str) -> tuple[int, str]:
    offset, text = _quoted(typed)
    return _offset(offset) if offset else 0, text


def _chord(typed: str) -> tuple[int, str]:
    """It is known to be a chord, so it may be typed in haste.

    >>> [_chord(f'"{text}"')[1] for text in ("bbm7/f", "a minor", "nc")]
    ['Bbm7/F', 'Am', 'NC']
    """
    offset, text = _placed_text(typed)
    text = re.sub(r"^n\.? ?c|(^|/)[a-g]", lambda found: found[0].upper(), text)
    text = re.sub(" ?minor", "m", text)
    if text and not named_chord(0, text):
        raise ValueError("give a chord such as Am7, F#dim, Bb/D or N.C.")
    return offset, text


def _show_lyric(said: tuple[int, str]) -> str:
    return f"{said[0] + 1} {json.dumps(said[1], ensure_ascii=False)}"


def _show_placed(said: tuple[int, str]) -> str:
    return f"{signed(said[0]) if said[0] else ''} {json.dumps(said[1], ensure_ascii=False)}".strip()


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
    "remove": Kind("left_out", _nothing, lambda _: ""),
    "voice": Kind("voices", _voice, lambda voice: str(voice + 1)),
    "move": Kind("moves", _offset, signed),
    "grid": Kind("grids", _grid, values.fraction_of_whole),
    "grace": Kind("graces", _nothing, lambda _: ""),
    "no-grace": Kind("non_graces", _nothing, lambda _: ""),
    "confirm": Kind("confirmed", _nothing, lambda _: ""),
    "lyric": Kind("lyrics", _lyric, _show_lyric),
    "chord": Kind("chords", _chord, _show_placed),
    "section": Kind("sections", _placed_text, _show_placed),
    "figure-hand": Kind("figure_hands", _hand, HANDS.__getitem__),
    "figure-name": Kind("figure_names", _name, name_of),
    "figure-value": Kind("figure_values", _value, values.fraction_of_whole),
    "unplayed": Kind("removed", _nothing, lambda _: ""),
}
OTHER_WORDS = {"meter": "metre"}


def made(note: int, kind: str, said: object = True) -> Correction:
    """A correction from what its table would hold. Raises OptionError."""
    return Correction.checked(note, kind, KINDS[kind].show(said))


def in_tables(corrections: Iterable[Correction]) -> Corrections:
    tables: dict[str, Any] = {kind.table: {} for kind in KINDS.values()}
    for note, kind, value in corrections:
        table, said = tables[KINDS[kind].table], KINDS[kind].parse(value)
        table[note] = table.get(note, {}) | dict([said]) if kind in TEXTS else said
    return Corrections(**tables)


def in_words(corrections: Corrections) -> Iterator[Correction]:
    for word, kind in KINDS.items():
        for note, said in getattr(corrections, kind.table).items():
            for one in said.items() if word in TEXTS else [said]:
                yield Correction(note, word, kind.show(one))
