"""Temperaments, computed from the way a tuner sets their fifths."""

import math
from dataclasses import dataclass
from itertools import pairwise

from midi2score.errors import OptionError

PITCH_CLASSES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "G#", "A", "Bb", "B")
A = PITCH_CLASSES.index("A")


def to_cents(ratio: float) -> float:
    return 1200 * math.log2(ratio)


PURE_FIFTH = to_cents(3 / 2)
PYTHAGOREAN = 12 * PURE_FIFTH - 7 * 1200  # the comma, in cents
SYNTONIC = to_cents(81 / 80)  # the comma, in cents
SCHISMA = PYTHAGOREAN - SYNTONIC


@dataclass(frozen=True)
class Temperament:
    """A named tuning of the twelve keys of an octave.

    `cents` holds the distance from equal temperament of C, C#, ... B. They are moved
    together to put A at zero.
    """

    name: str
    cents: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.cents) != 12 or not all(map(math.isfinite, self.cents)):
            raise OptionError(f"temperament {self.name!r} needs twelve numbers of cents, from C")
        object.__setattr__(self, "cents", tuple(float(c - self.cents[A]) for c in self.cents))


def rotated(temperament: Temperament, semitones: int) -> Temperament:
    """The same pattern, set `semitones` higher: what C had goes to C# at 1."""
    cents = [temperament.cents[(index - semitones) % 12] for index in range(12)]
    return Temperament(f"{temperament.name}+{semitones}", tuple(cents))


def _by_fifths(name: str, narrowing: dict[str, float]) -> Temperament:
    """Narrow each fifth of the chains ("C G D") by so many cents, and leave the others pure."""
    narrow_above = {
        PITCH_CLASSES.index(lower): amount
        for chain, amount in narrowing.items()
        for lower, _ in pairwise(chain.split())
    }
    assert math.isclose(sum(narrow_above.values()), PYTHAGOREAN), "the circle must close"
    cents = [0.0] * 12
    for lower, upper in pairwise(7 * step % 12 for step in range(12)):
        cents[upper] = cents[lower] + PURE_FIFTH - narrow_above.get(lower, 0) - 700
    return Temperament(name, tuple(cents))


def _regular(name: str, narrowing: float, wolf: str) -> Temperament:
    """Eleven fifths alike, and a wolf that takes what is left of the comma."""
    first = PITCH_CLASSES.index(wolf.split()[1])
    chain = " ".join(PITCH_CLASSES[(first + 7 * step) % 12] for step in range(12))
    return _by_fifths(name, {chain: narrowing, wolf: PYTHAGOREAN - 11 * narrowing})


def _just() -> Temperament:
    above_a = (1, 16 / 15, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 45 / 32, 3 / 2, 8 / 5, 5 / 3, 9 / 5, 15 / 8)
    cents = [to_cents(ratio) - 100 * step for step, ratio in enumerate(above_a)]
    return Temperament("just", (*cents[-A:], *cents[:-A]))


# The six of Tidhar, Mauch and Dixon (2010), whose table puts the sixth-comma wolf at F#-Db.
PAPER = (
    Temperament("equal", (0.0,) * 12),
    _by_fifths("vallotti", {"F C G D A E B": PYTHAGOREAN / 6}),
    _by_fifths("fifth-comma", {"C G D A": PYTHAGOREAN / 5, "E B F#": PYTHAGOREAN / 5}),
    _regular("quarter-comma-meantone", SYNTONIC / 4, wolf="G# Eb"),
    _regular("sixth-comma-meantone", SYNTONIC / 6, wolf="F# C#"),
    _just(),
)

FURTHER = (
    _regular("sixth-comma-meantone-g-sharp", SYNTONIC / 6, wolf="G# Eb"),
    _by_fifths("werckmeister-3", {"C G D A": PYTHAGOREAN / 4, "B F#": PYTHAGOREAN / 4}),
    _by_fifths("kellner", {"C G D A E": PYTHAGOREAN / 5, "B F#": PYTHAGOREAN / 5}),
    _by_fifths("kirnberger-2", {"D A E": SYNTONIC / 2, "F# C#": SCHISMA}),
    _by_fifths("kirnberger-3", {"C G D A E": SYNTONIC / 4, "F# C#": SCHISMA}),
    _by_fifths(
        "lehman",
        {
            "F C G D A E": PYTHAGOREAN / 6,
            "C# G# Eb Bb": PYTHAGOREAN / 12,
            "Bb F": -PYTHAGOREAN / 12,
        },
    ),
    _by_fifths(
        "neidhardt-1",
        {"C G D A E": PYTHAGOREAN / 6, "E B F#": PYTHAGOREAN / 12, "G# Eb Bb": PYTHAGOREAN / 12},
    ),
    _by_fifths(
        "neidhardt-2",
        {"C G D A": PYTHAGOREAN / 6}
        | dict.fromkeys(("A E", "B F# C# G#", "Bb F C"), PYTHAGOREAN / 12),
    ),
    _by_fifths(
        "neidhardt-3",
        {"C G D A": PYTHAGOREAN / 6}
        | dict.fromkeys(("A E", "B F# C# G#", "Eb Bb F"), PYTHAGOREAN / 12),
    ),
    _by_fifths("young-2", {"C G D A E B F#": PYTHAGOREAN / 6}),
    _regular("pythagorean", 0, wolf="G# Eb"),
)

BUILT_IN = {temperament.name: temperament for temperament in PAPER + FURTHER}
