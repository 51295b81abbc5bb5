"""Join a lone player's silent bars into multi-bar rests, which stop for all that must be seen."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.rhythm import bar_at
from midi2score.model.score import Frame, Measure, Score


def with_long_rests(score: Score) -> list[Frame]:
    """The frames of a score of one part."""
    [part] = score.parts
    frames, bars = list(score.frames), score.bars
    spanners = [*score.spanners, *(line for staff in part.staves for line in staff.spanners)]
    ends = np.array([tick for line in spanners for tick in (line.start, line.end - 1)])
    lined = set(bar_at(bars, ends).tolist())
    start = None
    for index, (bar, frame) in enumerate(zip(bars, score.frames, strict=True)):
        measures = [staff.measures[index] for staff in part.staves]
        shown = [mark for mark in frame.marks if mark.kind not in ("playback tempo", "jump")]
        shown += [mark for measure in measures for mark in measure.marks]
        # A chord symbol stands for its own bar, and would seem to last for all of the rest.
        within = any(mark.offset or mark.kind == "chord" for mark in shown)
        if within or index in lined or not _silent(measures):
            start = None
            continue
        ending = frame.ending
        signature = index in part.keys or bar.metre != bars[index - 1].metre
        if start is None or shown or signature or frame.opens_repeat or (ending and ending.first):
            start = index
        else:
            frames[start] = frames[start]._replace(long_rest=index - start + 1)
        if frame.barline != "plain" or (ending and ending.last):
            start = None
    return frames


def _silent(measures: Sequence[Measure]) -> bool:
    """Whether they hold only whole-bar rests, without fermatas."""
    events = (event for measure in measures for own in measure.voices.values() for event in own)
    if any(measure.shorthand for measure in measures):
        return False
    return all(not event.figure.value and not event.marks for event in events)
