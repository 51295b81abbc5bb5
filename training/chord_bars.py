"""Find the barlines of a pop arrangement from its labelled chords.

The labels' own barlines cannot be learnt from: in about two songs of five most chords change on
the second, third or fourth beat of their bars, and no song has a bar of another length.
"""

import numpy as np

from midi2score.fitted.paths import best_path

# Judgements: the probability that a chord begins on the downbeat, half way through, or elsewhere.
LONG_CHORD, SHORT_CHORD = (0.85, 0.07, 0.015), (0.42, 0.40, 0.03)
SLIP_COST = 10.0
# Barlines are settled where this share of the chords begin on a downbeat or half way, and
# those on a downbeat outnumber the others by this factor.
STRONG_SHARE, DOWNBEAT_FACTOR = 0.75, 1.2


def eighths_in_bar(onsets: np.ndarray, length: int, count: int) -> np.ndarray | None:
    """For `count` eighths, the place of each in a bar of `length`; None if the chords leave doubt.

    `onsets` are the eighths at which the chords change.
    """
    if len(onsets) < 8:
        return None
    kinds = np.full(length, 2)
    kinds[length // 2 * (length % 4 == 0)], kinds[0] = 1, 0
    kind = kinds[(onsets[:, None] - np.arange(length)) % length]
    long = np.diff(onsets, append=onsets[-1]) >= length - 1
    probabilities = np.where(long[:, None], np.take(LONG_CHORD, kind), np.take(SHORT_CHORD, kind))
    barline = best_path(-np.log(probabilities), SLIP_COST * (1 - np.eye(length)))
    down, half, _ = np.bincount(kind[np.arange(len(onsets)), barline], minlength=3)
    if down + half < STRONG_SHARE * len(onsets) or down < DOWNBEAT_FACTOR * half:
        return None
    eighths = np.arange(count)
    chord = np.maximum(np.searchsorted(onsets, eighths, "right") - 1, 0)
    return (eighths - barline[chord]) % length
