"""Spell a chord's root and bass, and say what its suffix means in MusicXML's terms."""

import re
from collections import Counter
from functools import lru_cache

from midi2score.marks.chords.kinds import KINDS
from midi2score.model.signatures import Key
from midi2score.model.transcription import Degree, Harmony

NO_CHORD = Harmony(0, "none", "N.C.")

# Each stem of a suffix, with its kind and the degrees that it implies.
STEMS = {
    "": "major", "m": "minor", "dim": "diminished", "aug": "augmented", "5": "power",
    "6": "major-sixth", "m6": "minor-sixth", "69": "major-sixth add9", "m69": "minor-sixth add9",
    "7": "dominant", "9": "dominant-ninth", "11": "dominant-11th", "13": "dominant-13th",
    "maj7": "major-seventh", "maj9": "major-ninth", "maj11": "major-11th", "maj13": "major-13th",
    "m7": "minor-seventh", "m9": "minor-ninth", "m11": "minor-11th", "m13": "minor-13th",
    "mmaj7": "major-minor", "mmaj9": "major-minor add9", "m7b5": "half-diminished",
    "m9b5": "half-diminished add9", "dim7": "diminished-seventh", "aug7": "augmented-seventh",
    "7#5": "augmented-seventh", "sus2": "suspended-second", "sus4": "suspended-fourth",
    "7sus2": "suspended-second add7", "7sus4": "suspended-fourth add7",
    "9sus4": "suspended-fourth add7 add9", "13sus4": "suspended-fourth add7 add9 add13",
}  # fmt: skip
CHANGE = r"(add|no|)([b#]?)(1[13]|[2-79])"
PRINTED = {"69": "6/9", "mmaj7": "m(maj7)", "mmaj9": "m(maj9)", "m69": "m6/9"}

# On the line of fifths.
PLAIN_NAMES = range(-6, 11)  # G flat to A sharp
MIDDLE_OF_KEY = 2  # from the signature: D lies midway between F and B
FARTHEST = 8  # a stated root further from the middle of the key is on its other enharmonic side
NOTES_WEIGHT = 4  # fifths from the key that agreeing with all the written notes is worth


@lru_cache(maxsize=256)
def meaning(suffix: str) -> tuple[str, tuple[Degree, ...]]:
    """MusicXML's kind and degrees. A suffix that is not understood is of the kind "other".

    >>> meaning("7b9")
    ('dominant', (Degree(number=9, alter=-1, kind='add'),))
    """
    stem = max((stem for stem in STEMS if suffix.startswith(stem)), key=len)
    rest = suffix.removeprefix(stem)
    if not re.fullmatch(f"({CHANGE})*", rest):
        return "other", ()
    kind, _, implied = STEMS[stem].partition(" ")
    highest = max([5, *(int(figure) for figure in re.findall("1[13]|9", stem))])
    degrees = []
    for verb, sign, figure in re.findall(CHANGE, f"{implied} {rest}"):
        number, alter = int(figure), {"b": -1, "": 0, "#": 1}[sign]
        if verb == "no":
            degrees.append(Degree(number, 0, "subtract"))
        elif not verb and alter and number % 2 and number <= highest:
            degrees.append(Degree(number, alter, "alter"))
        else:
            degrees.append(Degree(number, alter, "add"))
    return kind, tuple(degrees)


def harmony(root: int, suffix: str, bass: int | None) -> Harmony:
    kind, degrees = meaning(suffix)
    bass = None if bass == root else bass
    return Harmony(root, kind, PRINTED.get(suffix, suffix), bass, degrees)


def stated(root: int, suffix: str, bass: int | None, key: Key) -> Harmony:
    """As the file has it, unless that clashes with the signature, as C sharp does with D flat."""
    away = root - key.fifths - MIDDLE_OF_KEY
    shift = 12 * ((away < -FARTHEST) - (away > FARTHEST))
    if not _is_plain(root + shift, key):
        shift = 0
    return harmony(root + shift, suffix, None if bass is None else _readable(bass + shift, key))


def spelt(root: int, kind: int, bass: int, key: Key, written: Counter[int]) -> Harmony:
    """Name a chord of pitch classes by its key and by the written notes under it."""
    suffix, _, fifths = KINDS[kind]

    def cost(name: int) -> float:
        own = sum(count for note, count in written.items() if (note - name) in fifths)
        middle = name + (fifths[1] + fifths[2]) / 3
        return abs(middle - _middle(key)) - NOTES_WEIGHT * own / max(1, written.total())

    names = range(7 * root % 12 - 12, 13, 12)
    name = min((name for name in names if _is_plain(name, key)), key=cost)
    above = next((step for step in fifths if (7 * step + root - bass) % 12 == 0), None)
    if above is None:
        above = (7 * (bass - root) + 5) % 12 - 5
    if suffix in ("m7", "m7b5") and above == fifths[1]:  # Am7/C is C6
        return harmony(_readable(name + above, key), "6" if suffix == "m7" else "m6", None)
    return harmony(name, suffix, _readable(name + above, key))


def _middle(key: Key) -> int:
    """A minor key leans to the sharp side, for its raised sixth and seventh."""
    return key.fifths + MIDDLE_OF_KEY + (key.mode == "minor")


def _is_plain(name: int, key: Key) -> bool:
    """C flat, E sharp and their like are plain only in a signature that has them."""
    return name in PLAIN_NAMES or -1 <= name - key.fifths <= 5


def _readable(name: int, key: Key) -> int:
    return name if _is_plain(name, key) else name + (12 if name < 0 else -12)
