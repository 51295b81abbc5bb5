"""Choose the few tempo marks that a score needs."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.rhythm import Clock, TempoMark
from midi2score.model.signatures import Bar, bar_numbers
from midi2score.options import Options

# Judgements. A new mark needs a change of this much in log tempo, held for this many bars.
LEAST_CHANGE = 0.05
LASTING_BARS = 4
# Where the pace wanders from bar to bar, the change must also be this many times the wandering.
TIMES_WANDERING = 6


def tempo_marks(clock: Clock, bars: Sequence[Bar], options: Options) -> tuple[TempoMark, ...]:
    """The marks that the user gave; before them, one at the start and at each lasting change."""
    numbers = bar_numbers(bars)
    given = [(0, options.tempo)] if options.tempo else []
    given += [(numbers.index(bar), tempo) for bar, tempo in options.later_tempos if bar in numbers]
    before = bars[: given[0][0]] if given else bars
    return (
        *(_measured(clock, before) if before else ()),
        *(TempoMark(bars[row].start, bars[row].metre.beat, round(tempo)) for row, tempo in given),
    )


def _measured(clock: Clock, bars: Sequence[Bar]) -> tuple[TempoMark, ...]:
    barlines = np.array([bar.start for bar in bars] + [bars[-1].end], dtype=float)
    seconds = np.maximum(np.diff(clock.to_seconds(barlines)), 1e-6)
    pace = np.log(60 * np.diff(barlines) / seconds)  # of ticks a minute
    wandering = float(np.median(np.abs(np.diff(pace)))) if len(bars) > 1 else 0.0
    starts = _lasting_changes(pace.tolist(), LEAST_CHANGE + TIMES_WANDERING * wandering)
    marks = []
    for start, end in zip(starts, [*starts[1:], len(bars)], strict=True):
        beat = bars[start].metre.beat
        usual = float(np.exp(np.median(pace[start:end]))) / beat
        marks.append(TempoMark(bars[start].start, beat, max(1, round(usual))))
    return tuple(marks)


def _lasting_changes(pace: list[float], least: float) -> list[int]:
    """The bars where a steady stretch begins, at a pace unlike the last such stretch."""
    starts = [0]
    level = pace[0]
    for bar in range(1, len(pace) - LASTING_BARS + 1):
        if abs(pace[bar] - level) < least:
            continue
        ahead = sorted(pace[bar : bar + LASTING_BARS])
        if ahead[-1] - ahead[0] < least and not ahead[0] - least < level < ahead[-1] + least:
            level = ahead[LASTING_BARS // 2]
            if bar > 1:  # one odd bar at the start is an upbeat, not a tempo
                starts.append(bar)
    return starts
