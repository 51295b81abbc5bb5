"""Number the bars from another number than 1, such as the one that a DAW shows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.options import Options
from midi2score.rhythm.bars import stated_signatures

Placed = tuple[tuple[PlayedPart, ...], Rhythm]


def with_first_bar(
    place: Callable[[Options], Placed], performance: Performance, options: Options
) -> Placed:
    """Options name bars as they are printed, while `place` counts them from 1."""
    by_bar = replace(options, later_metres=(), later_tempos=(), bar_at=())
    parts, rhythm = place(by_bar)
    first = options.first_bar if options.first_bar != "file" else _in_file(rhythm, performance)
    skipped = int(first) - 1
    if by_bar != options:
        metres = {max(bar - skipped, 1): metre for bar, metre in options.later_metres}
        tempos = {max(bar - skipped, 1): tempo for bar, tempo in options.later_tempos}
        by_bar = replace(
            options,
            time_signature=metres.pop(1, options.time_signature),
            tempo=tempos.pop(1, options.tempo),
            later_metres=tuple(metres.items()),
            later_tempos=tuple(tempos.items()),
            bar_at=tuple((bar - skipped, beat) for bar, beat in options.bar_at),
        )
        parts, rhythm = place(by_bar)
    return parts, replace(rhythm, bars=(replace(rhythm.bars[0], skipped=skipped), *rhythm.bars[1:]))


def _in_file(rhythm: Rhythm, performance: Performance) -> int:
    """The number of the file's own bar that starts nearest to the score's first full one."""
    opening = rhythm.bars[0]
    seconds = rhythm.clock.to_seconds(np.array(float(opening.end if opening.pickup else 0)))
    tick = max(0.0, QUARTER * float(performance.tempo_map.to_quarters(seconds)))
    changes = stated_signatures(performance, Options())
    ends = [start for start, _ in changes[1:]] + [tick]
    bars = sum(
        round((min(end, tick) - start) / metre.length)
        for (start, metre), end in zip(changes, ends, strict=True)
        if start < tick
    )
    return 1 + bars
