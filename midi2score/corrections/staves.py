"""Take away the staves that only removed notes need."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.options import Options
from midi2score.parts import find_parts


def without_needless_staves(
    parts: Sequence[PlayedPart], performance: Performance, options: Options
) -> tuple[PlayedPart, ...]:
    """So a stray low note no longer gives a tune a second staff.

    The notes stay until the bars have been found, so that no barline moves.
    """
    kept = ~np.isin(performance.notes.id, list(options.corrections.removed))
    if not kept.any():
        return tuple(parts)
    rest, _ = find_parts(replace(performance, notes=performance.notes.take(kept)), options)
    narrower = []
    for part in parts:
        same = [other for other in rest if np.isin(other.notes.id, part.notes.id).any()]
        if len(same) == 1 and same[0].instrument.staves < part.instrument.staves:
            part = replace(part, instrument=same[0].instrument, staff=None)
        narrower.append(part)
    return tuple(narrower)
