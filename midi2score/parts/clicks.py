"""Find the notes that only keep time for the players: a count-in, and a metronome's click."""

import re
from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.parts import texture
from midi2score.parts.lines import Line

CLICK_TRACK = re.compile(r"\W*(click|klick|metronome?)( ?track)?[\W\d]*", re.IGNORECASE)
COUNT_TRACK = re.compile(r"\W*count[ _-]?(in|off)\W*", re.IGNORECASE)
METRONOME = (32, 33, 34)  # drum keys
TICKS = (*METRONOME, 31, 37, 75, 76, 77)  # and sticks, side stick, claves and wood blocks
COUNTS = (*TICKS, 42, 44, 56)  # and hi-hats and cowbell
WOODBLOCK = 115  # its program
# Judgements.
LEAST_COUNTS, MOST_COUNTS = 2, 12
SHORTEST_BEAT, LONGEST_BEAT = 0.24, 2.1  # seconds
UNEVEN = 0.12  # of a beat
LEAST_CLICKS = 16


def clicks(lines: Sequence[Line]) -> dict[Line, Bools]:
    """A track so named, the metronome's own sounds, or a lone tick on every beat of the piece."""
    found = {}
    drums = [line for line in lines if line.drums]
    for line in lines:
        notes = line.notes
        others = [own.notes for own in lines if own is not line]
        if line.asked or not others:
            continue
        if any(map(CLICK_TRACK.fullmatch, line.clues)) and len(np.unique(notes.pitch)) <= 3:
            found[line] = np.ones(len(notes), bool)
        elif line.drums and np.isin(notes.pitch, METRONOME).all():
            found[line] = np.full(len(notes), len(notes) >= LEAST_CLICKS and _even(line))
        elif _ticks(line, TICKS).all() and drums in ([], [line]) and len(notes) >= LEAST_CLICKS:
            first = min(own.onset_quarters[0] for own in others)
            last = max(own.onset_quarters[-1] for own in others)
            whole = notes.onset_quarters[0] <= first + 0.1 and notes.onset_quarters[-1] >= last - 2
            found[line] = np.full(len(notes), whole and _even(line))
    return found


def _even(line: Line) -> bool:
    gaps = np.diff(line.notes.onset_quarters)
    return bool(gaps.min() >= 0.45 and np.mean(np.abs(gaps / np.median(gaps) - 1) < 0.05) > 0.97)


def _ticks(line: Line, keys: Sequence[int]) -> Bools:
    if line.drums:
        return np.isin(line.notes.pitch, keys)
    woodblock = line.program == WOODBLOCK and len(np.unique(line.notes.pitch)) <= 2
    return np.full(len(line.notes), woodblock)


def count_in(lines: Sequence[Line]) -> dict[Line, Bools]:
    """A track so named, or a bar or two of even ticks that lead to the music's first note."""
    if named := [line for line in lines if any(map(COUNT_TRACK.fullmatch, line.clues))]:
        return {line: np.ones(len(line.notes), bool) for line in named}
    ticks = {line: _ticks(line, COUNTS) for line in lines}
    pitched = min((own.notes.onset_seconds[0] for own in lines if not own.drums), default=0)
    for line in lines:  # any drum that is silent once the music has begun
        ticks[line] |= line.notes.onset_seconds[-1] < pitched and np.ptp(line.notes.pitch) == 0
    start = min(line.notes.onset_seconds[~rows].min(initial=np.inf) for line, rows in ticks.items())
    early = {
        line: line.notes.onset_seconds < start - 2 * texture.TOGETHER_SECONDS for line in lines
    }
    counts = _times(early)
    if not LEAST_COUNTS <= len(counts) <= MOST_COUNTS or np.isinf(start):
        return {}
    gaps = np.diff(counts)
    beat = gaps.min()
    uneven = np.abs(gaps / beat - np.rint(gaps / beat)).max() > 2 * UNEVEN
    # One counts "1, 2, 1 2 3 4": never slower towards the end.
    slowing = (np.diff(gaps) > 2 * UNEVEN * beat).any()
    if (
        uneven
        or slowing
        or not SHORTEST_BEAT <= beat <= LONGEST_BEAT
        or start - counts[-1] > 3 * beat
    ):
        return {}
    keys = np.concatenate([line.notes.pitch[rows] for line, rows in early.items()])
    same = {line: rows & np.isin(line.notes.pitch, keys) for line, rows in ticks.items()}
    later = _times(same)[len(counts) :]
    if not len(later) or later[-1] < start + 3 * beat:  # the count runs on over an upbeat
        return same
    # A drummer who opens alone goes on in the same way, and plays between the beats.
    goes_on = abs(np.median(np.diff(later[:9], prepend=counts[-1])) / beat - 1) < UNEVEN
    quarters = np.concatenate([line.notes.onset_quarters[rows] for line, rows in early.items()])
    in_eighths = np.ptp(quarters) < 0.9 * (len(counts) - 1)
    alone = all(line.drums for line in lines)
    return {} if alone or in_eighths or (goes_on and len(counts) > 6) else early


def _times(rows: dict[Line, Bools]) -> Floats:
    """Of those notes, in seconds. Notes that are struck together count once."""
    times = np.sort(np.concatenate([line.notes.onset_seconds[own] for line, own in rows.items()]))
    return times[np.diff(times, prepend=-1) > texture.TOGETHER_SECONDS]
