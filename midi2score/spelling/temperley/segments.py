"""Cut the music into the segments that each take one root, and weigh their notes."""

import math
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.spelling.temperley.metre import MetricalGrid
from midi2score.spelling.temperley.pips import PIP, Events

LONE_BEAT_SPAN = (0.6, 0.6, 0.6, 1.2, 2.4)  # seconds, by level, for a beat with no equal
UNRESOLVED = 10.0  # seconds, taken as the wait for a step that never comes
LEADING_WAIT = 1.0  # seconds within which a note leads to one a semitone away


class Note(NamedTuple):
    pitch_class: int
    ornament: float  # its cost as a note outside the chord
    leads: int  # 1 if it falls a semitone, -1 if it rises one, else 0


class Segment(NamedTuple):
    pip: int
    seconds: float
    beat_span: float  # seconds to the neighbouring beats that are at least as strong as its first
    fresh: tuple[Note, ...]  # the notes that begin here
    held: tuple[Note, ...]


def cut(events: Events, beats: MetricalGrid) -> tuple[list[Segment], Ints]:
    """The segments in order, and the one in which each note starts."""
    onset = (np.searchsorted(beats.pip, events.onset, "right") - 1).clip(0, None)
    release = np.maximum(np.searchsorted(beats.pip, events.release, "right") - 1, onset + 1)
    # One more beat closes the grid, so that a note on the last beat has a length.
    last = beats.pip[-1] - beats.pip[-2] if len(beats.pip) > 1 else 1
    seconds = (np.append(beats.pip, beats.pip[-1] + last) * PIP).tolist()
    edges, slices = _slices(events.pitch, onset, release)
    spans, stronger = _beat_spans(beats)
    times = [seconds[edge] for edge in edges]
    notes = _weigh(slices, times, [spans[edge] for edge in edges[:-1]])
    segments, firsts = [], []
    for beat, end, sounding, weighed in zip(edges, edges[1:], slices, notes, strict=False):
        fresh = tuple(note for pitch, note in weighed.items() if sounding[pitch])
        held = tuple(note for pitch, note in weighed.items() if not sounding[pitch])
        while beat < end:
            stop = min(stronger[beat], end)
            length = seconds[stop] - seconds[beat]
            segments.append(Segment(int(beats.pip[beat]), length, spans[beat], fresh, held))
            firsts.append(beat)
            beat, fresh, held = stop, (), held + fresh
    return segments, np.searchsorted(firsts, onset, "right") - 1


def _slices(pitch: Ints, onset: Ints, release: Ints) -> tuple[list[int], list[dict[int, bool]]]:
    """The beats at which notes start or stop, and between them, whether each pitch is new."""
    notes: list[list[int]] = []
    latest: dict[int, list[int]] = {}
    for p, start, end in zip(pitch.tolist(), onset.tolist(), release.tolist(), strict=True):
        if p in latest and start < latest[p][2]:
            latest[p][2] = max(latest[p][2], end)
        else:
            latest[p] = [p, start, end]
            notes.append(latest[p])
    edges = sorted({beat for note in notes for beat in note[1:]})
    number = {beat: i for i, beat in enumerate(edges)}
    slices: list[dict[int, bool]] = [{} for _ in edges[1:]]
    for p, start, end in notes:
        for i in range(number[start], number[end]):
            slices[i][p] = i == number[start]
    return edges, slices


def _beat_spans(beats: MetricalGrid) -> tuple[list[float], list[int]]:
    """For each beat, its span in seconds, and the next beat that is at least as strong."""
    spans: Floats = np.empty(len(beats.pip))
    stronger = np.empty_like(beats.pip)
    for level in np.unique(beats.level).tolist():
        rows = np.flatnonzero(beats.level >= level)
        spans[rows] = np.gradient(beats.pip[rows] * PIP) if len(rows) > 1 else LONE_BEAT_SPAN[level]
        stronger[rows] = np.append(rows[1:], len(beats.pip))
    return spans.tolist(), stronger.tolist()


def _weigh(
    slices: list[dict[int, bool]], times: list[float], spans: list[float]
) -> list[dict[int, Note]]:
    """Look ahead from each pitch of each slice to the step that follows it."""
    comes = [math.inf] * 130  # when each pitch next sounds; the two spare entries are never set
    weighed = []
    for i in reversed(range(len(slices))):
        notes, stress = {}, min(1, 1.4 * math.sqrt(spans[i]))
        for pitch in slices[i]:
            below, above = comes[pitch - 1], comes[pitch + 1]
            wait = min(below, above, comes[pitch - 2], comes[pitch + 2]) - times[i]
            wait = UNRESOLVED if wait == math.inf else wait
            leads = min(below, above) - times[i + 1] <= LEADING_WAIT
            direction = (1 if below <= above else -1) if leads else 0
            notes[pitch] = Note(pitch % 12, (2 + 3 * wait + wait**2) * stress, direction)
        for pitch in slices[i]:
            comes[pitch] = times[i]
        weighed.append(notes)
    return weighed[::-1]
