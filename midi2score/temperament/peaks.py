"""Finds the sinusoids that are sure to be fundamentals, frame by frame.

This is the first half of the conservative transcription. Frame sizes and thresholds are from
section 2.1 of Tidhar, Mauch and Dixon (2010). They judge loudness against the whole recording;
we judge it within each stretch of twelve seconds, so that one loud event hides little else.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count, takewhile

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.temperament.sound import Samples, excerpts

RATE = 11025  # Hz
FRAME = 4096  # samples
HOP = 256  # samples
FFT_SIZE = 2 * FRAME
HOP_SECONDS = HOP / RATE
BIN_HERTZ = RATE / FFT_SIZE
STRETCH = 512  # frames analysed together

NEIGHBOURHOOD = 200  # bins in the running mean and deviation
LOCAL_DEVIATIONS = 0.5  # a salient bin stands this far above the running mean
LOUDNESS_RANGE = 10 ** (-25 / 20)  # and no further below the loudest bin of its stretch
OVERTONE_CENTS = 50  # a peak so near a multiple of another may be its overtone
OVERTONE_FRAMES = 2  # and is distrusted for this long on either side

LOWEST_BIN = round(36 / BIN_HERTZ)  # F1 at A4 = 370 Hz
HIGHEST_BIN = round(1100 / BIN_HERTZ)  # a little above C6
BINS = HIGHEST_BIN + NEIGHBOURHOOD // 2


@dataclass(frozen=True, eq=False)
class Peaks:
    """The sure peaks of a recording, in order of time. Frame n is centred on hop n."""

    frame: Ints
    cents: Floats  # 6900 is 440 Hz
    seconds: float  # the length of the recording
    loudest: float  # the strongest sinusoid, where 1 is full scale


def find_peaks(blocks: Iterable[Samples]) -> Peaks:
    """Analyse samples at RATE."""
    frames, hertz = [np.zeros(0, np.int64)], [np.zeros(0)]
    done, loudest = 0, 0.0
    for spectra in _spectra(blocks):
        top = float(spectra[:, LOWEST_BIN:HIGHEST_BIN].max())
        frame, place = _salient_peaks(spectra, floor=top * LOUDNESS_RANGE)
        sure = ~_overtones(frame, place)
        frames.append(done + frame[sure])
        hertz.append(place[sure] * BIN_HERTZ)
        done, loudest = done + len(spectra), max(loudest, top)
    cents = 6900 + 1200 * np.log2(np.concatenate(hertz) / 440)
    return Peaks(np.concatenate(frames), cents, done * HOP_SECONDS, loudest)


def vertex(left: Floats, middle: Floats, right: Floats) -> Floats:
    """How many bins from `middle` a parabola through three log magnitudes has its top."""
    return 0.5 * (left - right) / (left - 2 * middle + right)


def _spectra(blocks: Iterable[Samples]) -> Iterator[Floats]:
    """Amplitude spectra, frames by bins, a stretch at a time."""

    def padded() -> Iterator[Samples]:
        yield np.zeros(FRAME // 2, np.float32)
        yield from blocks
        yield np.zeros(FRAME // 2 - 1, np.float32)

    window = np.hamming(FRAME)
    window *= 2 / window.sum()
    length = (STRETCH - 1) * HOP + FRAME
    spans = ((start, start + length) for start in count(0, STRETCH * HOP))
    for samples in takewhile(lambda part: len(part) >= FRAME, excerpts(padded(), spans)):
        frames = sliding_window_view(samples - samples.mean(), FRAME)[::HOP]
        yield np.abs(np.fft.rfft(frames * window, FFT_SIZE)[:, :BINS])


@cache
def _running_mean() -> Floats:
    """The matrix that takes a spectrum to its Hamming-weighted running mean."""
    apart = np.subtract.outer(np.arange(BINS), np.arange(BINS)) / NEIGHBOURHOOD
    weights = np.where(np.abs(apart) <= 0.5, 0.54 + 0.46 * np.cos(2 * np.pi * apart), 0)
    return np.asarray(weights / weights.sum(axis=0))


def _salient_peaks(spectra: Floats, floor: float) -> tuple[Ints, Floats]:
    """The frame and the interpolated bin of each peak that passes both thresholds."""
    mean = spectra @ _running_mean()
    deviation = np.sqrt(np.maximum(spectra**2 @ _running_mean() - mean**2, 0))
    salient = spectra > np.maximum(mean + LOCAL_DEVIATIONS * deviation, floor)
    salient[:, 1:-1] &= (spectra[:, 1:-1] > spectra[:, :-2]) & (spectra[:, 1:-1] >= spectra[:, 2:])
    salient[:, :LOWEST_BIN] = salient[:, HIGHEST_BIN:] = False
    frame, top = np.nonzero(salient)
    levels = (np.log(spectra[frame, top + step] / floor + 1e-9) for step in (-1, 0, 1))
    with np.errstate(invalid="ignore"):  # a click's spectrum is flat
        return frame.astype(np.int64), (top + np.nan_to_num(vertex(*levels))).astype(np.float64)


def _overtones(frame: Ints, place: Floats) -> Bools:
    """Which peaks lie near a multiple of a lower one, or did so a moment before or after."""
    overtone = np.zeros(len(frame), bool)
    for apart in range(1, int(np.bincount(frame).max(initial=0))):
        ratio = place[apart:] / place[:-apart]
        multiple = np.maximum(np.round(ratio), 2)
        near = np.abs(np.log2(ratio / multiple)) < OVERTONE_CENTS / 1200
        overtone[apart:] |= near & (frame[apart:] == frame[:-apart])
    top = np.round(place).astype(np.int64)
    distrusted = np.zeros((STRETCH + 2 * OVERTONE_FRAMES, BINS), bool)
    for lag in range(2 * OVERTONE_FRAMES + 1):
        distrusted[frame[overtone] + lag, top[overtone]] = True
    return distrusted[frame + OVERTONE_FRAMES, top]
