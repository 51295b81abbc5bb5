"""Between repeat signs, one printed note stands for a played note in each pass.

What is said of it is said of them all. Otherwise the passes would differ, and be written out.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from midi2score.corrections import Correction
from midi2score.corrections.checking import ids_of
from midi2score.model.columns import Ints, groups
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import bar_numbers
from midi2score.pipeline import Draft


class Passes:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft

    @cached_property
    def numbers(self) -> Ints:
        """For each bar of the music as it is played out, the number that it is printed under."""
        draft = self._draft
        if not draft.options.repeats:
            return np.array(bar_numbers(draft.marks.bars))
        if draft.options.bars:
            draft = draft.revised(replace(draft.options, bars=None))
        return np.array(bar_numbers(draft.score.bars))[draft.score.playing_order()]

    def later(self, note: int) -> list[int]:
        """The notes of other passes that are printed as this one."""
        return self._later.get(note, [])

    def of_all(self, corrections: Iterable[Correction]) -> list[Correction]:
        """Each correction, and the same for its note's other passes."""
        return [
            c._replace(note=note) for c in corrections for note in (c.note, *self.later(c.note))
        ]

    @cached_property
    def _later(self) -> dict[int, list[int]]:
        music, found = self._draft.marks, {}
        starts = np.array([bar.start for bar in music.bars])
        for part in music.parts if self._draft.options.repeats else ():
            notes, bars = part.notes, bar_at(music.bars, part.notes.onset)
            place = np.column_stack(
                [self.numbers[bars], notes.onset - starts[bars], notes.pitch, notes.grace]
            )
            ids = ids_of(part)
            for rows in groups(np.unique(place, axis=0, return_inverse=True)[1].ravel()):
                first = bars[rows] == bars[rows[0]]  # several, where voices are in unison
                for order, row in enumerate(rows[first]):
                    found[int(ids[row])] = ids[rows[~first][order :: first.sum()]].tolist()
        return found
