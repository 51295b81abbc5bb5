"""Reads a recording as a stream of mono samples, so that memory does not grow with its length."""

import os
import stat
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from midi2score.errors import InputError
from midi2score.temperament.extra import require

Samples = NDArray[np.float32]

BLOCK_SAMPLES = 2**17  # read at a time
LOWEST_RATE = 2000  # Hz; below it the treble's fundamentals are lost
LOUDEST_SAMPLE = 2.0**31  # floating-point files are sometimes scaled like 32-bit integers


def stream(path: Path, rate: int) -> Iterator[Samples]:
    """Yield the recording in blocks, mixed to mono and resampled to `rate` Hz."""
    soundfile, soxr = require("soundfile"), require("soxr")
    fault = "not a WAV, FLAC, OGG or MP3 recording"
    try:
        if not stat.S_ISREG(path.stat().st_mode):  # a recording is read twice
            raise InputError(f"{path}: not a file; name a recording, not a folder or a pipe")
        if path.suffix.lower() == ".raw":  # soundfile would want to be told its layout
            raise InputError(f"{path}: {fault}")
        path.open("rb").close()  # for the system's own words, if it may not be read
        with soundfile.SoundFile(_native_name(path)) as sound:
            fault = "the recording is damaged or cut short"
            if sound.samplerate < LOWEST_RATE:
                raise InputError(f"{path}: a sample rate of {sound.samplerate} Hz is too low")
            # soundfile seeks after each read, and a seek costs an MP3 decoder its bit reservoir.
            sound.seekable = lambda: False
            resampler = soxr.ResampleStream(sound.samplerate, rate, 1, dtype="float32")
            for block in _mixed(sound):
                yield resampler.resample_chunk(block)
            yield resampler.resample_chunk(np.zeros(0, np.float32), last=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    except soundfile.SoundFileError as error:
        raise InputError(f"{path}: {fault}") from error


def _native_name(path: Path) -> str | bytes:
    """libsndfile must open the file itself: on Windows its C runtime may not be Python's."""
    whole = os.path.abspath(path)  # it takes "-" for standard input
    return whole if sys.platform == "win32" else os.fsencode(whole)


def _mixed(sound: Any) -> Iterator[Samples]:
    """Add up the channels, turning over any that is wired out of phase with the first."""
    likeness = np.zeros(sound.channels)
    while len(block := sound.read(BLOCK_SAMPLES, dtype="float32", always_2d=True)):
        block[~(np.abs(block) <= LOUDEST_SAMPLE)] = 0  # infinities and NaNs too
        likeness += block[:, 0] @ block
        yield block @ (np.where(likeness < 0, -1, 1) / sound.channels).astype(np.float32)


def excerpts(blocks: Iterable[Samples], spans: Iterable[tuple[int, int]]) -> Iterator[Samples]:
    """Yield the samples of each (start, stop), whose starts must not fall.

    An excerpt is cut short, or empty, where the recording ends.
    """
    source = iter(blocks)
    held, first = np.zeros(0, np.float32), 0
    for start, stop in spans:
        while first + len(held) < stop and (block := next(source, None)) is not None:
            spent = min(start - first, len(held))
            held, first = np.concatenate([held[spent:], block]), first + spent
        yield held[start - first : stop - first]
