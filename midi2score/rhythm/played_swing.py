"""Tell whether live playing swings, and write its off-beats straight."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER, Bar
from midi2score.network.inputs import Inputs
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, lay_out
from midi2score.rhythm.decode.labelled import Labelled, onset_clock
from midi2score.rhythm.swing import (
    LEAST_SWUNG,
    TRIPLET_SWING,
    Swing,
    long_triplets,
    pairs_of,
    weigh_swing,
)

# Judgements.
SLOWEST_SWING_SECONDS = 1.0  # a pair; slower ones are dotted figures that were played lazily
SWUNG = (0.55, 0.76)  # where in its pair a lone off-beat may be, in a piece that swings
EVEN_OFFBEAT = 0.51  # as a share of the beat
QUICKEST_SWING_SECONDS = 0.25  # a pair; nobody can play quicker ones unevenly
CLOSE_STYLE = 0.3  # the most that a style gives to a swing which cannot be heard
SWING_PROBABILITY = 0.5  # the network's mean, from which the style alone makes a piece swing


class Feel(NamedTuple):
    swing: Swing | None = None
    runners_up: tuple[RunnerUp, ...] = ()

    def scaled(self, factor: float) -> "Feel":
        """In values so many times as long. Only eighths and sixteenths can be swung."""
        if not self.swing or (pair := round(factor * self.swing.pair)) not in (
            QUARTER,
            QUARTER // 2,
        ):
            return self._replace(swing=None)
        return self._replace(swing=self.swing._replace(pair=pair))


def find_feel(
    parts: Sequence[PlayedPart],
    inputs: Inputs,
    labelled: Labelled,
    barring: Barring,
    options: Options,
) -> Feel:
    """By the count of late off-beats, or by the style: quick solos swing in nearly even eighths.

    It is given the reading without corrections, so that none of those changes the earlier bars.
    """
    bars, origin = lay_out(barring, int(labelled.onset[0]), int(labelled.onset[-1]))
    onset, solid = labelled.onset - origin, labelled.solid
    onsets = [np.unique(onset[rows[solid[rows]]]).astype(float) for rows in inputs.rows_of(parts)]
    swing, rivals = weigh_swing(onsets, [p.instrument.drums for p in parts], bars, options.swing)
    if options.swing != "auto":
        return Feel(swing, rivals)
    clock = onset_clock(inputs.notes.onset_seconds[solid], onset[solid], 1 / QUARTER)
    pace = np.median(np.diff(clock.seconds) / np.diff(clock.ticks))
    if swing and swing.pair * pace > SLOWEST_SWING_SECONDS:
        return Feel()
    metre = bars[0].metre
    style = float(labelled.swing.mean()) * (metre.lower <= 4 and not metre.compound)
    if not swing and style >= SWING_PROBABILITY and not _is_even(clock, bars):
        return Feel(Swing(QUARTER, TRIPLET_SWING), (RunnerUp(probability=1 - style, swing="off"),))
    if not swing and style >= CLOSE and not rivals:
        rivals = (RunnerUp(probability=min(style, CLOSE_STYLE), swing="on"),)
    return Feel(swing, rivals)


def _is_even(clock: Clock, bars: Sequence[Bar]) -> bool:
    """Whether there are many pairs of eighths, and their off-beats are not late at all."""
    ticks, seconds = clock.ticks - bars[0].downbeat, clock.seconds
    pair = np.flatnonzero((ticks[:-2] % QUARTER == 0) & (ticks[2:] - ticks[:-2] == QUARTER))
    shares = (seconds[pair + 1] - seconds[pair]) / (seconds[pair + 2] - seconds[pair])
    shares = shares[seconds[pair + 2] - seconds[pair] > QUICKEST_SWING_SECONDS]
    return 2 * len(shares) > max(len(pair), 2 * LEAST_SWUNG) and bool(
        np.median(shares) < EVEN_OFFBEAT
    )


def straightened(onset: Ints, bars: Sequence[Bar], swing: Swing) -> Ints:
    """Move half way the one late off-beat of each pair that has no other."""
    start, phase, simple = pairs_of(onset, bars, swing.pair)
    distinct = np.unique(onset, return_index=True)[1]
    divided, counts = np.unique(start[distinct[phase[distinct] > 0]], return_counts=True)
    swung = np.isin(start, divided[counts == 1]) & simple & (phase > SWUNG[0]) & (phase < SWUNG[1])
    swung &= ~np.isin(start, long_triplets(start, phase, swing.pair))
    return np.where(swung, start + swing.value, onset)
