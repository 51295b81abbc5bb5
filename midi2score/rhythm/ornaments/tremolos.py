"""Rolls and tremolos: one pitch struck again and again at an even pace, or two such in turn."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import true_runs
from midi2score.rhythm.ornaments.signed import Ornament

# Judgements.
SLOWEST_TICKS = 0.14 * QUARTER  # between the strokes: 32nds or quicker
SIXTEENTHS = (0.23 * QUARTER, 0.27 * QUARTER)
SLOWEST_SECONDS = 0.16
QUICKEST_SECONDS = 0.015
LEAST_STROKES = 8
LEAST_SIXTEENTHS = 16  # fewer are as easily read as they are
UNEVEN = 1.6  # the most by which a gap may differ from the one before
MOST_PITCHES, WIDEST = 12, 14  # of two chords in turn; the second is in semitones
NEAR_TICKS = QUARTER / 20
MEASURING_FAMILIES = ("strings", "percussion")  # whose players expect sixteenths abbreviated
ROLLING_DRUMS = (38, 40, 41, 43, 45, 47, 48, 49, 50, 57, 81)  # snares, toms, crashes, triangle
FEET = (35, 36, 44)


class _Strokes(NamedTuple):
    rows: list[int]  # of one pitch
    start: float
    step: float  # ticks
    seconds: float  # that a step lasts


def find_tremolos(part: PlayedPart, ticks: Floats) -> list[Ornament]:
    """`ticks` are the unrounded onsets, counted from a downbeat."""
    repeated = sorted(_repeated(part, ticks), key=lambda strokes: strokes.start)
    found, paired = [], set[int]()
    for index, one in enumerate(repeated):
        if one.rows[0] in paired:
            continue
        near = [] if part.instrument.drums else repeated[index : index + MOST_PITCHES]
        if other := [strokes for strokes in near if _follows(one, strokes, one.step / 2)]:
            chord = [strokes for strokes in near if _follows(one, strokes, 0)]
            paired.update(strokes.rows[0] for strokes in chord + other)
            found += _alternating(part, chord, other)
        elif one.step < SLOWEST_TICKS:
            found += _single(part, one, ticks, Sign.TREMOLO, LEAST_STROKES)
        elif one.step > SIXTEENTHS[0] and part.instrument.family in MEASURING_FAMILIES:
            found += _single(part, one, ticks, Sign.TREMOLO | Sign.IN_16THS, LEAST_SIXTEENTHS)
    return found


def _repeated(part: PlayedPart, ticks: Floats) -> Iterator[_Strokes]:
    """Each pitch's stretches of even strokes, in sixteenths or quicker."""
    notes = part.notes
    order = np.argsort(notes.pitch, kind="stable")
    gaps, seconds = np.diff(ticks[order]), np.diff(notes.onset_seconds[order])
    quick = (np.diff(notes.pitch[order]) == 0) & (gaps < SIXTEENTHS[1])
    quick &= (seconds > QUICKEST_SECONDS) & (seconds < 2 * SLOWEST_SECONDS)
    goes_on = quick[1:] & quick[:-1] & (gaps[1:] < UNEVEN * gaps[:-1])
    goes_on &= gaps[:-1] < UNEVEN * gaps[1:]
    free = 0
    for start, stop in true_runs(goes_on):
        start = max(start, free)
        rows = order[start : stop + 2].tolist()
        if len(rows) >= LEAST_STROKES // 2:
            steps = slice(start, stop + 1)
            yield _Strokes(rows, ticks[rows[0]], gaps[steps].mean(), seconds[steps].mean())
            free = stop + 2


def _follows(one: _Strokes, other: _Strokes, ticks: float) -> bool:
    """Whether the other keeps the same pace for as long, so many ticks later."""
    return (
        abs(other.start - one.start - ticks) < one.step / 4
        and abs(other.step - one.step) < one.step / 10
        and 0 <= len(one.rows) - len(other.rows) <= (ticks > 0)
    )


def _single(
    part: PlayedPart, strokes: _Strokes, ticks: Floats, sign: Sign, fewest: int
) -> list[Ornament]:
    """A last stroke that falls on an eighth ends the roll, and is written."""
    rows, notes = strokes.rows, part.notes
    if abs((ticks[rows[-1]] + NEAR_TICKS) % (QUARTER / 2) - NEAR_TICKS) < NEAR_TICKS:
        rows = rows[:-1]
    if len(rows) < fewest or strokes.seconds > SLOWEST_SECONDS:
        return []
    pitch, during = notes.pitch[rows[0]], slice(rows[1], rows[-1] + 1)
    if part.instrument.drums:
        # The hands share a voice, in which a roll cannot last under other hits.
        fits = pitch in ROLLING_DRUMS and np.isin(notes.pitch[during], (*FEET, pitch)).all()
    else:
        # Notes a step away, between the strokes, make it an uneven trill.
        steps = ticks[during][np.abs(notes.pitch[during] - pitch) <= 2]
        between = np.abs(np.interp(steps, ticks[rows], np.arange(len(rows))) % 1 - 0.5) < 0.3
        fits = between.sum() < len(rows) / 4
    return [Ornament(rows[0], rows[-1], {rows[0]: sign}, rows[1:])] if fits else []


def _alternating(part: PlayedPart, chord: list[_Strokes], other: list[_Strokes]) -> list[Ornament]:
    """Two notes or chords in turn, unless they are a trill or lie in two hands."""
    count, pitch = len(other[0].rows), part.notes.pitch
    firsts, seconds = ([strokes.rows[0] for strokes in side] for side in (chord, other))
    trill = len(firsts + seconds) == 2 and abs(pitch[firsts[0]] - pitch[seconds[0]]) <= 2
    if trill or np.ptp(pitch[firsts + seconds]) > WIDEST or len({len(s.rows) for s in other}) > 1:
        return []
    if part.staff is not None and np.ptp(part.staff[firsts + seconds]):
        return []
    signs = dict.fromkeys(firsts, Sign.TREMOLO) | dict.fromkeys(seconds, Sign.TREMOLO | Sign.SECOND)
    hidden = [row for strokes in chord + other for row in strokes.rows[1:count]]
    return [Ornament(firsts[0], other[0].rows[-1], signs, hidden)]
