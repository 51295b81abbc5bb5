"""Plucked, inharmonic tones at planted frequencies."""

import numpy as np
import pytest

soundfile = pytest.importorskip("soundfile")
pytest.importorskip("soxr")

RATE = 22050
SPACING = 0.6  # seconds from one note to the next
SCALE = [57, 64, 59, 66, 61, 68, 63, 58, 65, 60, 67, 62]  # every pitch class once


def tone(hertz, seconds=0.55, *, stiffness=5e-5, partials=12, rate=RATE):
    time = np.arange(round(seconds * rate)) / rate
    samples = np.zeros(len(time))
    for k in range(1, partials + 1):
        frequency = k * hertz * np.sqrt(1 + stiffness * k**2)
        if frequency < rate / 2:
            samples += np.sin(2 * np.pi * frequency * time + k) * np.exp(-time * (1 + k / 4)) / k
    return 0.1 * samples * np.clip(np.minimum(time, seconds - time) / 0.005, 0, 1)


def play(cents, chords=SCALE, *, a4=415, rate=RATE, **timbre):
    """Each key, or tuple of keys, in turn, tuned by `cents` from C to B."""
    step = round(SPACING * rate)
    samples = np.zeros(step * len(chords))
    for place, chord in enumerate(chords):
        for key in np.atleast_1d(chord):
            hertz = a4 * 2 ** ((key - 69) / 12 + cents[key % 12] / 1200)
            sound = tone(hertz, rate=rate, **timbre)
            samples[place * step :][: len(sound)] += sound
    return samples


def save(path, samples, rate=RATE, **options):
    soundfile.write(path, samples, rate, **options)
    return path
