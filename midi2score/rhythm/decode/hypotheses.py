"""The ways to count a piece of free playing, each with its searches.

The network is asked a window at a time, with a pulse and a tempo as hints, and never about one
correction. So the work is bounded by the length of the piece, however many there are.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from midi2score.model.columns import Floats
from midi2score.network.encoder import Encoder, Outputs, windows
from midi2score.network.features import COLUMNS, Table, with_columns
from midi2score.network.labels import GAPS, LOG_PERIODS, PULSES, Pulse
from midi2score.rhythm.decode.metres import MetreEvidence
from midi2score.rhythm.decode.places import Search, gap_costs, place_costs

# A tempo is ignored if this share of the gaps, among so many notes, are twice or half as long.
IGNORED_SHARE, CHECKED_ROWS, FEWEST_GAPS = 0.25, 128, 12
TWICE = 1.65  # at least


@dataclass(frozen=True, eq=False)
class Hypothesis:
    pulse: Pulse
    periods: Floats  # log seconds, at each note
    slips: bool  # whether a bar may have another length
    searches: dict[int, Search] = field(default_factory=dict)  # by window
    bars: float = 1  # of the network's, in one that is written

    @cached_property
    def regular(self) -> "Hypothesis":
        return replace(self, slips=False, searches={}) if self.slips else self

    @property
    def length(self) -> float:
        """The plain ticks in a written bar."""
        return self.pulse.length * self.bars

    @property
    def cycle(self) -> Pulse:
        """What is searched: the bar, or just the beat of a metre that the network does not know."""
        return self.pulse if self.pulse in PULSES else Pulse(1, self.pulse.compound)


class Hypotheses:
    """`allowed` are the rows of `PULSES` that may be found, and `period` is one that is given."""

    def __init__(
        self, encoder: Encoder, table: Table, allowed: list[int], period: float | None
    ) -> None:
        self._encoder, self._table, self._windows = encoder, table, windows(len(table))
        sizes = [window.block.stop - window.block.start for window in self._windows]
        self.window_of = np.repeat(np.arange(len(sizes)), sizes)
        self.evidence = MetreEvidence.of(encoder, table)
        self.pulses, self._periods = self.evidence.best_pulses(allowed, period)
        self._found: dict[Pulse, Hypothesis] = {}
        self._given: dict[tuple[Pulse, float | None, float], Hypothesis] = {}
        self._enforced: dict[tuple[Hypothesis, float], Hypothesis] = {}

    @classmethod
    def of(
        cls, encoder: Encoder, table: Table, allowed: list[int], period: float | None
    ) -> "Hypotheses":
        """Those of the last time, with their searches, if nothing that they rest on has changed."""
        key = table.tobytes(), tuple(allowed), period
        hypotheses = encoder.decoded.get(key) or cls(encoder, table, allowed, period)
        encoder.decoded = {key: hypotheses}
        return hypotheses

    def found(self, pulse: Pulse) -> Hypothesis:
        """For a section in which that pulse was found."""
        return self._found.setdefault(pulse, Hypothesis(pulse, self._periods, slips=True))

    def given(self, pulse: Pulse, period: float | None, slower: float = 0.0) -> Hypothesis:
        """At the tempo that the music has in that pulse, or `slower` in log period."""
        if (key := (pulse, period, slower)) not in self._given:
            periods = self.evidence.periods(pulse, period, self._periods)
            self._given[key] = Hypothesis(pulse, periods + slower, slips=False)
        return self._given[key]

    def enforced(self, hypothesis: Hypothesis, row: int) -> Hypothesis:
        """One whose tempo holds from that row on.

        The network may ignore a tempo that it finds absurd, and count in values twice or half as
        long. It is then told the tempo that it hears, and its values are rescaled.
        """
        stop = min(row + CHECKED_ROWS, self._windows[self.window_of[row]].block.stop)
        gaps = GAPS[self.outputs(hypothesis, row, stop)["gap"].argmax(axis=1)]
        seconds = np.exp(hypothesis.periods[row:stop]) * gaps / hypothesis.pulse.beat
        ratios = (seconds / self._table[row:stop, COLUMNS["since"]])[1:][gaps[1:] > 0]
        excess = (np.sum(ratios > TWICE) - np.sum(ratios < 1 / TWICE)) / max(
            len(ratios), FEWEST_GAPS
        )
        if abs(excess) < IGNORED_SHARE:
            return hypothesis
        if (key := (hypothesis, 2.0 if excess > 0 else 0.5)) not in self._enforced:
            periods = hypothesis.periods - np.log(key[1])
            self._enforced[key] = Hypothesis(hypothesis.pulse, periods, slips=False, bars=key[1])
        return self._enforced[key]

    def outputs(self, hypothesis: Hypothesis, start: int, stop: int) -> Outputs:
        """For some rows of one window."""
        seen = self._windows[self.window_of[start]].seen
        outputs = self._encoder.encode(self._hinted(hypothesis, seen))
        return {
            head: rows[start - seen.start : stop - seen.start] for head, rows in outputs.items()
        }

    def search(self, hypothesis: Hypothesis, row: int) -> tuple[Search, int]:
        """That of the row's window, and the row within it."""
        index = self.window_of.item(row)
        seen = self._windows[index].seen
        if index not in hypothesis.searches:
            table, cycle = self._hinted(hypothesis, seen), hypothesis.cycle
            outputs = self._encoder.encode(table)
            costs = gap_costs(outputs, table), place_costs(outputs, table, cycle)
            slips = hypothesis.slips and cycle.beats > 1
            hypothesis.searches[index] = Search.run(cycle, *costs, slips=slips)
        return hypothesis.searches[index], row - seen.start

    def _hinted(self, hypothesis: Hypothesis, rows: slice) -> Table:
        pulse = PULSES.index(hypothesis.pulse) if hypothesis.pulse in PULSES else np.nan
        periods = hypothesis.periods[rows].clip(LOG_PERIODS[0], LOG_PERIODS[-1])
        return with_columns(self._table[rows], is_pulse=pulse, is_period=periods)
