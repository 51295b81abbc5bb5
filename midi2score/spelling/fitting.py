"""Fit a speller's names to the keys: move passages to one side, and spell scales as scales."""

import numpy as np

from midi2score.fitted.weights import load_weights
from midi2score.keys import line, sides
from midi2score.keys.network import Evidence
from midi2score.keys.spans import Spans
from midi2score.model.columns import Floats, Ints

# In the local key, a name that editors give a pitch less often than this is overruled; a judgement.
LEAST_CHANCE_OF_NAME = 0.1
SPELLER_ODDS = 8.0  # by which the speller's choice raises a name's odds, for doubts; a judgement
FURTHEST_MEAN = 9  # fifths from the signature's middle to a passage that is left where it is


def fit_to_local_keys(
    fifths: Ints, pitch: Ints, spans: Spans, signature: Ints, evidence: Evidence
) -> tuple[Ints, Floats]:
    """The names to print and the chance of each, given each span's signature."""
    shares = sides.class_shares(pitch, spans.span)
    key, side = sides.choose_sides(evidence.sounds, shares, evidence, signature, printed=True)
    keys = sides.keys_around(key)
    key_chances = np.zeros((len(spans), len(line.KEY_SOUND)), np.float32)
    rows = np.arange(len(spans))[:, None]
    key_chances[rows, keys] = evidence.sounds[rows, line.KEY_SOUND[keys]]
    names, notes = line.candidates(pitch), np.arange(len(pitch))
    by_span = key_chances @ load_weights("key_counts")["name_chances"]
    chances = by_span[spans.span[:, None], names - line.FLATTEST]
    usual = chances.argmax(1)

    moves = np.add.reduceat(names[notes, usual] - fifths, spans.firsts)
    sizes = np.diff(spans.firsts, append=len(pitch))
    moved = fifths + 12 * np.rint(moves / sizes / 12).astype(np.int64)[spans.span]
    chosen = (_folded(moved) - line.FLATTEST) // 12
    kept = chances[notes, chosen] >= LEAST_CHANCE_OF_NAME
    chances[notes, chosen] *= SPELLER_ODDS
    chosen = np.where(kept, chosen, usual)
    return names[notes, chosen], chances[notes, chosen] / chances.sum(1) * side[spans.span]


def fit_to_signatures(fifths: Ints, signature: Ints) -> Ints:
    """Move the notes under a signature together, if they lie on its other side."""
    firsts = np.flatnonzero(np.diff(signature, prepend=99))
    sizes = np.diff(firsts, append=len(fifths))
    distance = np.add.reduceat(signature + 2 - fifths, firsts) / sizes
    moves = np.where(np.abs(distance) > FURTHEST_MEAN, np.rint(distance / 12), 0)
    return _folded(fifths + 12 * np.repeat(moves.astype(np.int64), sizes))


def _folded(fifths: Ints) -> Ints:
    """The nearest names that have two sharps or flats at most."""
    fifths = np.maximum(fifths, (fifths - line.FLATTEST) % 12 + line.FLATTEST)
    return np.minimum(fifths, line.SHARPEST - (line.SHARPEST - fifths) % 12)
