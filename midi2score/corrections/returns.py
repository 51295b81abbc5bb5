"""Find the other notes of which the same might be said: those in the returns of a figure.

A note's figure is the few notes closest to it. Another note is a return if it has the same place
in its beat and its chord, and most of that figure stands around it, at any pitch.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from midi2score.corrections.checking import ids_of
from midi2score.keys import Keys
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.corrections import Corrections, by_row
from midi2score.model.rhythm import bar_at
from midi2score.model.transcription import Doubt, Transcription, WrittenPart
from midi2score.spelling.correcting import correct_names

# The tables whose corrections a return may share.
TABLES = ("left_out", "graces", "non_graces", "moves", "hands", "voices", "values")

# Judgements.
LEAST_LIKENESS = 0.85  # the share of a figure that stands around its return
NEAR_ROWS, FIGURE_NOTES = 24, 12  # a note's figure is the closest few of the rows on either side
CLOSE_INTERVAL = 7  # semitones at which a note counts half as part of another's figure
OTHER_BAR_WEIGHT = 0.06
FARTHEST = 24  # semitones between a figure and its return
_OFFSETS = np.delete(np.arange(-NEAR_ROWS, NEAR_ROWS + 1), NEAR_ROWS)


def find_returns(music: Transcription, keys: Keys, said: Corrections) -> Corrections:
    """The same corrections, of other notes. `music` is as it would be without any."""
    found: dict[str, dict[int, int]] = {table: {} for table in TABLES}
    for part in music.parts:
        ids = ids_of(part)
        corrected = {table: by_row(getattr(said, table), ids) for table in TABLES}
        if any(corrected.values()):
            figures = _Figures(part, music)
            for table, rows in corrected.items():
                for row, what in rows.items():
                    alike = _alike(part, table, row, what)
                    for other in figures.returns(row, alike).tolist():
                        if other not in rows:
                            found[table].setdefault(int(ids[other]), what)
    return Corrections(**found, names=_names(music, keys, said.names))  # type: ignore[arg-type]


def with_figures(music: Transcription, keys: Keys, said: Corrections) -> Corrections:
    """With each correction of a figure spelt out for its note and its returns."""
    own = Corrections(hands=said.figure_hands, names=said.figure_names, values=said.figure_values)
    if not own:
        return said
    own = replace(own, values={**dict(_of_chords(music, own.values)), **own.values})
    others = find_returns(music, keys, own)
    return replace(
        said,
        hands={**others.hands, **own.hands, **said.hands},
        names={**others.names, **own.names, **said.names},
        values={**others.values, **own.values, **said.values},
    )


def _of_chords(music: Transcription, values: Mapping[int, int]) -> Iterator[tuple[int, int]]:
    """A note's chord takes its value too, unless the note is to outlast the next chord."""
    for part in music.parts:
        notes, ids = part.notes, ids_of(part)
        for row, value in by_row(values, ids).items():
            voice = (notes.voice_number == notes.voice_number[row]) & (notes.grace == 0)
            since = notes.onset - notes.onset[row]
            if not (voice & (since > 0) & (since < value)).any():
                yield from ((note, value) for note in ids[voice & (since == 0)].tolist())


def _alike(part: WrittenPart, table: str, row: int, what: int) -> Bools:
    """The notes that are now written as that one is, in the respect that is corrected."""
    notes = part.notes
    columns = {"hands": notes.printed_staff, "voices": notes.voice, "values": notes.value}
    alike: Bools = (notes.grace > 0) == (notes.grace[row] > 0)
    if (column := columns.get(table)) is not None:
        alike &= (column == column[row]) & (column != what)
    alike &= np.abs(notes.pitch - notes.pitch[row]) <= (0 if part.instrument.drums else FARTHEST)
    return alike


def _names(music: Transcription, keys: Keys, said: Mapping[int, int]) -> dict[int, int]:
    if not (notes := keys.notes):
        return {}
    rows = by_row(said, notes.ids)
    rows = {row: name for row, name in rows.items() if (7 * name - notes.pitch[row]) % 12 == 0}
    if not rows:
        return {}
    fifths = np.concatenate([part.fifths for part in music.parts])[notes.rows]
    doubts = np.concatenate([part.notes.doubts[:, Doubt.NAME] for part in music.parts])
    names = correct_names(fifths, 1 - doubts[notes.rows], notes, rows)
    changed = np.setdiff1d(np.flatnonzero(names != fifths), [*rows])
    return dict(zip(notes.ids[changed].tolist(), names[changed].tolist(), strict=True))


class _Figures:
    def __init__(self, part: WrittenPart, music: Transcription) -> None:
        self._pitch, self._onset = part.notes.pitch, part.notes.onset
        self._bar = bar_at(music.bars, self._onset)
        self._beat = np.array([bar.metre.beat for bar in music.bars])[self._bar]
        downbeat = np.array([bar.downbeat for bar in music.bars])[self._bar]
        self._place = (self._onset - downbeat) % self._beat
        # How many notes of its staff's chord lie above each.
        chord = 2 * self._onset + part.notes.printed_staff
        order = np.lexsort((-self._pitch, chord))
        self._rank = np.empty_like(order)
        self._rank[order] = np.arange(len(order)) - chord[order].searchsorted(chord[order])
        self._keys = self._onset * 512 + self._pitch
        self._sorted = np.append(np.sort(self._keys), np.iinfo(np.int64).max)

    def returns(self, row: int, among: Bools) -> Ints:
        among = among & (self._place == self._place[row]) & (self._rank == self._rank[row])
        own, rows = np.array([row]), np.flatnonzero(among)
        likeness = self._found(self._figures(own), rows)
        near = likeness > 2 * LEAST_LIKENESS - 1
        both = (likeness[near] + self._found(self._figures(rows[near]), own)) / 2
        found: Ints = rows[near][both >= LEAST_LIKENESS]
        return found

    def _found(self, figures: tuple[Ints, Floats], rows: Ints) -> Floats:
        """How much of each figure stands around those rows. A semitone off is another degree."""
        wanted = self._keys[rows, None] + figures[0]
        there = self._sorted[self._sorted.searchsorted(wanted - 1)] <= wanted + 1
        shares: Floats = (there * figures[1]).sum(axis=1)
        return shares

    def _figures(self, rows: Ints) -> tuple[Ints, Floats]:
        """The keys of the notes around each row, from its own, and their weights."""
        own = rows[:, None]
        near = (own + _OFFSETS) % len(self._keys)
        interval = (self._pitch[near] - self._pitch[own]) / CLOSE_INTERVAL
        apart = np.abs(self._onset[near] - self._onset[own]) / self._beat[own]
        weight = (near == own + _OFFSETS) / (1 + interval**2) / (1 + apart)
        weight *= np.where(self._bar[near] == self._bar[own], 1, OTHER_BAR_WEIGHT)
        closest = np.arange(len(rows))[:, None], weight.argsort(axis=1)[:, -FIGURE_NOTES:]
        weight = weight[closest]
        total = np.maximum(weight.sum(axis=1, keepdims=True), 1e-9)
        return self._keys[near[closest]] - self._keys[own], weight / total
