"""Follow free playing afresh from each bar for which the user gives a metre or a tempo."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import fields, replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import Bar, bar_numbers
from midi2score.options import Options
from midi2score.rhythm.live.events import Events, gather
from midi2score.rhythm.live.network import Predictions, RhythmNetwork
from midi2score.rhythm.live.placing import Placing


def in_sections(
    events: Events,
    pedal: Floats,
    options: Options,
    place: Callable[[RhythmNetwork, Options], Placing],
) -> Placing:
    """Place all the events with `place`, and then again those from each such bar on."""
    placing = place(RhythmNetwork(events, pedal), options)
    metres, tempos = dict(options.later_metres), dict(options.later_tempos)
    for number in sorted(metres.keys() | tempos.keys()):
        row = bisect_left(bar_numbers(placing.bars), number)
        if row == len(placing.bars) or placing.bars[row].start > placing.onset[-1]:
            break
        start = placing.bars[row].start
        first = int(np.searchsorted(placing.onset, start))
        metre = metres.get(number, options.time_signature or placing.bars[row].metre)
        silence = int(placing.onset[first]) - start
        options = replace(
            options,
            time_signature=metre,
            tempo=tempos.get(number, options.tempo),
            pickup=-silence % metre.length,
        )
        rest = gather(events.notes.take(slice(events.first[first], None)))
        section = place(RhythmNetwork(rest, pedal), options)
        placing = _joined(placing, row, first, section, silence // metre.length)
    return placing


def _joined(whole: Placing, row: int, first: int, section: Placing, empty_bars: int) -> Placing:
    """`whole` up to its bar `row` and its event `first`, then some empty bars, then `section`."""
    start, opening = whole.bars[row].start, section.bars[0]
    length = opening.metre.length
    shift = start + empty_bars * length - opening.downbeat
    bars = (
        *whole.bars[:row],
        *(Bar(start + count * length, length, opening.metre) for count in range(empty_bars + 1)),
        *(replace(bar, start=bar.start + shift) for bar in section.bars[1:]),
    )
    before = (whole.beats.ticks < start) & (whole.beats.seconds < section.beats.seconds[0])
    beats = Clock(
        np.append(whole.beats.seconds[before], section.beats.seconds),
        np.append(whole.beats.ticks[before], section.beats.ticks + shift),
    )
    answers = (
        np.vstack([getattr(whole.heard, head.name)[:first], getattr(section.heard, head.name)])
        for head in fields(Predictions)
    )
    earlier, later = whole.beat_ticks < start, section.beat_ticks + shift >= start
    return Placing(
        np.append(whole.onset[:first], section.onset + shift),
        bars,
        beats,
        Predictions(*answers),
        np.append(whole.beat_ticks[earlier], section.beat_ticks[later] + shift),
        np.append(whole.compound[earlier], section.compound[later]),
        np.append(whole.doubt[:first], section.doubt),
        bar_doubts=(*whole.bar_doubts[:row], *[0.0] * (empty_bars + 1), *section.bar_doubts[1:]),
        runners_up=whole.runners_up,
    )
