"""Find the runs that a machine has spread evenly between two points of the grid.

They show by onsets that no plain value or triplet explains, and may be longer than a beat.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.rhythm import bar_at, distance_to_grid
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options

EIGHTH = QUARTER // 2
SPANS = tuple(EIGHTH * eighths for eighths in (1, 2, 3, 4, 6, 8))
# The notes in a run, and the tuplet by which a user allows them.
RUNS = {5: 5, 7: 7, 9: 9, 10: 5, 11: 11, 13: 13, 14: 7}
NEAR_TICKS = QUARTER / 90  # a file of 96 ticks to the quarter note may be one tick out


def allowed_runs(options: Options) -> list[tuple[int, int]]:
    """The ticks and the number of notes of each."""
    return [
        (span, count)
        for span in SPANS
        for count, tuplet in RUNS.items()
        if (options.tuplets is None or tuplet in options.tuplets)
        and span / count > (options.grid or 0) / 2
    ]


def even_runs(ticks: Floats, bars: Sequence[Bar], options: Options) -> Floats:
    """For each onset in such a run, after its first, the nearest tick to its place; else NaN."""
    downbeat = bars[0].downbeat
    times, inverse = np.unique(ticks - downbeat, return_inverse=True)
    plain = (
        np.minimum(distance_to_grid(times, QUARTER / 8), distance_to_grid(times, QUARTER / 6))
        < NEAR_TICKS / 2
    )
    strays = times[~plain]
    runs = allowed_runs(options)
    if len(strays) < 4 or not runs:
        return np.full(len(ticks), np.nan)

    # Any stray may be the second note of a run that began on one of the last two eighths.
    starts = (strays // EIGHTH - np.arange(2)[:, None]) * EIGHTH
    spans, counts = np.array(runs).T
    *where, run = np.nonzero(np.abs((strays - starts)[..., None] - spans / counts) < NEAR_TICKS)
    start, span, count = starts[tuple(where)][:, None], spans[run, None], counts[run, None]
    points = start + np.minimum(np.arange(1, max(RUNS)), count - 1) * span / count
    rows = np.searchsorted((times[1:] + times[:-1]) / 2, points)
    errors = np.abs(times[rows] - points)
    start, end, count = start[:, 0], (start + span)[:, 0], count[:, 0]
    # Among very many onsets, some lie near any point.
    fits = np.searchsorted(strays, end) - np.searchsorted(strays, start) < 2 * (count - 1)
    fits &= errors.max(axis=1) < NEAR_TICKS
    fits &= bar_at(bars, downbeat + start) == bar_at(bars, downbeat + end - 1)

    found = np.full(len(times), np.nan)
    for fit in sorted(np.flatnonzero(fits).tolist(), key=lambda fit: -errors[fit].mean()):
        found[rows[fit]] = downbeat + np.rint(points[fit])
    return found[inverse]
