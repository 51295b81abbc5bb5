"""The spelling network: probabilities of each chord's local key, and of each name in each key."""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.network import convolve_circle, linear, softmax
from midi2score.fitted.weights import Matrix, load_weights
from midi2score.keys import line
from midi2score.keys.spans import Spans
from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs
from midi2score.spelling.learned.features import chord_features

DEGREES = 61  # names from 30 fifths below the tonic to 30 above; further ones count as these
CHORDS_AT_ONCE, CHORDS_OF_CONTEXT = 768, 64
NOTES_AT_ONCE = 4096


class Outputs(NamedTuple):
    sounds: Matrix  # chords x 24: the probability of each local key, numbered as `line.KEY_SOUND`
    notes: Matrix  # what the network makes of each note

    def span_sounds(self, spans: Spans) -> Matrix:
        """The probability of each local key in each span."""
        sums = np.add.reduceat(self.sounds, spans.chord[spans.firsts])
        sounds: Matrix = sums / sums.sum(1, keepdims=True)
        return sounds


def run_network(pitch: Ints, onset: Floats, duration: Floats, chord: Ints) -> Outputs:
    """Run the network over notes sorted by onset, a stretch at a time."""
    weights, count = load_weights("speller"), chord[-1] + 1
    bounds = np.append(runs(chord)[0], len(chord))
    sounds, notes = [], []
    for first in range(0, count, CHORDS_AT_ONCE):
        end = min(first + CHORDS_AT_ONCE, count)
        low, high = max(first - CHORDS_OF_CONTEXT, 0), min(end + CHORDS_OF_CONTEXT, count)
        seen, kept = slice(bounds[low], bounds[high]), slice(bounds[first], bounds[end])
        features = chord_features(pitch[seen], onset[seen], duration[seen], chord[seen] - low)
        state = convolve_circle(weights, "body", features.cells)
        scores = linear(weights, "keys", state[first - low : end - low])
        sounds.append(softmax(scores.reshape(-1, 24)))
        own = features.notes[kept.start - seen.start : kept.stop - seen.start]
        cells = state[chord[kept] - low, line.circle(pitch[kept])]
        notes.append(np.maximum(linear(weights, "note", np.hstack([cells, own])), 0))
    return Outputs(np.concatenate(sounds), np.concatenate(notes))


def degree_entries(names: Ints, keys: Ints) -> Ints:
    """Where each note's 3 names in each of its keys lie among the network's scores for degrees."""
    degree: Ints = names[:, :, None] - line.KEY_TONIC[keys][:, None] + DEGREES // 2
    return np.clip(degree, 0, DEGREES - 1) + DEGREES * line.KEY_MINOR[keys][:, None]


def name_probabilities(outputs: Outputs, pitch: Ints, chord: Ints, key: Ints) -> Matrix:
    """The probabilities of each note's `line.candidates`, summed over the keys on `key`'s side."""
    weights, blocks = load_weights("speller"), []
    for first in range(0, len(pitch), NOTES_AT_ONCE):
        rows = slice(first, first + NOTES_AT_ONCE)
        names, keys, notes = (
            line.candidates(pitch[rows]),
            line.keys_around(key[rows]),
            outputs.notes[rows],
        )
        note = np.arange(len(names))[:, None]
        scores = linear(weights, "degrees", notes)[note[..., None], degree_entries(names, keys)]
        scores += linear(weights, "names", notes)[note, names - line.FLATTEST][..., None]
        scores[names > line.SHARPEST] = -np.inf
        key_probabilities = outputs.sounds[chord[rows, None], line.KEY_SOUND[keys]]
        blocks.append((softmax(scores, 1) @ key_probabilities[..., None])[..., 0])
    return np.concatenate(blocks)
