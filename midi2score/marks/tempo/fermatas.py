"""Fermatas: where everyone waits on one note or rest, and the music then goes on as before."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.marks.series import median
from midi2score.marks.tempo.pace import Pace
from midi2score.model.rhythm import Clock
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VoicedNotes

# Judgements, for strict time and for free playing. A stretch is how many times longer a note lasts
# than it would at the pace on either side.
WANDERING, LEAST_STRETCH, LEAST_WAIT_SECONDS = (0, 0.03), (1.45, 1.9), (0.25, 1.1)
STANDING_OUT = 1.15  # times the pace of the note before and the note after
NEARBY = 6  # onsets on each side
MOST_PLAYED = 0.01  # of the onsets; more waits than that are a player's manner


class Pause(NamedTuple):
    """Ticks from an onset to the next."""

    start: int
    end: int
    held: int  # a tick of the note or rest that has the sign
    stretch: float


def find_pauses(parts: Sequence[VoicedNotes], clock: Clock, wandering: float) -> list[Pause]:
    """A player's last note has no written length to outlast, so only a tempo map can hold it."""
    points = np.sort(np.concatenate([notes.onset for notes in parts]))
    if not wandering:
        points = np.append(points, max((notes.onset + notes.value).max() for notes in parts))
    points = points[np.append(True, points[1:] > points[:-1])]
    if len(points) < 3:
        return []
    seconds = np.diff(clock.to_seconds(points.astype(float)))
    pace = seconds / np.diff(points)
    least_stretch = np.interp(wandering, WANDERING, LEAST_STRETCH)
    least_wait = np.interp(wandering, WANDERING, LEAST_WAIT_SECONDS)
    slower = pace > STANDING_OUT * np.maximum(np.append(0, pace[:-1]), np.append(pace[1:], 0))
    pauses = []
    for index in np.flatnonzero(slower & (seconds > least_wait)).tolist():
        before, after = pace[max(0, index - NEARBY) : index], pace[index + 1 : index + 1 + NEARBY]
        usual = max(median(before), median(after), 1e-12)
        start, end = points[index : index + 2].tolist()
        if seconds[index] - usual * (end - start) >= least_wait:
            held, slowest = _slowest(start, end, clock)
            if slowest >= least_stretch * usual:
                pauses.append(Pause(start, end, held, float(pace[index] / usual)))
    return [] if wandering and len(pauses) > 2 + MOST_PLAYED * len(points) else pauses


def _slowest(start: int, end: int, clock: Clock) -> tuple[int, float]:
    """A tick and its seconds. A tempo map may hold one beat of a note, or the rest after it."""
    points = np.linspace(start, end, 2 + min((end - start) // (QUARTER // 4), 64))
    pace = np.diff(clock.to_seconds(points)) / np.diff(points)
    first = int(np.argmax(pace > 0.98 * pace.max()))
    return int(points[first + 1] - 1) if first else start, float(pace[first])


def without_pauses(pace: Pace, pauses: Sequence[Pause]) -> Pace:
    """A beat that holds a pause keeps the tempo of the one before."""
    tempo = pace.tempo.copy()
    for pause in pauses:
        first, last = pace.beats.at(np.array([pause.start, pause.end - 1])).tolist()
        end = last + 1 if last + 1 in pace.sounding else len(tempo)
        if first > pace.sounding.start:
            tempo[first:end] = tempo[first - 1]
        elif end < len(tempo):
            tempo[:end] = tempo[end]
    return pace._replace(tempo=tempo)
