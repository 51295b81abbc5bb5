"""An electronic kit may send one key for its hi-hat, and the pedal's place as a controller."""

from dataclasses import replace

import numpy as np

from midi2score.model.performance import FOOT, Performance
from midi2score.parts.lines import Line

CLOSED, OPEN = (42, 22), (46, 26)  # the keys of its top, and of its edge
LEAST_TRAVEL = 40  # of the pedal, whose value is highest when it is down; a judgement


def with_hi_hat_by_pedal(line: Line, performance: Performance) -> Line:
    """A kit that sends both the closed and the open key has said all there is to say."""
    if not line.drums:
        return line
    pitch = line.notes.pitch
    closed, opened = np.isin(pitch, CLOSED), np.isin(pitch, OPEN)
    if closed.any() == opened.any():
        return line
    for controller, seconds, values, *place in performance.curves:
        if (
            controller == FOOT
            and place == [line.track, line.channel]
            and np.ptp(values) >= LEAST_TRAVEL
        ):
            # The pedal's place may be sent just after the stroke, at the same time.
            at = seconds.searchsorted(line.notes.onset_seconds + 1e-3) - 1
            is_open = (at >= 0) & (values[at] < (values.min() + values.max()) / 2)
            edge = np.isin(pitch, (CLOSED[1], OPEN[1])).astype(int)
            hats = np.where(is_open, np.array(OPEN)[edge], np.array(CLOSED)[edge])
            notes = replace(line.notes, pitch=np.where(closed | opened, hats, pitch))
            return replace(line, notes=notes.take(np.lexsort((notes.pitch, notes.onset_quarters))))
    return line
