"""Measures the frequencies of a note's partials by corrected quadratic interpolation (CQIFFT).

The paper takes the median over frames of 93 ms. We take one Blackman-Harris window as long as
the note, which also separates the partials of neighbouring notes.
"""

from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.temperament.notes import HeardNotes
from midi2score.temperament.peaks import vertex
from midi2score.temperament.sound import Samples, excerpts

RATE = 22050  # Hz
HIGHEST_HERTZ = 0.45 * RATE  # the resampler's pass band
PARTIALS = np.arange(1, 13)
ZERO_PADDING = 4  # at least
BLACKMAN_HARRIS = (0.35875, -0.48829, 0.14128, -0.01168)
BIAS = (0.063178, 0.003147)  # c0 and c1 of Abe and Smith's correction, fitted for that window

ATTACK_SECONDS = 0.03  # left out: the pluck is noise
LONGEST_SECONDS = 0.9  # measured; by then the high partials have died
SEARCH_CENTS = 40  # either side of where equal temperament would put a partial
PROMINENCE = 10 ** (15 / 20)  # of a partial over the spectrum between it and its neighbours
LOUDNESS_RANGE = 10 ** (-70 / 20)  # below the note's strongest partial lie the window's side lobes
FEW_PARTIALS = 4  # fewer may be chance peaks of noise
PROMINENCE_OF_FEW = 10 ** (35 / 20)  # unless they stand out this far


def measure_notes(blocks: Iterable[Samples], notes: HeardNotes, offset: float) -> Floats:
    """Notes by partials: cents from the harmonic series on the note's semitone, or NaN."""
    starts = np.round((notes.onset_seconds + ATTACK_SECONDS) * RATE).astype(np.int64)
    seconds = np.minimum(notes.release_seconds - notes.onset_seconds, LONGEST_SECONDS)
    stops = starts + np.round((seconds - ATTACK_SECONDS) * RATE).astype(np.int64)
    expected = 440 * 2 ** ((100 * (notes.pitch - 69) + offset) / 1200)
    found = np.full((len(notes), len(PARTIALS)), np.nan)
    for row, samples in enumerate(excerpts(blocks, zip(starts, stops, strict=True))):
        found[row] = find_partials(samples, expected[row])
    cents: Floats = 1200 * np.log2(found / np.outer(expected, PARTIALS))
    return cents


def find_partials(samples: Samples, fundamental: float) -> Floats:
    """The frequency in Hz of the strongest peak near each multiple, or NaN where none is clear."""
    found = np.full(len(PARTIALS), np.nan)
    if len(samples) < 4 * RATE / fundamental:  # the window would merge the partials
        return found
    size = 1 << (ZERO_PADDING * len(samples) - 1).bit_length()
    spectrum = np.abs(np.fft.rfft(samples * _window(len(samples)), size))
    numbers, bins = _clear_peaks(spectrum, step=fundamental * size / RATE, hertz=fundamental)
    shift = vertex(*(np.log(spectrum[bins + side] + 1e-300) for side in (-1, 0, 1)))
    padding = size / len(samples)
    shift += (BIAS[0] / padding**2 + BIAS[1] / padding**4) * (shift**2 - 0.25) * shift
    found[numbers - 1] = (bins + shift) * RATE / size
    return found


def _clear_peaks(spectrum: Floats, step: float, hertz: float) -> tuple[Ints, Ints]:
    """The numbers and bins of the partials that stand out. They lie `step` bins apart."""
    reach = 2 ** (SEARCH_CENTS / 1200)
    numbers = PARTIALS[PARTIALS * hertz < HIGHEST_HERTZ]
    bins, floors = np.zeros(len(numbers), np.int64), np.zeros(len(numbers))
    for row, k in enumerate(numbers.tolist()):
        low, high = int(k * step / reach), int(k * step * reach) + 2
        bins[row] = low + spectrum[low:high].argmax()
        around = spectrum[int((k - 0.5) * step) : int((k + 0.5) * step)]
        floors[row] = np.partition(around, len(around) // 4)[len(around) // 4]
    heights = spectrum[bins]
    clear = heights > np.maximum(spectrum[bins - 1], spectrum[bins + 1])
    clear &= heights > np.maximum(PROMINENCE * floors, LOUDNESS_RANGE * heights.max(initial=0))
    if clear.sum() < FEW_PARTIALS:
        clear &= heights > PROMINENCE_OF_FEW * floors
    return numbers[clear], bins[clear]


@lru_cache(maxsize=64)
def _window(length: int) -> Floats:
    angle = np.linspace(0, 2 * np.pi, length)
    return np.asarray(np.polynomial.chebyshev.chebval(np.cos(angle), BLACKMAN_HARRIS))
