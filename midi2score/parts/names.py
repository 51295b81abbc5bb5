"""What a track's name says: an instrument with its size and key, a drum, a hand, or nothing."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from midi2score.errors import OptionError
from midi2score.model.parts import Instrument
from midi2score.model.performance import fifths_of
from midi2score.model.texts import undecorated
from midi2score.parts.instruments import BY_NAME, BY_PROGRAM, KINDS, InstrumentKind

HAND = re.compile(r"\b(right|left|upper|lower|treble|[rl]\.?h)\b", re.IGNORECASE)
MELODY = re.compile(r"(main |lead )?(melod(y|ie|ia)|tune|lead)\W*\d*", re.IGNORECASE)
SINGER = re.compile(r"melod|vo[ck]al|voice|\bvo[cx]\b|singer|gesang|\bcanto\b|\btune\b", re.I)
BACKING = re.compile(r"counter|back|\bbg?vs?\b|\bbgd?\b|harm|chorus|synth|echo|doubl|\b2nd", re.I)
KIT = re.compile(r"drum|\b(kit|perc|percussion[ei]?|batteri[ae]|schlagzeug|dr|drs|bfd|battery)\b")
LONGEST_NAME = 32  # a longer track name is a remark
SHORTEST_PLURAL = 5  # letters; the table has the shorter ones, since "tube" is seldom tubas
LONGEST_WORD = 6  # letters, in an abbreviation
SIZES = {
    word: size
    for size, words in {
        "piccolo": "piccolo piccola pikkolo picc",
        "sopranino": "sopranino",
        "soprano": "soprano sopran sop",
        "alto": "alto alt contralto",
        "tenor": "tenor tenore ten",
        "baritone": "baritone baritono bariton baryton bari",
        "bass": "bass basso basse bassi bassline",
        "contrabass": "contrabass contrabbasso contrabasso kontrabass kontrabasse contrebasse "
        "contra kontra contre",
    }.items()
    for word in words.split()
}
CHOIR_INITIALS = {"s": "soprano", "a": "alto", "t": "tenor", "b": "bass"}

_CALLED = {name: kind for kind in KINDS for name in kind.called}
_SIZED = {(kind.size, _CALLED[kind.size_of].name): kind for kind in KINDS if kind.size}
_LONGEST_PHRASE = max(len(name.split()) for name in _CALLED)
_ENDINGS = (("s", ""), ("es", ""), ("n", ""), ("en", ""), ("i", "o"), ("i", "e"), ("e", "a"))
_SECTIONS = re.compile(
    r"(wo)?men|ladies|frauen|m[aä]nner|femmes|hommes"
    r"|satb?|sab|ssaa?|ttbb?|sa|s ?[/+&] ?a|t ?[/+&] ?b",
    re.IGNORECASE,
)
_PATCH = re.compile(r"\W*\b(?:bank|bn?k|patch|pro?g|gm|gs|xg)\W{0,2}\d+\W*$", re.IGNORECASE)
_NO_NAME = re.compile(
    r"(?:[\W\d_]|midi|track|trk|ch(?:an(?:nel)?)?|part|staff|inst(?:rument)?|new|untitled|unnamed"
    r"|spur|piste|pista|traccia)*",
    re.IGNORECASE,
)
_ROMAN = dict(zip(("i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix"), count(1)))
_FILLER = re.compile("[ivx]+|solo|st|nd|rd|th|and|in|en")
_NOTES = {
    **{letter.lower(): letter for letter in "ACDEFG"},
    **{"b": "Bb", "h": "B", "es": "Eb", "as": "Ab", "des": "Db"},  # no instrument is in English B
    **{"do": "C", "ut": "C", "re": "D", "ré": "D", "mi": "E", "fa": "F", "sol": "G", "la": "A"},
    "si": "B",
}
_NOTE = (
    rf"(?P<note>{'|'.join(sorted(_NOTES, key=len, reverse=True))})"
    r"(?P<flat>[ -]?(?:flat|b[eé]mol(?:le)?|b|♭))?(?P<sharp>#|♯|[ -]sharp)?(?![^\W\d_]|[.'’])"
)
# A key after "in", in brackets, before the instrument, or last.
_KEYS = (
    rf"[ _(]+(?:in|en)[ _]+{_NOTE}\)?",
    rf"\s*\({_NOTE}\)",
    rf"(?<![^\W_]){_NOTE}[ _-]+(?=[^\W\d_]{{2}})",
    rf"[ _,-]+(?!(?-i:a) ?\d){_NOTE}(?=[\W\d_]*$)",
)


class NameReading(NamedTuple):
    """A name may give a size alone, as "Alto" does."""

    kinds: tuple[InstrumentKind, ...] = ()  # in the name's order
    size: str = ""
    key: int | None = None  # in fifths from C
    general: bool = False  # one word, such as "Guitar", which leaves the sort to the program
    whole: bool = False  # whether the name says nothing else
    without_key: str = ""


def label(name: str) -> str:
    """The track's name if it is fit to stand before a staff.

    >>> label("MIDI Ch. 4"), label("Lead (MIDI)"), label("PIANO RH")
    ('', 'Lead', 'Piano RH')
    >>> label("Brass Sect 2 Bnk 8"), label("--- lead vocals ---"), label("?????")
    ('Brass Sect 2', 'Lead vocals', '')
    """
    name = _PATCH.sub("", undecorated(name.removesuffix(" (MIDI)")))
    name = name[0].upper() + name[1:] if name.islower() else name
    if len(name) > LONGEST_NAME or _NO_NAME.fullmatch(name):
        return ""
    if not name.isupper():
        return name
    shouted = r"\b(?!SATB|[IVX]+\b)[A-Z]{4,}\b"
    return re.sub(shouted, lambda word: word[0].title(), name).replace(" IN ", " in ")


def words_of(name: str) -> list[str]:
    """In lower case and without accents.

    >>> words_of("2. AltFlöte_solo")
    ['alt', 'flote', 'solo']
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", name).casefold().replace("œ", "oe")
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall("[a-z]+", plain)


