"""The kinds of chord that are told from the notes."""

from typing import NamedTuple

import numpy as np


class ChordKind(NamedTuple):
    suffix: str
    triad: int  # the place in `KINDS` of the chord without its seventh
    fifths: tuple[int, ...]  # of each note from the root, the seventh last

    @property
    def semitones(self) -> tuple[int, ...]:
        return tuple(7 * fifths % 12 for fifths in self.fifths)


TRIADS = 6  # the first so many kinds
KINDS = (
    ChordKind("", 0, (0, 4, 1)),
    ChordKind("m", 1, (0, -3, 1)),
    ChordKind("dim", 2, (0, -3, -6)),
    ChordKind("aug", 3, (0, 4, 8)),
    ChordKind("sus2", 4, (0, 2, 1)),
    ChordKind("sus4", 5, (0, -1, 1)),
    ChordKind("7", 0, (0, 4, 1, -2)),
    ChordKind("maj7", 0, (0, 4, 1, 5)),
    ChordKind("m7", 1, (0, -3, 1, -2)),
    ChordKind("m7b5", 2, (0, -3, -6, -2)),
    ChordKind("dim7", 2, (0, -3, -6, -9)),
    ChordKind("7sus4", 5, (0, -1, 1, -2)),
)
TRIAD_OF = np.array([kind.triad for kind in KINDS])
