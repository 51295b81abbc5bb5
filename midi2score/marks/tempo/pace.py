"""The tempo of each beat, and how much it wanders. Tempos are logarithms of ticks a minute."""

from typing import NamedTuple

import numpy as np

from midi2score.marks.beats import Beats
from midi2score.marks.series import median
from midi2score.model.columns import Floats, Ints
from midi2score.model.performance import TempoMap
from midi2score.model.rhythm import Clock, Rhythm
from midi2score.model.signatures import QUARTER

# Judgements.
LEAST_WANDERING = 0.004  # with less, the tempo map was drawn and not played
MOST_WANDERING = 0.1
LEAST_STRICT = 0.25  # of the bars, those that keep exactly the tempo of the bar before


class Pace(NamedTuple):
    beats: Beats
    tempo: Floats  # of each beat
    sounding: range  # the beats from the first onset to the last
    wandering: float  # the usual change from bar to bar; 0 where the time is strict

    @property
    def by_bar(self) -> Floats:
        return np.bincount(self.beats.bar, self.tempo) / np.bincount(self.beats.bar)


def beat_clock(rhythm: Rhythm, tempo_map: TempoMap) -> Clock:
    """A player who follows a click has its tempo, however early or late the notes are."""
    if rhythm.timing != "click":
        return rhythm.clock
    origins = rhythm.clock.ticks - QUARTER * tempo_map.to_quarters(rhythm.clock.seconds)
    if np.ptp(origins) > 2 * QUARTER:  # the written beat is not the file's
        return rhythm.clock
    origin = round(median(origins) / (QUARTER // 4)) * (QUARTER // 4)
    quarters = np.append(tempo_map.quarters, tempo_map.quarters[-1] + 1)
    return Clock(tempo_map.to_seconds(quarters), QUARTER * quarters + origin)


def pace_of(clock: Clock, beats: Beats, first_onset: int, last_onset: int) -> Pace:
    """Before the first onset and after the last, the tempo is taken to stand still."""
    seconds = np.maximum(np.diff(clock.to_seconds(beats.edges.astype(float))), 1e-6)
    tempo = np.log(60 * np.diff(beats.edges) / seconds)
    first, last = beats.at(np.array([first_onset, last_onset])).tolist()
    tempo[:first], tempo[last + 1 :] = tempo[first], tempo[last]
    pace = Pace(beats, tempo, range(first, last + 1), 0.0)
    if _mostly_strict(tempo[first : last + 1], beats.bar[first : last + 1]):
        return pace
    bars = pace.by_bar[beats.bar[first] : beats.bar[last] + 1]
    # One long slope is no wandering, for its steps are all alike. A lilt within the bar is.
    between = min(_usual_step(bars, 1), _usual_step(bars, 2))
    wandering = max(between, _usual_step(tempo[first : last + 1], 2) / 6)
    return pace._replace(wandering=min(wandering, MOST_WANDERING) * (wandering >= LEAST_WANDERING))


def _mostly_strict(tempo: Floats, bar: Ints) -> bool:
    """Whether there is a tempo that holds exactly, however many changes lie between."""
    moves = np.bincount(bar[1:] - bar[0], np.abs(np.diff(tempo)) > LEAST_WANDERING / 10)
    return bool(np.count_nonzero(moves[1:] == 0) >= LEAST_STRICT * (len(moves) - 1))


def _usual_step(values: Floats, order: int) -> float:
    """The lower middle one, so that one change in a short piece is not the usual thing."""
    steps = np.abs(np.diff(values, order))
    return -median(-steps) if len(steps) > 2 else 0.0
