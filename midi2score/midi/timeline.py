"""From a file's ticks to quarter notes and seconds, with its very long silences cut short."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import TempoMap
from midi2score.model.signatures import Metre

DEFAULT_TEMPO = 500_000  # microseconds a quarter
LONGEST_SILENCE_BARS = 32
KEPT_SILENCE_BARS = 2

Cut = tuple[int, int]  # its first tick and its length


@dataclass(frozen=True, eq=False)
class Timeline:
    quarter: float  # ticks
    cuts: list[Cut]
    tempos: dict[int, int]  # microseconds a quarter, by tick

    def quarters(self, ticks: ArrayLike) -> Floats:
        times = np.asarray(ticks, float)
        if self.cuts:
            times = times - np.interp(times, *self._removed)
        return times / self.quarter

    @cached_property
    def _removed(self) -> tuple[Ints, Ints]:
        """The ticks at which cuts begin and end, and how many have gone by each."""
        starts, lengths = np.array(self.cuts).T
        edges = np.column_stack([starts, starts + lengths]).ravel()
        return edges, np.repeat(np.cumsum([0, *lengths]), 2)[1:-1]

    def seconds(self, ticks: ArrayLike) -> Floats:
        return self.tempo_map.to_seconds(self.quarters(ticks))

    @cached_property
    def tempo_map(self) -> TempoMap:
        ticks = sorted(self.tempos)
        changes = zip(self.quarters(ticks).tolist(), map(self.tempos.get, ticks), strict=True)
        quarters, microseconds = np.array(list(({0.0: DEFAULT_TEMPO} | dict(changes)).items())).T
        seconds = np.append(0, np.cumsum(np.diff(quarters) * microseconds[:-1] / 1e6))
        return TempoMap(quarters, seconds, 6e7 / microseconds)


def long_silences(
    onset: Ints, release: Ints, metres: dict[int, Metre], quarter: float, repairs: list[str]
) -> list[Cut]:
    """The whole bars to take out of each very long silence between notes."""
    quiet_from = np.maximum.accumulate(release)[:-1]
    gaps = onset[1:] - quiet_from
    changes = sorted(metres)
    cuts = []
    for row in np.flatnonzero(gaps > LONGEST_SILENCE_BARS * 2 * quarter).tolist():
        latest = bisect_right(changes, quiet_from[row])
        metre = metres[changes[latest - 1]] if latest else Metre(4, 4)
        bar = max(1, round(4 * quarter * metre.upper / metre.lower))
        if gaps[row] > LONGEST_SILENCE_BARS * bar:
            length = int(gaps[row] // bar - KEPT_SILENCE_BARS) * bar
            cuts.append((int(quiet_from[row]) + bar, length))
    if cuts:
        repairs.append(
            f"silences of over {LONGEST_SILENCE_BARS} bars were cut to {KEPT_SILENCE_BARS}"
        )
    return cuts
