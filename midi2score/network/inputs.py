"""The notes of a file's parts, taken together as the network's input."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.network.features import COLUMNS, Keystrokes, Table, note_features
from midi2score.network.lyrics import LYRIC, fullest_verse, lyric_features

# Judgements.
SHORTEST_SECONDS = 0.02
LYRIC_LEAD = (0.06, 0.3)  # seconds by which a syllable may follow its note, and precede it


@dataclass(frozen=True, eq=False)
class Inputs:
    table: Table  # without hints
    notes: PlayedNotes  # one for each row
    order: Ints  # each row's place among the notes of the parts, joined

    @classmethod
    def of(cls, performance: Performance, parts: Sequence[PlayedPart]) -> "Inputs":
        notes = PlayedNotes.join([part.notes for part in parts])
        held = np.maximum(notes.release_seconds - notes.onset_seconds, SHORTEST_SECONDS)
        keys = Keystrokes(
            notes.pitch, notes.drum, notes.onset_seconds, held, notes.velocity.astype(float)
        )
        presses = sorted({press[:2] for part in parts for press in part.pedal})
        table, order = note_features(keys, np.maximum.accumulate(np.reshape(presses, (-1, 2))))
        if verse := fullest_verse(performance.syllables):
            sung = _sung_notes(np.array([syllable.seconds for syllable in verse]), parts)
            rows = np.argsort(order)[sung[sung >= 0], None]
            table[rows, [COLUMNS[name] for name in LYRIC]] = lyric_features(verse)[sung >= 0]
        return cls(table, notes.take(order), order)

    def __len__(self) -> int:
        return len(self.order)

    def rows_of(self, parts: Sequence[PlayedPart]) -> list[Ints]:
        """For each part, the rows of its notes."""
        return np.split(np.argsort(self.order), np.cumsum([len(p.notes) for p in parts])[:-1])


def _sung_notes(seconds: Floats, parts: Sequence[PlayedPart]) -> Ints:
    """Each syllable's note among those of the parts, joined, or -1.

    The singer is the part that has a note for the most syllables, and the fewest others.
    """
    best, sung, first = 0.0, np.full(len(seconds), -1), 0
    for part in parts:
        order = np.lexsort((-part.notes.pitch, part.notes.onset_seconds))
        onsets = np.append(part.notes.onset_seconds[order], np.inf)
        row = onsets.searchsorted(seconds - LYRIC_LEAD[0])
        met = (onsets[row] - seconds < LYRIC_LEAD[1]) & (not part.instrument.drums)
        if (match := len(np.unique(row[met])) ** 2 / len(np.unique(onsets))) > best:
            best, sung = match, np.where(met, first + order.take(row, mode="clip"), -1)
        first += len(order)
    return sung
