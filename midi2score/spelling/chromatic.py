"""Weigh the two names of a chromatic note in its context, with a small trained network.

The counts of names in each key know nothing of the chord that a note is in, or of where it leads.
The default speller knows nothing of keys. The network sees both their answers and the music around,
and corrects the counts' odds. It runs only on the few notes that are in doubt.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import linear, logistic
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys import Pitched, line
from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs
from midi2score.spelling.context import HeldNotes, neighbours

SETTLED_PROBABILITY = 0.995  # a speller's name is not in doubt if the counts give it this much
# Editors seldom give a pitch class two names in one bar. So this much of a note's log odds is the
# mean for its pitch class there; chosen on validation scores.
BAR_SHARE = 0.8
CHORDS_AROUND = np.arange(-2, 3)
MOST_LOG_ODDS = 8.0
NAME_PLACES = 24  # of the flatter name, counted from `line.FLATTEST`
NOTES_AT_ONCE = 4096


class Doubtful(NamedTuple):
    """Notes that may take either of two names, a diminished second apart."""

    rows: Ints
    flatter: Ints  # on the line of fifths
    log_odds: Matrix  # of the sharper name, by the counts


def in_doubt(pitch: Ints, probabilities: Matrix, spelt: Ints) -> Doubtful:
    """`probabilities` are those of `line.candidates` in the local key; `spelt`, the speller's."""
    chosen = (spelt - line.FLATTEST) // 12
    rows = np.flatnonzero(probabilities[np.arange(len(pitch)), chosen] < SETTLED_PROBABILITY)
    logs = np.log(probabilities[rows] + np.float32(1e-9))
    upper_pair = logs[:, 2] > logs[:, 0]
    log_odds = np.where(upper_pair, logs[:, 2] - logs[:, 1], logs[:, 1] - logs[:, 0])
    flatter = line.candidates(pitch[rows])[:, 0] + 12 * upper_pair
    return Doubtful(rows, flatter, log_odds.clip(-MOST_LOG_ODDS, MOST_LOG_ODDS))


def weigh_names(notes: Pitched, spelt: Ints, doubtful: Doubtful) -> tuple[Ints, Floats]:
    """The likelier name of each doubtful note, and its probability."""
    weights, corrections = load_weights("chromatic"), []
    for features in describe(notes, spelt, doubtful):
        state = np.maximum(linear(weights, "entry", features), 0)
        for layer in range(2):
            state += np.maximum(linear(weights, f"layers.{layer}", state), 0)
        corrections.append(linear(weights, "sharper", state)[:, 0])
    log_odds = doubtful.log_odds + np.concatenate(corrections)
    in_bar = np.unique(
        NAME_PLACES * notes.bar[doubtful.rows] + doubtful.flatter, return_inverse=True
    )[1]
    log_odds += BAR_SHARE * (
        (np.bincount(in_bar, log_odds) / np.bincount(in_bar))[in_bar] - log_odds
    )
    return doubtful.flatter + 12 * (log_odds > 0), logistic(np.abs(log_odds)).astype(float)


def describe(notes: Pitched, spelt: Ints, doubtful: Doubtful) -> Iterator[Matrix]:
    """A row of features for each doubtful note, in blocks. Pitch classes count from the note's."""
    pitch, chord, span = notes.pitch, notes.spans.chord, notes.spans.span
    held = HeldNotes(pitch, notes.onset, notes.duration, chord)
    column, firsts = line.circle(pitch), runs(chord)[0]
    struck = np.zeros_like(held.sounding)
    struck[chord, column] = 1
    top = np.maximum.reduceat(pitch, firsts)
    mean_name = np.add.reduceat(spelt, firsts) / np.diff(firsts, append=len(pitch))
    keys = np.sqrt(notes.evidence.sounds).reshape(-1, 12, 2)
    back, ahead = neighbours(pitch, chord, doubtful.rows)

    for first in range(0, len(doubtful.rows), NOTES_AT_ONCE):
        block = slice(first, first + NOTES_AT_ONCE)
        rows, flatter, log_odds = (values[block] for values in doubtful)
        own, after = chord[rows], np.minimum(held.until[rows], len(firsts) - 1)
        around = np.clip(own + CHORDS_AROUND[:, None], 0, len(firsts) - 1).T
        spans = np.clip(span[rows, None] + [-1, 0, 1], 0, len(keys) - 1)
        then = np.column_stack([own, after])
        turn = (column[rows, None, None] + np.arange(12)) % 12
        places = np.column_stack([flatter, flatter - notes.signature[rows]]) - line.FLATTEST
        tables = [
            struck[around[..., None], turn],
            held.sounding[then[..., None], turn],
            line.circle(held.bass[then])[..., None] == turn,
            keys[spans[..., None], turn],
            places.clip(0, NAME_PLACES - 1)[..., None] == np.arange(NAME_PLACES),
            1 / np.sqrt(back[:, block].T),
            1 / np.sqrt(ahead[:, block].T),
            chord[rows, None] + ahead[:, block].T == after[:, None],
            np.clip(mean_name[around] - flatter[:, None] - 6, -12, 12) / 6,
            log_odds / 4,
            spelt[rows] > flatter,
            pitch[rows] == top[own],
            pitch[rows] == held.bass[own],
            1 / (held.until[rows] - own),
            np.minimum(notes.duration[rows], 1),
        ]
        yield np.hstack([table.reshape(len(rows), -1) for table in tables], dtype=np.float32)
