"""Measures of how some notes lie: as a line, under one hand, high or low."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from midi2score.model.performance import PlayedNotes

# All are judgements.
TOGETHER = 0.03  # seconds between the attacks of one chord
HAND_SPAN = 16  # semitones: a tenth
LINE_CHORDS = 0.05  # the most attacks of a single line that may be chords


@dataclass(frozen=True, slots=True)
class Texture:
    low: float  # MIDI numbers: the 5th, 50th and 95th centiles
    middle: float
    high: float
    chords: float  # share of attacks with more than one pitch
    stretches: float  # share of attacks too wide for a hand

    @classmethod
    def of(cls, notes: PlayedNotes) -> Self:
        starts = np.flatnonzero(np.diff(notes.onset_seconds, prepend=-np.inf) > TOGETHER)
        span = np.maximum.reduceat(notes.pitch, starts) - np.minimum.reduceat(notes.pitch, starts)
        ordered = np.sort(notes.pitch)
        low, middle, high = (float(ordered[int(at * len(ordered))]) for at in (0.05, 0.5, 0.95))
        return cls(low, middle, high, float(np.mean(span > 0)), float(np.mean(span > HAND_SPAN)))

    @property
    def is_line(self) -> bool:
        return self.chords <= LINE_CHORDS
