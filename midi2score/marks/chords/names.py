"""Spell a chord's root and bass, and say what its suffix means in MusicXML's terms."""

import re
from collections import Counter
from functools import lru_cache

from midi2score.marks.chords.kinds import KINDS
from midi2score.model.chord_kinds import KIND_STEPS, Step, step
from midi2score.model.signatures import Key
from midi2score.model.transcription import Degree, Harmony

NO_CHORD = Harmony(0, "none", "N.C.")

SUFFIX = re.compile(r"^(m(?!aj)|dim|aug)?(maj)?(5|69|6|7|9|11|13)?(.*)")
CHANGE = re.compile(r"(sus|add|alt|)([b#]?\d+)?")
TRIADS = {None: "major", "m": "minor", "dim": "diminished", "aug": "augmented"}
ALTERED = {(9, -1), (9, 1), (11, 1), (13, -1)}  # in place of the fifth
# What makes one way to give a chord as a kind with degrees worse than another; judgements.
DEGREE_COSTS = {"add": 1.0, "alter": 1.1, "subtract": 2.0}
THIRD_COST, SEVENTH_COST = 3.0, 0.5  # more for these degrees, which the kind should say
PRINTED = {"69": "6/9", "mmaj7": "m(maj7)", "mmaj9": "m(maj9)", "m69": "m6/9"}

# On the line of fifths.
PLAIN_NAMES = range(-6, 11)  # G flat to A sharp
MIDDLE_OF_KEY = 2  # from the signature: D lies midway between F and B
FARTHEST = 8  # a stated root further from the middle of the key is on its other enharmonic side
NOTES_WEIGHT = 4  # fifths from the key that agreeing with all the written notes is worth


@lru_cache(maxsize=256)
def meaning(suffix: str) -> tuple[str, tuple[Degree, ...]]:
    """The nearest of MusicXML's kinds, and the degrees by which the chord differs from it.

    >>> meaning("7b9")
    ('dominant', (Degree(number=9, alter=-1, kind='add'),))
    """
    steps = _steps(suffix)
    ways = [(kind, _differences(own, steps)) for kind, own in KIND_STEPS.items()]
    return min(ways, key=lambda way: sum(map(_cost, way[1])))


def _steps(suffix: str) -> set[Step]:
    [(triad, major, figure, changes)] = SUFFIX.findall(suffix)
    steps = set(KIND_STEPS["power" if (triad, figure) == ("", "5") else TRIADS[triad or None]])
    if figure in ("6", "69"):
        steps |= {(int(number), 0) for number in figure}
    elif figure and figure != "5":
        steps.add((7, 1 if major else -(triad == "dim")))
        steps |= {(number, 0) for number in range(9, int(figure) + 1, 2)}
    for verb, text in CHANGE.findall(changes):
        if verb == "alt":
            steps = steps - {(5, 0), (9, 0), (11, 0), (13, 0)} | ALTERED | {(7, int(bool(major)))}
        elif text:
            new = step(text)
            replaced = {"sus": {(3, 0), (3, -1)}, "add": set(), "": {(new[0], 0)}}[verb]
            steps = steps - replaced | {new}
    return steps


def _differences(kind: frozenset[Step], steps: set[Step]) -> tuple[Degree, ...]:
    missing, degrees = dict(kind - steps), []
    for number, alter in sorted(steps - kind):
        if number in missing:
            degrees.append(Degree(number, alter - missing.pop(number), "alter"))
        else:
            degrees.append(Degree(number, alter, "add"))
    return (*degrees, *(Degree(number, 0, "subtract") for number in sorted(missing)))


def _cost(degree: Degree) -> float:
    number = degree.number
    return DEGREE_COSTS[degree.kind] + THIRD_COST * (number == 3) + SEVENTH_COST * (number == 7)


def harmony(root: int, suffix: str, bass: int | None) -> Harmony:
    kind, degrees = meaning(suffix)
    bass = None if bass == root else bass
    printed = PRINTED.get(suffix) or re.sub(r"((?:[b#]\d+){2,})$", r"(\1)", suffix)
    return Harmony(root, kind, printed, bass, degrees)


def stated(root: int, suffix: str, bass: int | None, key: Key) -> Harmony:
    """As the file has it, unless that clashes with the signature, as C sharp does with D flat."""
    away = root - key.fifths - MIDDLE_OF_KEY
    shift = 12 * ((away < -FARTHEST) - (away > FARTHEST))
    if not _is_plain(root + shift, key):
        shift = 0
    return harmony(root + shift, suffix, None if bass is None else _readable(bass + shift, key))


def spelt(root: int, kind: int, bass: int, key: Key, written: Counter[int], suffix: str) -> Harmony:
    """Name a chord of pitch classes by its key and by the written notes under it.

    `suffix` is that of its kind, with any extensions.
    """
    fifths = KINDS[kind].fifths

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
