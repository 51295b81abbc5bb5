"""Honingh's two baselines, which name each pitch class once for each key."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import Key
from midi2score.spelling.compactness import Compactness
from midi2score.spelling.names import place_from, plain_place
from midi2score.spelling.protocol import MICROSECONDS, Notes

# How often each semitone above the tonic occurs in major and in minor: Temperley's profiles from
# the Kostka-Payne corpus.
PROFILES = np.array(
    [
        [0.748, 0.060, 0.488, 0.082, 0.670, 0.460, 0.096, 0.715, 0.104, 0.366, 0.057, 0.400],
        [0.712, 0.084, 0.474, 0.618, 0.049, 0.460, 0.105, 0.747, 0.404, 0.067, 0.133, 0.330],
    ]
)
# Fifths above the tonic. Honingh's minor scale has both sixths and both sevenths.
SCALES = {"major": (-1, 0, 1, 2, 3, 4, 5), "minor": (-4, -3, -2, -1, 0, 1, 2, 3, 5)}


@dataclass(frozen=True)
class KeyChromatic:
    """A baseline: names every note within Longuet-Higgins's twelve degrees of the key."""

    source: ClassVar[str] = Compactness.source

    def spell(self, notes: Notes) -> Ints:
        tonic, _ = _tonics(notes)
        return place_from(notes.pitch, tonic - 5)


@dataclass(frozen=True)
class KeyDiatonic:
    """A baseline: names the notes of the key's scale, and puts the others nearest to them."""

    source: ClassVar[str] = Compactness.source

    def spell(self, notes: Notes) -> Ints:
        tonic, minor = _tonics(notes)
        return place_from(notes.pitch, tonic - np.where(minor, 5, 3))


def estimate_key(pitch: Ints, duration: Floats) -> Key:
    """The one key whose profile correlates best with the time spent on each pitch class."""
    heard = np.bincount(pitch % 12, np.maximum(duration, 1 / MICROSECONDS), 12)
    profiles = (PROFILES - PROFILES.mean(1, keepdims=True)) / PROFILES.std(1, keepdims=True)
    fit = profiles @ np.array([np.roll(heard, -tonic) for tonic in range(12)]).T
    minor, tonic = divmod(int(fit.round(9).argmax()), 12)
    # With six accidentals, F sharp major and E flat minor are the commoner names.
    return Key(place_from(tonic + 3, -6), "minor") if minor else Key(plain_place(tonic))


def in_scale(pitch: Ints, key: Key) -> Bools:
    """Whether each pitch class belongs to the key's scale."""
    return np.isin(plain_place(pitch - 7 * key.tonic), SCALES[key.mode])


def _tonics(notes: Notes) -> tuple[Ints, Bools]:
    """Each note's tonic and mode: from the hint, or else estimated for the whole piece."""
    if notes.signature is not None and notes.minor is not None:
        return notes.signature + 3 * notes.minor, notes.minor
    key = estimate_key(notes.pitch, notes.duration)
    return np.full(len(notes), key.tonic), np.full(len(notes), key.mode == "minor")
