"""What the chord network hears in each beat.

The network is asked about one root at a time, and hears the pitch classes counted from that root,
so it treats all twelve keys alike. Unisons count once, and velocities and instruments not at all:
a band then sounds much like the piano arrangements that it was trained on.
"""

from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.marks.beats import Beats
from midi2score.model.columns import Bools, Floats, Ints

SLOTS = 4  # in a beat
LOWEST, OCTAVES = 24, 7  # notes beyond these are moved in by octaves
NEARBY_BEATS, KEY_BEATS = 2, 32  # on each side
MIDDLE_C, LOWEST_TUNE = 60 - LOWEST, 52 - LOWEST
CLASS_FEATURES, BEAT_FEATURES = 10, 5
FEATURES = 12 * CLASS_FEATURES + BEAT_FEATURES


class Heard(NamedTuple):
    """Each beat of a piece. Shares are of the beat's time, and by pitch class."""

    classes: Matrix  # (beats, 12, CLASS_FEATURES)
    common: Matrix  # (beats, BEAT_FEATURES)
    sounding: Floats  # the share in which the class sounds
    lowest: Floats  # the share in which it is the lowest note
    together: Floats  # (beats,): the share in which two or more classes sound
    deep: Bools  # (beats,): whether a note sounds below the range of tunes

    def from_root(self, root: int) -> Matrix:
        """(beats, FEATURES)"""
        turned = np.roll(self.classes, -root, axis=1)
        return np.hstack([turned.reshape(len(turned), -1), self.common])


def hear(pitch: Ints, onset: Floats, release: Floats, beats: Beats, seconds: Floats) -> Heard:
    """Describe notes timed in ticks. `seconds` is the length of each beat."""
    held, struck = _piano_roll(pitch, onset, release, beats)
    keys = np.arange(12 * OCTAVES)
    bottom = np.where(held.any(axis=1), held.argmax(axis=1), len(keys))
    top = len(keys) - 1 - held[:, ::-1].argmax(axis=1)
    is_bottom, is_top = keys == bottom[:, None], held & (keys == top[:, None])
    # A bass note is near the lowest note of its surroundings, and need not be held.
    floor = np.pad(bottom.reshape(-1, SLOTS).min(axis=1), NEARBY_BEATS, "edge")
    floor = np.lib.stride_tricks.sliding_window_view(floor, 2 * NEARBY_BEATS + 1).min(axis=1)
    depth = np.clip(1 - (bottom - np.repeat(floor, SLOTS)) / 12, 0, 1)
    depth *= np.clip((MIDDLE_C + 12 - bottom) / 24, 0, 1)

    sounding, strikes, lowest = _by_class(held), _by_class(struck), _by_class(is_bottom)
    under, tune = _by_class(held & ~is_top), _by_class(is_top)
    bass = _by_class(is_bottom & struck) * depth.reshape(-1, SLOTS, 1)
    present = (sounding > 0).mean(axis=1)
    together = ((sounding > 0).sum(axis=2) > 1).mean(axis=1)
    classes = [
        present,
        np.sqrt(under.mean(axis=1)),
        tune.mean(axis=1),
        lowest.mean(axis=1),
        np.sqrt(strikes[:, 0]),
        np.sqrt(strikes[:, 1:].sum(axis=1)),
        np.sqrt(_by_class(struck & ~is_top).sum(axis=1)),
        bass[:, 0],
        bass[:, 1:].max(axis=1),
        _key_profile(present),
    ]
    common = [
        beats.first,
        beats.middle,
        np.clip(np.log2(np.maximum(seconds, 1e-3) / 0.7), -2, 2),
        together,
        np.clip((floor - MIDDLE_C) / 24, -1, 1),
    ]
    return Heard(
        np.stack(classes, axis=2).astype(np.float32),
        np.stack(common, axis=1).astype(np.float32),
        present,
        lowest.mean(axis=1),
        together,
        bottom.reshape(-1, SLOTS).min(axis=1) < LOWEST_TUNE,
    )


def _piano_roll(pitch: Ints, onset: Floats, release: Floats, beats: Beats) -> tuple[Bools, Bools]:
    """Which keys are down, and which are struck: (slots, keys)."""
    count = SLOTS * len(beats.bar)
    slots = np.arange(0, count + 1, SLOTS)
    first = np.minimum(np.interp(onset, beats.edges, slots).round().astype(int), count - 1)
    end = np.maximum(np.interp(release, beats.edges, slots).round().astype(int), first + 1)
    key = 12 * np.clip((pitch - LOWEST) // 12, 0, OCTAVES - 1) + pitch % 12
    ends = np.zeros((count, 12 * OCTAVES), np.int32)
    np.maximum.at(ends, (first, key), end.astype(np.int32))
    return np.maximum.accumulate(ends) > np.arange(count)[:, None], ends > 0


def _by_class(roll: Bools) -> Matrix:
    """In how many octaves: (beats, SLOTS, 12)."""
    counts: Matrix = roll.reshape(-1, SLOTS, OCTAVES, 12).sum(axis=2, dtype=np.float32)
    return counts


def _key_profile(present: Floats) -> Floats:
    """How much each class sounds in the passage around each beat, the commonest being 1."""
    totals = np.cumsum(np.pad(present, ((KEY_BEATS + 1, KEY_BEATS), (0, 0))), axis=0)
    around = totals[2 * KEY_BEATS + 1 :] - totals[: len(present)]
    profile: Floats = np.sqrt(np.maximum(around, 0) / (around.max(axis=1, keepdims=True) + 1e-6))
    return profile
