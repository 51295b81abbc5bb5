"""Pedal marks, from the presses that the file records."""

import numpy as np

from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Pedal, VoicedNotes

VIBES = 11  # the vibraphone's program

# Judgements.
LEAST_PRESS_SECONDS = 0.25
EARLY_PRESS = QUARTER / 8  # a press this far ahead of a note belongs to it


def pedal_marks(part: PlayedPart, notes: VoicedNotes, rhythm: Rhythm) -> tuple[Pedal, ...]:
    """A player presses after the note and lifts with the next, so both ends go to onsets."""
    presses = [p[:2] for p in part.pedal if p.up_seconds - p.down_seconds >= LEAST_PRESS_SECONDS]
    if not presses or not _has_pedal(part.instrument):
        return ()
    points = np.unique(np.append(notes.onset, (notes.onset + notes.value).max()))
    down, up = rhythm.clock.to_ticks(np.array(presses)).T
    starts = points[np.maximum(np.searchsorted(points, down + EARLY_PRESS, "right") - 1, 0)]
    ends = points[np.searchsorted((points[1:] + points[:-1]) / 2, up)]
    marks: list[Pedal] = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        start = max(start, marks[-1].end) if marks else start
        if start < end:
            marks.append(Pedal(start, end))
    return tuple(marks)


def _has_pedal(instrument: Instrument) -> bool:
    return instrument.staves == 2 or instrument.family == "keyboard" or instrument.program == VIBES
