"""What the spelling network sees: a row for each chord, a column for each pitch class.

No feature says which pitch class a column is, so a transposed piece gives the same table, turned.
Notes are sorted by onset, and times are in seconds.
"""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.keys.chords import shares_around
from midi2score.keys.line import circle
from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs
from midi2score.model.windows import local_mean
from midi2score.spelling.context import STEPS, HeldNotes, neighbours

PACE_REACH = 16  # chords each way over which the usual gap between chords is taken
CONTEXT_REACHES = (6, 24, 96)  # chords each way over which pitch classes are counted
NOTE_FEATURES = 22
CELL_FEATURES = NOTE_FEATURES + 4 + 2 * len(CONTEXT_REACHES)


class ChordFeatures(NamedTuple):
    cells: Matrix  # chords x 12 x CELL_FEATURES
    notes: Matrix  # notes x NOTE_FEATURES


def chord_features(pitch: Ints, onset: Floats, duration: Floats, chord: Ints) -> ChordFeatures:
    """Describe each note, and each pitch class of each chord."""
    held, firsts = HeldNotes(pitch, onset, duration, chord), runs(chord)[0]
    count, starts, until, bass = len(firsts), held.starts, held.until, held.bass
    log_gap = np.log(np.clip(np.diff(starts, append=starts[-1] + duration[-1]), 0.05, 4))
    log_pace = local_mean(log_gap, PACE_REACH)
    pace = np.exp(log_pace)[chord]

    notes = np.stack(
        [
            np.ones(len(pitch)),
            pitch == bass[chord],
            pitch == np.maximum.reduceat(pitch, firsts)[chord],
            np.clip((pitch - 30) / 40, 0, 2),
            np.clip((90 - pitch) / 40, 0, 2),
            np.log1p(np.minimum(duration / pace, 16)),
            np.minimum(duration, 1),
            1 / (until - chord),
            *_nearness(pitch, chord, starts, onset + duration, pace),
        ],
        dtype=np.float32,
    )
    cell = 12 * chord + circle(pitch)
    cells = np.zeros((CELL_FEATURES, count * 12), np.float32)
    for plane, values in zip(cells, notes, strict=False):
        np.maximum.at(plane, cell, values)
    planes = cells.reshape(-1, count, 12)
    sounding = held.sounding
    planes[NOTE_FEATURES] = sounding
    planes[NOTE_FEATURES + 1, np.arange(count), circle(bass)] = 1
    planes[NOTE_FEATURES + 2] = sounding * (log_gap - log_pace)[:, None]
    planes[NOTE_FEATURES + 3] = (log_pace[:, None] + 1.5) / 2
    weights = (sounding + planes[0]) * np.exp(log_gap / 2, dtype=np.float32)[:, None]
    planes[NOTE_FEATURES + 4 :] = shares_around(weights, CONTEXT_REACHES)
    return ChordFeatures(planes.transpose(1, 2, 0), notes.T)


def _nearness(
    pitch: Ints, chord: Ints, starts: Floats, release: Floats, pace: Floats
) -> list[Floats]:
    """How near the last and the next note at each of `STEPS` are: 1 for adjacent, 0 for none."""
    nearness = []
    order = np.argsort(pitch, kind="stable")  # searching in order is quicker
    backs, aheads = (table[:, np.argsort(order)] for table in neighbours(pitch, chord, order))
    for step, back, ahead in zip(STEPS, backs, aheads, strict=True):
        nearness += [1 / np.sqrt(back), 1 / np.sqrt(ahead)]
        if step:  # whether that neighbour takes over just as the note ends
            wait = np.abs(starts[np.minimum(chord + ahead, len(starts) - 1).astype(int)] - release)
            nearness.append(np.isfinite(ahead) / (1 + wait / pace))
    return nearness
