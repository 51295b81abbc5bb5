"""Find the tune and the bass of an ensemble, bar by bar."""

from collections.abc import Sequence

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.editing import runs
from midi2score.model.signatures import Bar
from midi2score.model.transcription import VoicedNotes

# Judgements: what a line gains in a bar, as the tune.
HEIGHT_WEIGHT = 0.12  # for each semitone, up to `HIGHEST_TUNE`
HIGHEST_TUNE = 86
MOTION_WEIGHT = 1.1  # for each doubling of its changes of pitch, up to `MOST_MOVES`
MOST_MOVES = 4
LEAP_COST, CHORD_COST = 1.0, 0.7  # of the shares of its notes
LEAD_BONUS = 10.0
CHANGE_COST = 1.0  # of going from one line to another
PRESENCE_WEIGHT = (
    1.0  # of the share of the bar in which it sounds; for the bass and the filling too
)
SILENT = -100.0
HIGHEST_BASS, LOWEST_TUNE = 67, 48
MIDDLE_C = 60


class LineTable:
    """Measures of each line, a voice of a part, in each bar."""

    def __init__(
        self, notes: VoicedNotes, line: Ints, bar: Ints, usable: Bools, bars: Sequence[Bar]
    ) -> None:
        self.notes, self.line, self.bar, self.usable = notes, line, bar, usable
        self.shape = len(bars), int(line.max()) + 1
        rows = np.flatnonzero(usable)
        rows = rows[np.lexsort((notes.pitch[rows], notes.onset[rows], line[rows]))]
        first, stop = runs(line[rows], notes.onset[rows])
        self.bottoms, self.tops = rows[first], rows[stop - 1]
        self.sizes = stop - first
        self.count = self.total(np.ones(len(first)))
        lengths = np.array([own.length for own in bars])[:, None]
        self.presence = np.minimum(self.total(notes.value[self.tops]) / lengths, 1)

    def total(self, values: Floats | Ints | Bools) -> Floats:
        """From a value for each chord, by bar and line."""
        totals = np.zeros(self.shape)
        np.add.at(totals, (self.bar[self.tops], self.line[self.tops]), values)
        return totals

    def mean(self, values: Floats | Ints | Bools) -> Floats:
        return self.total(values) / np.maximum(self.count, 1)

    def choose(self, gains: Floats, rows: Ints) -> Ints:
        """Those of the rows that are of the best line in their bar, which seldom changes."""
        gains = np.where(self.count > 0, gains + PRESENCE_WEIGHT * self.presence, SILENT)
        path = best_path(-gains, CHANGE_COST * (1 - np.eye(self.shape[1])))
        chosen: Ints = rows[self.line[rows] == path[self.bar[rows]]]
        return chosen


def find_bass(table: LineTable, bassist: Bools, lead: Bools) -> Ints:
    """A band's bass, or else the lowest note at any time, unless it only fills a rest."""
    notes, bottoms = table.notes, table.bottoms[~lead[table.line[table.bottoms]]]
    gains = LEAD_BONUS * bassist + SILENT * lead - table.mean(notes.pitch[table.bottoms]) / 3
    line = table.choose(gains, bottoms)
    level = np.zeros(table.shape[0], np.int64)
    np.maximum.at(level, table.bar[line], notes.pitch[line] * ~bassist[table.line[line]])
    rows = bottoms[notes.pitch[bottoms] <= level[table.bar[bottoms]]]
    rows = np.union1d(rows, line[bassist[table.line[line]]])
    rows = rows[np.lexsort((notes.pitch[rows], notes.onset[rows]))]
    kept: list[int] = []
    pitch = until = last = -1
    for row in rows[bassist[table.line[rows]] | (notes.pitch[rows] <= HIGHEST_BASS)].tolist():
        onset, follows = notes.onset[row], table.line[row] == last
        struck = kept and onset == notes.onset[kept[-1]]
        if not struck and (onset >= until or notes.pitch[row] < pitch or follows):
            kept.append(row)
            pitch, until, last = notes.pitch[row], onset + notes.value[row], table.line[row]
    return np.array(kept, np.int64)


def find_tune(table: LineTable, lead: Bools, bass: Bools) -> Ints:
    """A singer's line, or else one that is high and moves by step. A line alone may be either."""
    notes, tops = table.notes, table.tops
    pitch = notes.pitch[tops]
    moves = np.abs(np.diff(pitch, prepend=pitch[0])) * (np.diff(table.line[tops], prepend=-1) == 0)
    gains = HEIGHT_WEIGHT * np.minimum(table.mean(pitch), HIGHEST_TUNE)
    gains += MOTION_WEIGHT * np.log2(1 + np.minimum(table.total(moves > 0), MOST_MOVES))
    gains -= LEAP_COST * table.mean(moves > 4) + CHORD_COST * table.mean(table.sizes > 1)
    gains += LEAD_BONUS * lead
    gains[(table.mean(bass[tops]) > 0.5) | (table.mean(pitch) < LOWEST_TUNE)] -= LEAD_BONUS / 2
    rows = table.choose(gains, tops)
    high = table.mean(pitch)[table.bar[rows], table.line[rows]] >= MIDDLE_C
    free = ~bass[rows] & (notes.pitch[rows] >= LOWEST_TUNE)
    tune: Ints = rows[high | free | lead[table.line[rows]]]
    return tune
