"""The kinds of chord that are told from the notes."""

from typing import NamedTuple

import numpy as np


class Kind(NamedTuple):
    suffix: str
    triad: int  # the place in `KINDS` of the chord without its seventh
    fifths: tuple[int, ...]  # of each note from the root, the seventh last

    @property
    def semitones(self) -> tuple[int, ...]:
        return tuple(7 * fifths % 12 for fifths in self.fifths)


TRIADS = 6  # the first so many kinds
KINDS = (
    Kind("", 0, (0, 4, 1)),
    Kind("m", 1, (0, -3, 1)),
    Kind("dim", 2, (0, -3, -6)),
    Kind("aug", 3, (0, 4, 8)),
    Kind("sus2", 4, (0, 2, 1)),
    Kind("sus4", 5, (0, -1, 1)),
    Kind("7", 0, (0, 4, 1, -2)),
    Kind("maj7", 0, (0, 4, 1, 5)),
    Kind("m7", 1, (0, -3, 1, -2)),
    Kind("m7b5", 2, (0, -3, -6, -2)),
    Kind("dim7", 2, (0, -3, -6, -9)),
    Kind("7sus4", 5, (0, -1, 1, -2)),
)
TRIAD_OF = np.array([kind.triad for kind in KINDS])