@lru_cache(1024)
def read_name(name: str) -> NameReading:
    """
    >>> found = read_name("2 Bassklarinetten in A")
    >>> found.kinds[0].name, found.key
    ('Bass Clarinet', 3)
    """
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[: 4 * LONGEST_NAME])
    plain = _instruments(name)
    for index, pattern in enumerate(_KEYS if plain.kinds and len(words_of(name)) > 1 else ()):
        for found in re.finditer(pattern, name, re.IGNORECASE):
            rest = f"{name[: found.start()]}{name[found.end() :]}".strip()
            keyed = _instruments(rest)
            note = _NOTES.get(found["note"].lower(), "C")
            key = fifths_of(note[0] + "b" if found["flat"] else note) + 7 * bool(found["sharp"])
            if not keyed.kinds:
                continue
            # A lone letter may also count parts or stand for a size, as in "A Sax".
            usual = key in keyed.kinds[0].keys and keyed.kinds == plain.kinds
            if index < 2 or found["flat"] or usual:
                return keyed._replace(key=key, without_key=rest)
    return plain


def _instruments(name: str) -> NameReading:
    """A player who doubles has several: "Flute / Piccolo"."""
    each = [_one_player(words_of(piece)) for piece in re.split("[/&+]", name)]
    first = next((reading for reading in each if reading.kinds), each[0])
    kinds = tuple(kind for reading in each for kind in reading.kinds)
    return first._replace(kinds=kinds, whole=all(reading.whole for reading in each))


