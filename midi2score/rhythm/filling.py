"""The notes that the network hears as out of time: the filling of ornaments, and strays."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.rhythm import Clock, Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import true_runs
from midi2score.network.labels import WRITTEN
from midi2score.rhythm.ornaments.signed import Ornament
from midi2score.rhythm.ornaments.sweeps import SWEPT

NEIGHBOURS = Sign.UPPER_SEMITONE | Sign.LOWER_SEMITONE
# Judgements.
ORNAMENT_PROBABILITY = 0.35  # that the hidden notes are out of time, for a sign to stand
LONGEST_FLOURISH = 3  # events of filling in a row that may still become grace notes


def unwritten(found: Sequence[Ornament], role: Matrix) -> list[Ornament]:
    """Of the ornaments found by their shape, those that the network does not hear as in time.

    Figures with the same signs and about as many notes are judged together, and so written alike.
    The network has never heard a glissando, so those all stand.
    """
    figures: defaultdict[tuple[int, int], list[Ornament]] = defaultdict(list)
    for ornament in found:
        sign = max(ornament.signs.values(), default=Sign.NONE) & ~NEIGHBOURS
        figures[sign, len(ornament.hidden).bit_length()].append(ornament)
    return [
        ornament
        for (sign, _), alike in figures.items()
        if sign & SWEPT
        or role[[row for o in alike for row in (*o.hidden, *o.graces)], WRITTEN].mean()
        < 1 - ORNAMENT_PROBABILITY
        for ornament in alike
    ]


def place_filling(onset: Ints, seconds: Floats, filling: Bools, clock: Clock) -> Ints:
    """Onsets for the events that the search left waiting at the written onset before them.

    A few go to the nearest written onset. A longer run is spread over 32nds or the like.
    """
    onset, ticks = onset.copy(), clock.to_ticks(seconds)
    for start, stop in true_runs(filling):
        run = ticks[start:stop]
        before = onset[start]
        after = onset[stop] if stop < len(onset) else max(before, round(run[-1]))
        if stop - start > LONGEST_FLOURISH:
            pace = max(np.median(np.diff(run)), 1) / QUARTER
            step = int(QUARTER * 2 ** np.clip(np.floor(np.log2(pace) + 0.3), -4, -1))
            onset[start:stop] = np.clip(np.round(run / step) * step, before, after)
        elif stop < len(onset) and seconds[stop] - seconds[stop - 1] < (
            seconds[start] - seconds[start - 1] if start else np.inf
        ):
            onset[start:stop] = after
    return onset
