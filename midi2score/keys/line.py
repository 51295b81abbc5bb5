"""The line of fifths (F is -1, C is 0, F sharp is 6), and the names and keys that lie on it."""

import numpy as np

from midi2score.model.columns import Ints

FLATTEST, SHARPEST = -15, 19  # F double flat and B double sharp
SIGNATURES = np.arange(-7, 8)

# A *local key* is the key that a few bars are in, whatever the signature says. Each has a row in
# these arrays. They run past seven accidentals, since G sharp major does turn up in passing.
KEY_FIFTHS = np.repeat(np.arange(-11, 13), 2)
KEY_MINOR = np.tile(np.arange(2), 24)
KEY_TONIC = KEY_FIFTHS + 3 * KEY_MINOR
# How a key sounds, from 0 to 23: twice its tonic's place on the circle of fifths, plus 1 if minor.
# Rows that are 24 apart sound alike: they are the flat and the sharp *side* of one key.
KEY_SOUND = 2 * (KEY_TONIC % 12) + KEY_MINOR
_BOTH_SIDES = np.argsort(KEY_SOUND, kind="stable").reshape(24, 2)


def circle(pitch: Ints) -> Ints:
    """The place of each MIDI number on the circle of fifths, from 0 (C) to 11 (F)."""
    return 7 * pitch % 12


def candidates(pitch: Ints) -> Ints:
    """Three names for each note, flattest first. The last of G sharp's lies past `SHARPEST`."""
    flattest = (circle(pitch) - FLATTEST) % 12 + FLATTEST
    names: Ints = flattest[:, None] + np.array([0, 12, 24])
    return names


def both_sides(sound: Ints) -> Ints:
    """For each sound, the rows of its key on the flat side and on the sharp."""
    rows: Ints = _BOTH_SIDES[sound]
    return rows


def keys_around(key: Ints) -> Ints:
    """For each key, the rows of all 24 sounds, each on the side that is nearest to that key."""
    return np.clip(key // 2 * 2 - 12, 0, 24)[:, None] + np.arange(24)
