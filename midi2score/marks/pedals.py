"""Marks for the three pedals, from the presses that the file records."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Pedalling
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Pedal, PedalKind, VoicedNotes

VIBES = 11  # the vibraphone's program

# Judgements.
LEAST_PRESS_SECONDS = 0.25
LEAST_PLAYED_SECONDS = 0.6  # live, a shorter press only helps the fingers to join two notes
EARLY_PRESS = QUARTER / 8  # a press this far ahead of a note belongs to it
# A pianist dabs at the soft pedal. Only a passage gets words, and a brief lift does not end it.
LEAST_SOFT_SECONDS, LEAST_LIFT_SECONDS = 3.0, 3.0
FEW_PRESSES = 4  # so few are all meant, however short
LEAST_PLAYED_SOFT_SECONDS = 20.0  # live, anything less is the player's shading of a phrase


def pedal_marks(
    part: PlayedPart, notes: VoicedNotes, clock: Clock, *, live: bool
) -> tuple[Pedal, ...]:
    """In order of their starts. Marks of one kind never overlap."""
    if not (part.pedal or part.sostenuto or part.soft_pedal) or not _has_pedals(part.instrument):
        return ()
    points = np.append(notes.onset, (notes.onset + notes.value).max())
    points = points[np.append(True, points[1:] > points[:-1])]
    least = LEAST_PLAYED_SECONDS if live else LEAST_PRESS_SECONDS
    marks = _held(part.pedal, "sustain", points, clock, least)
    marks += _held(part.sostenuto, "sostenuto", points, clock, least)
    return tuple(sorted(marks + _soft(part.soft_pedal, points, clock, live)))


def _has_pedals(instrument: Instrument) -> bool:
    return instrument.staves == 2 or instrument.family == "keyboard" or instrument.program == VIBES


def _held(
    presses: Sequence[Pedalling], kind: PedalKind, points: Ints, clock: Clock, least: float
) -> list[Pedal]:
    """A player presses after the note and lifts with the next, so both ends go to onsets."""
    seconds = _merged(presses, 0)
    down, up = clock.to_ticks(seconds[seconds[:, 1] - seconds[:, 0] >= least]).T
    starts = points[np.maximum(np.searchsorted(points, down + EARLY_PRESS, "right") - 1, 0)]
    ends = points[np.searchsorted((points[1:] + points[:-1]) / 2, up)]
    return _in_turn(starts, ends, kind)


def _soft(presses: Sequence[Pedalling], points: Ints, clock: Clock, live: bool) -> list[Pedal]:
    """The soft pedal moves ahead of the notes that it is meant for."""
    dabbed = live or len(presses) > FEW_PRESSES
    seconds = _merged(presses, LEAST_LIFT_SECONDS * dabbed)
    least = LEAST_SOFT_SECONDS if dabbed else LEAST_PRESS_SECONDS
    least = LEAST_PLAYED_SOFT_SECONDS if live else least
    ticks = clock.to_ticks(seconds[seconds[:, 1] - seconds[:, 0] >= least]) - EARLY_PRESS
    starts, ends = points[np.searchsorted(points[:-1], ticks)].T
    return _in_turn(starts, ends, "una corda")


def _merged(presses: Sequence[Pedalling], least_lift: float) -> Floats:
    """Down and up, in seconds. Presses that overlap, as those of two tracks may, are one."""
    merged: list[list[float]] = []
    for down, up, *_ in sorted(presses):
        if merged and down < merged[-1][1] + least_lift:
            merged[-1][1] = max(merged[-1][1], up)
        else:
            merged.append([down, up])
    return np.array(merged).reshape(-1, 2)


def _in_turn(starts: Ints, ends: Ints, kind: PedalKind) -> list[Pedal]:
    marks: list[Pedal] = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        start = max(start, marks[-1].end) if marks else start
        if start < end:
            marks.append(Pedal(start, end, kind))
    return marks