def _one_player(words: list[str]) -> NameReading:
    words = [part for word in words for part in _split(word)]
    found: list[tuple[InstrumentKind, str]] = []
    sizes, unknown, index = [], False, 0
    while index < len(words):
        for length in range(min(_LONGEST_PHRASE, len(words) - index), 0, -1):
            if phrase := _known(" ".join(words[index : index + length]), _CALLED):
                found.append((_CALLED[phrase], phrase))
                break
        else:
            size = _known(words[index], SIZES)
            sizes += [SIZES[size]] if size else []
            unknown |= not size and not _FILLER.fullmatch(words[index])
        index += length
    found.sort(key=lambda pair: len(pair[1]) <= 2)  # "Cl Gtr" is a clean guitar
    size = next(iter(sizes), "")
    if not found and size in ("piccolo", "contrabass"):
        found, size = [(BY_NAME["Piccolo" if size == "piccolo" else "Double Bass"], "")], ""
    kinds = tuple(_SIZED.get((size, kind.name), kind) for kind, _ in found)
    general = bool(found) and " " not in found[0][1] and (size, found[0][0].name) not in _SIZED
    return NameReading(kinds, size, general=general, whole=not unknown)


def _known(phrase: str, table: dict[str, InstrumentKind] | dict[str, str]) -> str | None:
    return next((form for form in _singulars(phrase) if form in table), None)


def _singulars(word: str) -> Iterator[str]:
    yield word
    for plural, singular in _ENDINGS:
        if word.endswith(plural) and len(word) >= SHORTEST_PLURAL:
            yield word.removesuffix(plural) + singular


def _split(word: str) -> tuple[str, ...]:
    """German joins the size to the instrument, and so does the contrabassoon."""
    if not _known(word, _CALLED) and not _known(word, SIZES):
        for size in SIZES:
            if word.startswith(size) and _known(word[len(size) :], _CALLED):
                return size, word[len(size) :]
    return (word,)


def means_drums(name: str) -> bool:
    """
    >>> means_drums("EZdrummer 3"), means_drums("Steel Drums")
    (True, False)
    """
    return bool(KIT.search(" ".join(words_of(name)))) and not read_name(name).kinds


def in_size(kind: InstrumentKind, size: str) -> InstrumentKind | None:
    """The instrument of the same sort in that size."""
    sort = _CALLED[kind.size_of] if kind.size else kind
    return _SIZED.get((size, sort.name))


def instrument_called(text: str) -> InstrumentKind:
    """The instrument that a user names, or numbers from 1. Raises OptionError."""
    if text.isdecimal() and len(text) < 4 and 1 <= int(text) <= len(BY_PROGRAM):
        kind = BY_PROGRAM[int(text) - 1]
        return replace(kind, programs=(int(text) - 1,))
    reading = read_name(text)
    if words_of(text) == ["bass"]:
        return BY_NAME["Electric Bass"]
    if exact := next((kind for kind in KINDS if kind.name.casefold() == text.casefold()), None):
        return exact
    if not reading.kinds:
        raise OptionError(
            f"unknown instrument {text!r}: give a name such as viola or 'clarinet in A', "
            "or a General MIDI number from 1 to 128; 'midi2score instruments' lists them"
        )
    return with_key(reading.kinds[0], reading.key)


def with_key(kind: InstrumentKind, key: int | None) -> InstrumentKind:
    """A key may choose a size: a saxophone in B flat is a tenor, and a flute in G an alto."""
    if key is None or not kind.keys:
        return kind
    moved = kind.in_key(key)
    if moved is kind or kind.name not in {sort for _, sort in _SIZED}:
        return moved
    sizes = (sized for (_, sort), sized in _SIZED.items() if sort == kind.name)
    return next((sized for sized in sizes if sized.semitones == moved.semitones), moved)


