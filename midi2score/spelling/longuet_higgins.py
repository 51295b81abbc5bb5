"""Longuet-Higgins's speller, from his program music.p."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

import numpy as np

from midi2score.model.columns import Ints
from midi2score.spelling.names import fold, plain_place
from midi2score.spelling.protocol import Notes

PLACES = (-13, 17)  # Gbb to A##
AFTER_A_DOMINANT = (3, -1, -2, -4, -5)  # second degrees that show the first note to be a dominant


@dataclass(frozen=True)
class LonguetHiggins:
    """Follows a melody, keeping each note near a tonic that moves when chromatic steps pile up."""

    source: ClassVar[str] = "Longuet-Higgins, Mental Processes, 1987"
    order: Annotated[
        Literal["voice", "onset"], "read the voices end to end, or all notes in order of time"
    ] = "voice"

    def spell(self, notes: Notes) -> Ints:
        rows = np.arange(len(notes))
        if self.order == "voice":
            rows = np.argsort(notes.voice, kind="stable")
        classes = notes.pitch[rows] % 12
        moves = np.diff(classes, prepend=-1) != 0
        melody = classes[moves].tolist()
        places = [plain_place(melody[0])]
        for interval in _intervals(melody):
            places.append(fold(places[-1] + interval, *PLACES))
        fifths = np.empty_like(rows)
        fifths[rows] = np.array(places)[np.cumsum(moves) - 1]
        return fifths


def _intervals(melody: list[int]) -> Iterator[int]:
    """The steps on the line of fifths between pitch classes, no two alike in a row.

    `a`, `b` and `c` are the degrees of the last three notes: their fifths above the tonic.
    """
    if len(melody) < 2:
        return
    tonic, b, c = melody[0], 0, plain_place(melody[1] - melody[0])
    if c in AFTER_A_DOMINANT:
        tonic, b, c = tonic + 5, 1, c + 1
    doubt = False
    for three in zip(melody, melody[1:], melody[2:], strict=False):
        a, b, c = b, c, plain_place(three[2] - tonic)
        if doubt and _chromatic(a, c):
            tonic, a, b, c = _modulate(three, tonic, a, b, c)
        doubt = False
        if _chromatic(b, c):
            if _chromatic(a, b):
                tonic, a, b, c = _modulate(three, tonic, a, b, c)
            elif _chromatic(a, c) and a < 7:
                doubt = True
            elif c - b == 7 and c < 6:  # a rising semitone is a diatonic one
                b += 12
        yield b - a
    yield c - b


def _chromatic(degree: int, other: int) -> bool:
    return abs(degree - other) > 6


def _modulate(three: tuple[int, int, int], tonic: int, a: int, b: int, c: int) -> tuple[int, ...]:
    """The tonic and the three degrees, after moving the key if the middle note is remote."""
    if -1 <= b <= 2:
        return tonic, a, b, c
    tonic = three[1] + (-1 if b > 2 else 6)
    return tonic, *(plain_place(note - tonic) for note in three)
