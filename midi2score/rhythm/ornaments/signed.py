"""An ornament, and what the ornaments of a part make of its notes."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER

# Judgements.
SLOWEST_TICKS = 0.21 * QUARTER  # between an ornament's notes
NEAR_TICKS = QUARTER / 40  # a note that is further from the grid is not counted out
LONG_TRILL_NOTES = 7
MOST_GRACES = 6
FURTHEST_ROW = 8  # how many notes of other voices may come between two notes of an ornament


class Ornament(NamedTuple):
    """Rows of a part's played notes. All that are written share one onset."""

    first: int  # gives that onset
    last: int  # gives the release
    signs: Mapping[int, Sign]  # the full notes that are written
    hidden: Sequence[int] = ()  # those that the signs stand for
    graces: Sequence[int] = ()


@dataclass(frozen=True, eq=False)
class Signed:
    """For each played note of a part."""

    kept: Bools  # false where another note stands for it
    first: Ints  # the row whose onset begins it
    last: Ints  # the row whose release ends it
    signs: Ints
    grace: Bools

    @classmethod
    def by(cls, ornaments: Iterable[Ornament], count: int) -> "Signed":
        rows, unset = np.arange(count), np.zeros(count, bool)
        signed = cls(~unset, rows, rows.copy(), np.zeros(count, np.int64), unset)
        for first, last, signs, hidden, graces in ornaments:
            signed.kept[list(hidden)], signed.grace[list(graces)] = False, True
            signed.first[[*signs, *graces]], signed.last[list(signs)] = first, last
            signed.signs[list(signs)] = list(signs.values())
        # Grace notes may lead to a note that an ornament has moved.
        signed.first[signed.grace] = signed.first[signed.first[signed.grace]]
        return signed

    def spanning(self, notes: PlayedNotes) -> PlayedNotes:
        """The notes, with each that carries a sign lasting for its whole ornament, in seconds."""
        onset = np.where(self.grace, notes.onset_seconds, notes.onset_seconds[self.first])
        return replace(notes, onset_seconds=onset, release_seconds=notes.release_seconds[self.last])
