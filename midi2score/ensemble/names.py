"""What a track's name says: a hand, an instrument, or nothing at all."""

import re
import unicodedata

from midi2score.ensemble.instruments import GENERAL_MIDI, NAMED, Entry

_PLACEHOLDER = re.compile(
    r"(?:\b(?:midi|track|trk|tr|spur|piste|pista|traccia|ch|chan|channel|staff|stave|part|"
    r"untitled|unnamed|unknown|no ?name|none|new|default|seq|sequence|song|title|score|inst|"
    r"instrument|out|region|clip|pattern|tempo|conductor|control|master|meta|map|setup|system|"
    r"sysex|winjammer demo|soft karaoke|words|lyrics|copy|gm|gs|xg|reset)\b|[\W\d_])*"
)
_RIGHT = r"r\.? ?h\b\.?|right|rechte?s?|droite|destra|derecha|upper|treble|up|右手"
_LEFT = r"l\.? ?h\b\.?|left|linke?s?|gauche|sinistra|izquierda|lower|down|左手"
_HAND = re.compile(
    rf"(?<![a-z])(?:(?:main|mano) )?(?:({_RIGHT})|{_LEFT})(?: ?hand)?(?![a-z])", re.IGNORECASE
)
_ALIASES = sorted(
    ((alias, entry) for entry in (*GENERAL_MIDI, *NAMED) for alias in entry.aliases),
    key=lambda pair: -len(pair[0]),
)
_BY_ALIAS = dict(reversed(_ALIASES))
_INSTRUMENT = re.compile(rf"\b({'|'.join(alias for alias, _ in _ALIASES)})s?\b")
_GENERIC_PLAYER = re.compile(r"\b(?:drums?|drumkit|kit|percussion|melody|solo|lead|grand|in \w+)\b")
_PITCHED_IN = re.compile(r"\bin ([a-g])( ?(?:b|flat))?\b|^([a-g])( ?(?:b|flat))? ")


def _words(name: str) -> str:
    """In lower case, without accents, and with numbers and punctuation turned into spaces."""
    letters = unicodedata.normalize("NFKD", name.lower().replace("♭", "b"))
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.sub(r"[\W\d_]+", " ", bare).split())


def is_placeholder(name: str) -> bool:
    """Whether a sequencer made the name up.

    >>> [is_placeholder(name) for name in ("MIDI Ch. 4", "Track7", "untitled", "Night Song")]
    [True, True, True, False]
    """
    return _PLACEHOLDER.fullmatch(_words(name)) is not None


def names_a_player(name: str) -> bool:
    """Whether the name is of an instrument or a hand and no more, and so is not a title.

    >>> names_a_player("Piano RH"), names_a_player("Piano Man")
    (True, False)
    """
    rest = _INSTRUMENT.sub(" ", _words(without_hand(name)))
    return is_placeholder(_GENERIC_PLAYER.sub(" ", rest))


def hand(name: str) -> int | None:
    """The staff that the name's first word for a hand stands for: 0 is the right hand's."""
    found = _HAND.search(name)
    return None if found is None else int(found[1] is None)


def without_hand(name: str) -> str:
    """
    >>> without_hand("Piano (left hand)"), without_hand("Solo-Right")
    ('Piano', 'Solo')
    """
    rest, found = _HAND.subn("", name)
    return " ".join(re.sub(r"\(\s*\)|\[\s*\]", "", rest).split()).strip("-_:,. ") if found else name


def instrument_named(name: str) -> Entry | None:
    """The instrument that a name mentions."""
    found = _INSTRUMENT.search(_words(name))
    return _BY_ALIAS[found[1]] if found else None


def pitched_in(name: str) -> str | None:
    """The key of a transposing instrument.

    >>> pitched_in("Clarinet in A"), pitched_in("E♭ Horn 2"), pitched_in("Trumpet")
    ('A', 'E♭', None)
    """
    found = _PITCHED_IN.search(_words(name))
    if found is None:
        return None
    return (found[1] or found[3]).upper() + ("♭" if found[2] or found[4] else "")
