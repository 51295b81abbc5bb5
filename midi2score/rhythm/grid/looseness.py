"""Tell the parts, and the passages, that were played live over a sequenced file."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import distance_to_grid
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.grid.anchors import (
    LOOSE_CHORD_SECONDS,
    find_anchors,
    find_strums,
    on_main_grid,
)
from midi2score.rhythm.grid.even_runs import even_runs
from midi2score.rhythm.grid.quantize import quantize

# Judgements.
LEAST_LOOSE, LEAST_LOOSE_SHARE = 6, 0.15  # of a part's chords
LOOSE_SECONDS = 0.0105  # of timing error; a sequencer's humanising stays under it
PASSAGE, PASSAGE_STRAYS = 13, 6  # so many chords with so many strays among them were played
EXACT_SECONDS = 0.003  # a sequencer is this near to a 32nd or a tuplet's note
FINE_STEPS = QUARTER / np.array([8, 6, 5, 7])
QUICK_TICKS = 0.2 * QUARTER  # notes that follow sooner are a run, which keeps to no main grid


def is_loose(
    notes: PlayedNotes, ticks: Floats, pace: Floats, bars: Sequence[Bar], options: Options
) -> bool:
    """Whether a part was played live over the others: read as exact, it is out of time or fussy."""
    counted = ticks - bars[0].downbeat
    if (off := ~on_main_grid(counted, pace)).sum() < LEAST_LOOSE:
        return False
    firsts = np.unique(find_strums(notes, LOOSE_CHORD_SECONDS))
    if off[firsts].sum() < max(LEAST_LOOSE, LEAST_LOOSE_SHARE * len(firsts)):
        return False
    if not len(firsts := firsts[np.isnan(even_runs(ticks, bars, options))[firsts]]):
        return False
    meant = find_anchors(notes, counted, pace, strays=False).meant + bars[0].downbeat
    points, _, spread = quantize(meant[firsts], pace[firsts], bars, options)
    points = np.unique(points) - bars[0].downbeat
    gaps = np.diff(points, prepend=-np.inf, append=np.inf)
    # A note on a 32nd or the like, with no quick note beside it to explain why.
    fussy = (points % (QUARTER // 96) == 0) & (points % (QUARTER // 4) > 0)
    fussy &= (points % (QUARTER // 3) > 0) & (np.minimum(gaps[:-1], gaps[1:]) > QUARTER / 3)
    return bool(spread > LOOSE_SECONDS or fussy.mean() > LEAST_LOOSE_SHARE)


def loose_passages(notes: PlayedNotes, ticks: Floats, pace: Floats) -> Bools:
    """For each note of an otherwise exact part, whether it lies in a passage left as played.

    There many chords are *strays*: on no grid, and in no run. `ticks` count from a downbeat, and
    `pace` is in seconds a tick.
    """
    off = ~on_main_grid(ticks, pace)
    if off.sum() < PASSAGE_STRAYS:
        return np.zeros(len(notes), bool)
    firsts, chord = np.unique(find_strums(notes, LOOSE_CHORD_SECONDS), return_inverse=True)
    times, steps = ticks[firsts], FINE_STEPS[:, None]
    error = distance_to_grid(times, steps).min(axis=0) * pace[firsts]
    gaps = np.diff(times, prepend=-np.inf, append=np.inf)
    stray = off[firsts] & (error > EXACT_SECONDS) & (np.minimum(gaps[:-1], gaps[1:]) > QUICK_TICKS)
    window = np.ones(PASSAGE)
    stray &= np.convolve(np.convolve(stray, window) >= PASSAGE_STRAYS, window, "valid") > 0
    near = np.convolve(stray, window) > 0  # a passage runs from its first stray to its last
    played: Bools = (near[: len(stray)] & near[PASSAGE - 1 :])[chord]
    return played