def abbreviate(name: str) -> str:
    """
    >>> abbreviate("Clarinet 2 in B♭"), abbreviate("Violins II"), abbreviate("Lead Synthesiser")
    ('Cl. 2', 'Vln. II', 'Lead Synt.')
    >>> [abbreviate(name) for name in ("Guitar (2)", "Sax", "Vocal", "Low Bass & Choir")]
    ['Gtr. 2', 'Sax', 'Vocal', 'Low Bass']
    """
    reading = read_name(name)
    name = re.sub(r" ?\((\d+)\)", r" \1", reading.without_key or name).partition(" (")[0]
    words = name.replace("-", " ").replace("&", " & ").split()
    if reading.whole and len(reading.kinds) == 1:
        short, sort = reading.kinds[0].abbreviation, words_of(reading.kinds[0].name)[-1]
        if reading.general and any(map(sort.startswith, words_of(name))):
            short = short.split()[-1]  # the name does not say which guitar or saxophone it is
        short = " ".join([short, *re.findall(r"\d+|\b[IVX]+\b|\b[Ss]olo\b", name)])
        return min(name, short, key=len)
    longest = LONGEST_WORD if len(words) > 1 else LONGEST_WORD + 2
    return " ".join(_short_word(word, longest) for word in words[:3]).rstrip(" &+/,")


def _short_word(word: str, longest: int) -> str:
    if len(word) > 4 and (kind := _CALLED.get(word.lower())) and "." in kind.abbreviation:
        return kind.abbreviation.split()[-1]
    return word if len(word) <= longest else word[:4].rstrip("aeiou") + "."


def in_full(name: str) -> str:
    """
    >>> in_full("Vln 2"), in_full("CB"), in_full("Horns a4"), in_full("Oboe")
    ('Violin 2', 'Double Bass', 'Horns a4', 'Oboe')
    """
    short = re.fullmatch(r"([^\W\d_]{2,4})\.?( ?(?:\d+|[IV]+))?", name)
    if not short or (kind := _CALLED.get(short[1].lower())) is None:
        return name
    return f"{kind.name.partition(' in ')[0]} {(short[2] or '').strip()}".strip()


def with_instrument(name: str, instrument: Instrument) -> str:
    """For the head of a part: a name such as "G1" does not say whose stand it goes on."""
    reading, own = read_name(name), instrument.own_name
    told = reading.kinds or reading.size or "(" in name or own.casefold() in name.casefold()
    return name if told or instrument.drums or instrument.family == "voice" else f"{name} ({own})"


def several_voices(name: str) -> bool:
    """
    >>> [several_voices(name) for name in ("Tenor/Bass", "Women", "S+A", "SATB", "Tenor", "TB")]
    [True, True, True, True, False, False]
    """
    players = players_in(name)
    sized = len(players) > 1 and all(kind.size_of == "voice" for kind in players)
    return sized or bool(_SECTIONS.fullmatch(name))


def players_in(name: str) -> list[InstrumentKind]:
    """
    >>> [kind.name for kind in players_in("Soprano/Alto") + players_in("Flute & Oboe")]
    ['Soprano', 'Alto', 'Flute', 'Oboe']
    """
    readings = [read_name(piece.strip()) for piece in re.split("[/&+,]| and ", name)]
    kinds = [(*own.kinds, in_size(BY_NAME["Voice"], own.size))[0] for own in readings]
    return [kind for kind in kinds if kind] if all(kinds) else []


def capo(name: str) -> int:
    """The fret that the name gives for a capo, or 0.

    >>> capo("Guitar (capo 2)"), capo("Gtr Capo on 3rd fret"), capo("Capo IV"), capo("Da capo")
    (2, 3, 4, 0)
    """
    found = re.search(r"\bcapo\W*(?:on |at |fret )*(1[012]|[1-9](?!\d)|[ivx]+\b)", name.lower())
    fret = found[1] if found else ""
    return int(fret) if fret.isdecimal() else _ROMAN.get(fret, 0)


def name_hands(upper: str, lower: str) -> bool:
    return bool(HAND.search(upper) and (HAND.search(lower) or lower.lower() == "bass"))


def alike(upper: str, lower: str) -> bool:
    """Whether two names differ in numbers and punctuation alone."""
    return re.sub(r"[\W\d]", "", upper) == re.sub(r"[\W\d]", "", lower)
