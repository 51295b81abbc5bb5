"""Find the beat of machine-exact music that lies under a stand-in tempo.

Game rips and converters count in seconds or video frames, and state 120 whatever the music does.
Its onsets then keep to a *step* of their own. Steps are grouped in twos or threes, as the long and
low notes suggest, until they make a beat.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.model.signatures import QUARTER, Metre
from midi2score.options import Options
from midi2score.rhythm.stated_bars import DEFAULTS, NO_METRE, beat_weights

DEFAULT_TEMPO = 120  # MIDI's, where none is set
# Judgements. Times are in seconds.
FEWEST_ONSETS = 24
TOGETHER = 0.025
EXACT = 0.011  # half a video frame, and the rounding to ticks
EXACT_SHARE = 0.9
SHORTEST_STEP = 0.045
QUICKEST_BEAT, QUICK_BEAT, SLOWEST_BEAT = 0.3, 0.38, 1.1
FILE_BEAT_SHARE = 0.8  # of the weight on the music's own beats: with as much, the file's are real


class Steps(NamedTuple):
    start: float  # the time of one of them
    length: float


def own_tempo_map(
    performance: Performance, parts: Sequence[PlayedPart], options: Options, *, on_grid: bool
) -> TempoMap | None:
    """The music's clock, or None if it is the file's or is not exact.

    `on_grid` says that the notes fit the file's grid in some way, if only as endless tuplets.
    """
    tempos = performance.tempo_map.quarters_per_minute
    if np.ptp(tempos) > 0 or any(m not in (*DEFAULTS, NO_METRE) for _, m in performance.metres):
        return None
    if on_grid and round(tempos[0]) != DEFAULT_TEMPO:
        return None
    file_beat = 60 / tempos[0]
    seconds = np.concatenate([part.notes.onset_seconds for part in parts])
    times = np.sort(seconds)
    times = times[np.diff(times, prepend=-np.inf) > TOGETHER]
    if len(times) < FEWEST_ONSETS:
        return None
    gap = _usual_gap(np.diff(times))
    steps = None if on_grid and _is_plain(gap / file_beat) else _find_steps(times, gap)
    if steps is None or _is_plain(steps.length / file_beat):
        return None

    weights = beat_weights(PlayedNotes.join([part.notes for part in parts])) + 0.1
    counts = np.rint((seconds - steps.start) / steps.length).astype(np.int64)
    size, phase, in_threes = _group(counts, weights, steps.length)
    beat = size * steps.length
    if _is_plain(beat / file_beat):
        return None
    if abs((file_beat / steps.length + 0.5) % 1 - 0.5) < 0.01:  # the steps may be real tuplets
        on_file_beat = np.abs((seconds / file_beat + 0.5) % 1 - 0.5) * file_beat < EXACT
        if weights @ on_file_beat > FILE_BEAT_SHARE * (weights @ (counts % size == phase)):
            return None
    metre = options.time_signature or (Metre(6, 8) if in_threes else Metre(4, 4))
    quarter = beat * QUARTER / metre.beat
    if options.tempo:
        quarter *= 2.0 ** round(np.log2(60 / options.tempo / beat))
    elif beat > SLOWEST_BEAT:
        quarter /= 2 ** np.ceil(np.log2(beat / SLOWEST_BEAT))
    start = steps.start + phase * steps.length
    start += np.floor((times[0] + EXACT - start) / beat) * beat
    return TempoMap(np.zeros(1), np.array([start]), np.array([60 / quarter]))


def _is_plain(ratio: float) -> bool:
    """Whether it is a power of two, so nearly that the difference never adds up to much."""
    return bool(abs(np.log2(ratio) - round(np.log2(ratio))) < 0.002)


def _usual_gap(gaps: Floats) -> float:
    gaps = np.sort(gaps)
    ends = np.searchsorted(gaps, gaps + 2 * EXACT)
    first = (ends - np.arange(len(gaps))).argmax()
    return float(gaps[first : ends[first]].mean())


def _find_steps(times: Floats, gap: float) -> Steps | None:
    """The longest step that divides the usual gap, and that nearly all the onsets keep to."""
    for division in (1, 2, 3, 4, 6):
        if gap / division < SHORTEST_STEP:
            break
        steps = _fit(times, gap / division)
        if steps is not None:
            return steps
    return None


def _fit(times: Floats, length: float) -> Steps | None:
    """Tune the step to the first few onsets, and then to twice as many at a time."""
    opening = times[:FEWEST_ONSETS] - times[0]
    lengths = length * np.linspace(0.96, 1.04, 81)
    locking = np.exp(2j * np.pi * opening / lengths[:, None]).sum(axis=1)
    best = np.abs(locking).argmax()
    length = lengths[best]
    start = times[0] + length * np.angle(locking[best]) / (2 * np.pi)
    count = FEWEST_ONSETS
    while True:
        seen = times[:count]
        counts = np.rint((seen - start) / length)
        near = np.abs(seen - start - counts * length) < length / 4
        if near.mean() < 0.7 or np.ptp(counts[near]) == 0:
            return None
        length, start = np.polyfit(counts[near], seen[near], 1)
        if count >= len(times):
            exact = np.abs(seen - start - counts * length) < min(EXACT, length / 6)
            return Steps(float(start), float(length)) if exact.mean() >= EXACT_SHARE else None
        count *= 2


def _group(counts: Ints, weights: Floats, step: float) -> tuple[int, int, bool]:
    """The steps in a beat, the step that begins one, and whether it divides in three."""
    size, phase, factor = 1, 0, 2
    while size * step < QUICK_BEAT:
        rows = counts % size == phase
        shares = {n: np.bincount(counts[rows] // size % n, weights[rows], n) for n in (2, 3)}
        contrast = {n: (n * s.max() / s.sum() - 1) / (n - 1) for n, s in shares.items()}
        best = 3 if contrast[3] > contrast[2] else 2
        if best == 3 and size * step >= QUICKEST_BEAT:
            break
        size, phase, factor = size * best, phase + size * int(shares[best].argmax()), best
    return size, phase, factor == 3
