"""A file's music on its grid of eighths, as the metre model takes it."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, Syllable
from midi2score.model.signatures import Metre
from midi2score.rhythm.metre.claims import weights_of
from midi2score.rhythm.metre.evidence import EIGHTH, weigh_places
from midi2score.rhythm.metre.features import EARLY, GridNotes, count_eighths
from midi2score.rhythm.metre.lyrics import Sung, traits_of

DEFAULT_TEMPO = 120  # MIDI's, where none is set
# Judgements.
FEWEST_EIGHTHS, FEWEST_ONSETS = 24, 12  # less music says too little
MOST_EIGHTHS = 40_000  # about three hours; bounds the memory


class GridMusic:
    """The notes in eighths from the one that holds the first, and the model's view of them."""

    def __init__(
        self, performance: Performance, parts: Sequence[PlayedPart], notes: GridNotes, origin: float
    ) -> None:
        self._performance, self._parts, self._origin = performance, parts, origin
        self.start = round(origin * EIGHTH)  # in ticks of the file
        self.notes = replace(notes, onset=notes.onset - origin, release=notes.release - origin)
        self.enough = worth_weighing(self.notes)

    @cached_property
    def chances(self) -> Matrix:
        """There must be `enough`."""
        tempo_map = self._performance.tempo_map
        edges = tempo_map.to_seconds((self._origin + np.arange(count_eighths(self.notes) + 1)) / 2)
        tempo_is_set = not np.allclose(tempo_map.quarters_per_minute, DEFAULT_TEMPO)
        pedal = self._eighths([press.down_seconds for part in self._parts for press in part.pedal])
        return weigh_places(self.notes, pedal, np.diff(edges) * tempo_is_set, self._sung())

    def eighth(self, tick: int) -> int | None:
        """None for a tick that is not on one of the music's eighths."""
        eighth, over = divmod(tick - self.start, EIGHTH)
        return None if over or not 0 <= eighth < count_eighths(self.notes) else eighth

    def weight_on(self, barline: int, metre: Metre, end: float) -> float:
        """Of the notes before the tick `end` that would stand on downbeats."""
        ticks, near = self.start + EIGHTH * self.notes.onset, EARLY * EIGHTH
        on_downbeat = (ticks - barline + near) % metre.length < 2 * near
        return float(weights_of(self.notes) @ (on_downbeat & (ticks < end)))

    def _sung(self) -> Sung | None:
        """The fullest verse of the file."""
        verses: defaultdict[tuple[int, int], list[Syllable]] = defaultdict(list)
        for syllable in self._performance.syllables:
            verses[syllable.track, syllable.verse].append(syllable)
        if not (verse := max(verses.values(), key=len, default=None)):
            return None
        return Sung(self._eighths([syllable.seconds for syllable in verse]), traits_of(verse))

    def _eighths(self, seconds: Sequence[float]) -> Floats:
        return 2 * self._performance.tempo_map.to_quarters(np.array(seconds)) - self._origin


def worth_weighing(notes: GridNotes) -> bool:
    """Whether there is enough music to judge, and not too much to hold."""
    onsets = len(np.unique(np.rint(notes.onset * 4)))
    return FEWEST_EIGHTHS <= count_eighths(notes) <= MOST_EIGHTHS and onsets >= FEWEST_ONSETS
