"""The bars in which a reader needs to find everything written out."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.rhythm import bar_at
from midi2score.model.score import Frame, Part
from midi2score.model.signatures import Bar


def landmarks(frames: Sequence[Frame]) -> set[int]:
    """Where a reader may arrive from elsewhere: at a mark, repeat sign, ending or double bar."""
    found = {0}
    for index, frame in enumerate(frames):
        marked = any(mark.kind in ("rehearsal", "segno", "coda") for mark in frame.marks)
        if marked or frame.opens_repeat or (frame.ending and frame.ending.first):
            found.add(index)
        if frame.barline != "plain":
            found.add(index + 1)
    return found


def under_octave_lines(part: Part, bars: Sequence[Bar]) -> set[int]:
    lines = [line for staff in part.staves for line in staff.spanners if line.kind == "octave"]
    ends = bar_at(bars, np.array([(line.start, line.end - 1) for line in lines], np.int64))
    return {bar for first, last in ends.tolist() for bar in range(first, last + 1)}
