"""Say how much a line of played notes is like the tune of a song.

A tune has one note at a time, lies where people sing, moves by small steps at a singer's pace,
and is there for much of the piece. Each measure below is about 0 to 1, and the weights are
judgements, checked by `benchmarks/lead_sheet.py`.
"""

from collections.abc import Sequence

import numpy as np

from midi2score.model.performance import PlayedNotes

TOGETHER_SECONDS = 0.04  # notes this close are a chord
WINDOW_SECONDS = 2.0  # presence is the share of such stretches in which a note starts or sounds
FULL_PRESENCE = 0.75  # a singer rests for the remainder
SINGING_RANGE = 60, 79  # for the median pitch; MIDI tunes are often an octave above the voice
SINGING_SPAN = 15  # semitones that hold nine tenths of the notes
SINGING_PACE = 0.2, 0.7  # seconds from note to note
MOST_SAME_NOTES = 0.25  # the share of repeated notes up to which they suggest words
FEWEST_PITCHES = 6  # with fewer, it is a drone or a riff

SINGLE_WEIGHT = 4.0
PRESENCE_WEIGHT = 5.0
STEP_WEIGHT = 2.5
SAME_NOTE_WEIGHT = 4.0
LOUDNESS_WEIGHT = 3.0
REGISTER_COST = 3.0  # for each octave outside the range
SPAN_COST = 2.5  # for each octave more
PACE_COST = 1.0  # for each doubling
MONOTONY_COST = 4.0
COVERED_COST = 3.0  # on the square of the share, as a descant covers a tune now and then
RIVALRY = 2.5  # a line this near to the best one could be the tune


def tunefulness(lines: Sequence[PlayedNotes]) -> list[float]:
    """For each of the lines of a piece. Of two that could be the tune, the upper is likelier."""
    end = max(line.release_seconds.max() for line in lines)
    alone = [_alone(line, end - min(line.onset_seconds[0] for line in lines)) for line in lines]
    rivals = [line for line, own in zip(lines, alone, strict=True) if own > max(alone) - RIVALRY]
    return [
        own - COVERED_COST * _covered(line, rivals) ** 2
        for line, own in zip(lines, alone, strict=True)
    ]


def _covered(line: PlayedNotes, rivals: Sequence[PlayedNotes]) -> float:
    """The share of its notes that start under a rival's, but for a doubling in octaves."""
    covered = np.zeros(len(line), bool)
    for rival in rivals:
        if rival is not line:
            last = rival.onset_seconds.searchsorted(line.onset_seconds + TOGETHER_SECONDS) - 1
            sounds = (last >= 0) & (
                rival.release_seconds[last] > line.onset_seconds + TOGETHER_SECONDS
            )
            above = rival.pitch[last] - line.pitch
            covered |= sounds & (above > 0) & (above % 12 > 0)
    return float(covered.mean())


def _alone(notes: PlayedNotes, seconds: float) -> float:
    """For one line, in a piece that lasts so long."""
    first = np.flatnonzero(np.diff(notes.onset_seconds, prepend=-1.0) > TOGETHER_SECONDS)
    top, onsets = np.maximum.reduceat(notes.pitch, first), notes.onset_seconds[first]
    if len(top) < 2:
        return -MONOTONY_COST
    single = np.mean(np.diff(first, append=len(notes)) == 1)
    windows = np.concatenate((onsets, notes.release_seconds)) // WINDOW_SECONDS
    presence = len(set(windows.tolist())) * WINDOW_SECONDS / max(seconds, WINDOW_SECONDS)
    leaps = np.abs(np.diff(top))
    low, middle, high = np.sort(top)[(np.array([0.05, 0.5, 0.95]) * len(top)).astype(int)]
    pace = np.sort(np.diff(onsets))[len(leaps) // 2]
    shares = np.bincount(top) / len(top)
    pitches = 1 / np.sum(shares**2)  # how many there would be, if all were as common
    return float(
        SINGLE_WEIGHT * single
        + PRESENCE_WEIGHT * min(1, presence / FULL_PRESENCE)
        + STEP_WEIGHT * np.mean(leaps <= 2)
        + SAME_NOTE_WEIGHT * min(np.mean(leaps == 0), MOST_SAME_NOTES)
        + LOUDNESS_WEIGHT * notes.velocity.mean() / 127
        - REGISTER_COST * abs(middle - np.clip(middle, *SINGING_RANGE)) / 12
        - SPAN_COST * max(0, high - low - SINGING_SPAN) / 12
        - PACE_COST * abs(np.log2(pace / np.clip(pace, *SINGING_PACE)))
        - MONOTONY_COST * max(0, 1 - pitches / FEWEST_PITCHES)
    )
