"""A printed note may be played several times: in each pass of a repeat, and under bar repeats.

What is said of it is said of them all. Otherwise they would differ, and be written out.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from midi2score.corrections import Correction
from midi2score.corrections.checking import ids_of
from midi2score.model.columns import Ints, groups
from midi2score.model.rhythm import bar_at
from midi2score.model.score import REPEATED_BARS, Measure, Score
from midi2score.model.signatures import bar_numbers
from midi2score.pipeline import Draft


class Unfolding:
    def __init__(self, draft: Draft, score: Score) -> None:
        self._draft, self._score = draft, score

    @cached_property
    def numbers(self) -> Ints:
        """For each bar of the music as it is played out, the number that it is printed under."""
        draft = self._draft
        if not draft.options.repeats:
            return np.array(bar_numbers(draft.marks.bars))
        if draft.options.bars:
            draft = draft.revised(replace(draft.options, bars=None))
        return np.array(bar_numbers(draft.score.bars))[draft.score.playing_order()]

    def in_repeats(self, note: int) -> list[int]:
        """The note, and those that are printed as it in the later passes of a repeat or a jump."""
        return [note, *self._folded.get(note, ())]

    def of(self, note: int) -> list[int]:
        """All the notes that a player reads from this one, itself first."""
        own = note, *self._under_signs.get(note, ())
        return [later for one in own for later in self.in_repeats(one)]

    def restarts(self, bars: Sequence[int]) -> Iterator[int]:
        """Given the passes through one printed bar, the earlier bars that a player jumps to."""
        for before, bar in pairwise(bars):
            start = before + 1 + int(self.numbers[before + 1 : bar + 1].argmin())
            if start < bar:
                yield start

    def spread(self, corrections: Iterable[Correction]) -> list[Correction]:
        return [one._replace(note=note) for one in corrections for note in self.of(one.note)]

    @cached_property
    def _folded(self) -> dict[int, list[int]]:
        music, found = self._draft.marks, {}
        starts = np.array([bar.start for bar in music.bars])
        for part in music.parts if self._draft.options.repeats else ():
            notes, ids, bars = part.notes, ids_of(part), bar_at(music.bars, part.notes.onset)
            place = np.column_stack(
                [self.numbers[bars], notes.onset - starts[bars], notes.pitch, notes.grace]
            )
            for rows in groups(np.unique(place, axis=0, return_inverse=True)[1].ravel()):
                first = bars[rows] == bars[rows[0]]  # several, where voices are in unison
                for order, row in enumerate(rows[first]):
                    found[int(ids[row])] = ids[rows[~first][order :: first.sum()]].tolist()
        return found

    @cached_property
    def _under_signs(self) -> dict[int, list[int]]:
        found: dict[int, list[int]] = {}
        for part in self._score.parts:
            for staff in part.staves[: part.instrument.staves]:
                models: list[Measure] = []  # for each bar, the one that is read in its place
                for measure in staff.measures:
                    back = REPEATED_BARS.get(measure.shorthand)
                    models.append(models[-back] if back else measure)
                    if back:
                        for note, later in zip(_struck(models[-1]), _struck(measure), strict=False):
                            found.setdefault(note, []).append(later)
        return found


def _struck(measure: Measure) -> Iterator[int]:
    events = (event for own in measure.voices.values() for event in own if not event.tied_back)
    return (head.id for event in events for head in event.heads)
