"""Name what the accompaniment's own voicings add to a chord, or leave out of it.

The network hears triads and sevenths. A sixth, ninth or altered note counts only if it is struck
with the chord nearly every time, so that a tune which passes through it adds nothing.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.editing import runs
from midi2score.model.transcription import WrittenPart

FIFTH = 7  # semitones
# Judgements.
FEWEST_NOTES = 3  # pitch classes in a voicing
LEAST_SHARE = 0.7  # of the time of a part's voicings, for a note to belong to the chord
LEAST_VOICED = 0.25  # of the chord's time
LEAST_POWER = 0.6  # of a guitar's strikes

# By suffix: the notes that may be added, in semitones above the root, and the suffix with them.
_ADDED: dict[str, dict[tuple[int, ...], str]] = {
    "": {(2, 9): "69", (9,): "6", (2,): "add9"},
    "m": {(2, 9): "m69", (9,): "m6", (11,): "mmaj7", (2,): "madd9"},
    "maj7": {(2, 9): "maj13", (2, 6): "maj9#11", (6,): "maj7#11", (2,): "maj9"},
    "m7": {(5,): "m11", (2,): "m9"},
    "7sus4": {(2, 9): "13sus4", (2,): "9sus4"},
    "aug": {(10,): "7#5"},
}
_ALTERATIONS = {1: "b9", 3: "#9", 6: "#11", 8: "b13"}  # of a dominant seventh


class Voicings(NamedTuple):
    """What one part strikes at each of its onsets."""

    onset: Ints
    length: Ints
    classes: Ints  # a bit for each pitch class
    guitar: bool


def voicings(parts: Sequence[WrittenPart]) -> Iterator[Voicings]:
    for part in parts:
        notes = part.notes.take(part.notes.grace == 0)
        first, _ = runs(notes.onset)
        yield Voicings(
            notes.onset[first],
            np.minimum.reduceat(notes.value, first),
            np.bitwise_or.reduceat(1 << notes.pitch % 12, first),
            part.instrument.family == "guitar",
        )


def extended(suffix: str, root: int, start: int, end: int, parts: Sequence[Voicings]) -> str:
    """The suffix of a chord between two ticks. Its root is a pitch class."""
    struck = [_struck(part, root, start, end) for part in parts]
    if suffix in ("", "m", "sus2", "sus4") and _is_power_chord(struck, parts):
        return "5"
    steady: set[int] = set()
    for own in struck:
        chords = [(notes, length) for notes, length in own if len(notes) >= FEWEST_NOTES]
        if (time := sum(length for _, length in chords)) >= LEAST_VOICED * (end - start):
            held: Counter[int] = Counter()
            for notes, length in chords:
                held.update(dict.fromkeys(notes, length))
            steady |= {note for note in held if held[note] >= LEAST_SHARE * time}
    if suffix == "7":
        return _dominant(steady) if {4, 10} <= steady else suffix
    third = {"": 4, "maj7": 4, "m": 3, "m7": 3, "7sus4": 5, "aug": 4}.get(suffix)
    ways = _ADDED[suffix].items() if third in steady else ()
    return next((name for added, name in ways if steady.issuperset(added)), suffix)


def _struck(part: Voicings, root: int, start: int, end: int) -> list[tuple[set[int], int]]:
    """Each strike's notes, in semitones above the root, and its length."""
    rows = slice(*part.onset.searchsorted([start, end]))
    lengths = np.minimum(part.length[rows], end - part.onset[rows]).tolist()
    return [
        ({(note - root) % 12 for note in range(12) if bits >> note & 1}, length)
        for bits, length in zip(part.classes[rows].tolist(), lengths, strict=True)
    ]


def _is_power_chord(
    struck: Sequence[list[tuple[set[int], int]]], parts: Sequence[Voicings]
) -> bool:
    """A guitar strikes the bare fifth, and no third is struck in any part's chords."""
    if any(notes & {3, 4} for own in struck for notes, _ in own if len(notes) > 1):
        return False
    return any(
        part.guitar and own and np.mean([notes == {0, FIFTH} for notes, _ in own]) >= LEAST_POWER
        for own, part in zip(struck, parts, strict=True)
    )


def _dominant(steady: set[int]) -> str:
    """
    >>> _dominant({4, 10, 2, 9}), _dominant({4, 10, 1, 8}), _dominant({4, 10, 8})
    ('13', '7b9b13', '7#5')
    """
    figure = "13" if 9 in steady else "9" if 2 in steady else "7"
    altered = [name for note, name in _ALTERATIONS.items() if note in steady]
    if FIFTH not in steady and altered in (["b13"], ["#11"]) and figure == "7":
        altered = ["#5" if 8 in steady else "b5"]
    return figure + "".join(altered)
