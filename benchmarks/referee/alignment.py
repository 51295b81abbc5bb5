"""Pair published with transcribed notes through the order of their pitches alone.

A longest common subsequence of pitches gives each written onset a time in the MIDI file. Each
played note then takes the nearest written note of its pitch.
"""

from collections import defaultdict
from statistics import median
from typing import NamedTuple

import numpy as np

from benchmarks.referee.truth import Note, Played
from midi2score.model.signatures import QUARTER

CHORD_SPREAD_SECONDS = 0.035
MATCH_WINDOW_SECONDS = 0.5
UNLIKE_SECONDS = 0.002  # unisons are equally near: prefer the same staff, and the same value


class Pair(NamedTuple):
    published: Note
    written: Note


def align(played: list[Played], written: list[Note]) -> list[Pair]:
    """The pairs, in the order of the played notes."""
    guesses = _guess_seconds(played, written)
    if guesses is None:
        return []
    seconds = np.array([note.seconds for note in played])
    pitches, written_pitches = (np.array([n.pitch for n in side]) for side in (played, written))
    candidates = []
    for pitch in np.unique(pitches):
        rows, columns = np.flatnonzero(pitches == pitch), np.flatnonzero(written_pitches == pitch)
        distances = np.abs(guesses[columns] - seconds[rows, None])
        near = np.nonzero(distances < MATCH_WINDOW_SECONDS)
        found = distances[near].tolist(), rows[near[0]].tolist(), columns[near[1]].tolist()
        for distance, i, j in zip(*found, strict=True):
            truth, note = played[i].published, written[j]
            unlike = (truth.staff != note.staff) + (truth.value != note.value) if truth else 2
            candidates.append((distance + UNLIKE_SECONDS * unlike, i, j))
    return [
        Pair(played[i].published, written[j])
        for i, j in sorted(nearest_first(candidates).items())
        if played[i].published
    ]


def nearest_first(candidates: list[tuple[float, int, int]]) -> dict[int, int]:
    """Match the two sides one to one, given the distance of each pair that may match."""
    partner, taken = {}, set()
    for _, i, j in sorted(candidates):
        if i not in partner and j not in taken:
            partner[i] = j
            taken.add(j)
    return partner


def _guess_seconds(played: list[Played], written: list[Note]) -> np.ndarray | None:
    chord, keys = -1.0, []
    for seconds, pitch, _ in played:
        chord = seconds if seconds - chord > CHORD_SPREAD_SECONDS else chord
        keys.append((chord, pitch, len(keys)))
    ordered = [played[index] for _, _, index in sorted(keys)]
    quarters = [float(note.onset / QUARTER) for note in written]
    anchors = defaultdict(list)
    for i, j in common_subsequence([n.pitch for n in ordered], [n.pitch for n in written]):
        anchors[quarters[j]].append(ordered[i].seconds)
    if not anchors:
        return None
    return np.interp(quarters, list(anchors), [median(times) for times in anchors.values()])


def common_subsequence(a: list[int], b: list[int]) -> list[tuple[int, int]]:
    """Index pairs of a longest common subsequence, by the bit-vector method."""
    where: dict[int, int] = defaultdict(int)
    for j, symbol in enumerate(b):
        where[symbol] |= 1 << j
    ones = (1 << len(b)) - 1
    rows = [ones]
    for symbol in a:
        hits = rows[-1] & where[symbol]
        rows.append(((rows[-1] + hits) | (rows[-1] - hits)) & ones)
    pairs, i, j = [], len(a), len(b)
    while i and j:
        if a[i - 1] == b[j - 1]:
            i, j = i - 1, j - 1
            pairs.append((i, j))
        elif rows[i] >> (j - 1) & 1:
            j -= 1
        else:
            i -= 1
    return pairs[::-1]
