"""Find the trills, mordents, turns and tremolos that were played out.

An ornament is a *run*: quick notes, each starting about when the last one ends. One note stands
for them all and carries the sign.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign
from midi2score.model.signatures import QUARTER

# Judgements. The notes of an ornament follow each other faster than sixteenths and within a
# seventh of a second; those of a mordent or turn, which may as well be written out, within less.
SLOWEST_TICKS = 0.21 * QUARTER
SLOWEST_SEQUENCED_TICKS = 0.155 * QUARTER  # exact sextuplets were written as such
SLOWEST_SECONDS = 0.145
SLOWEST_SHORT_SECONDS = 0.095
QUICKEST_SECONDS = 0.015  # closer notes are a chord
LEAST_TRILL_NOTES = 5
LEAST_TREMOLO_NOTES = 8
SLOWEST_TREMOLO_TICKS = 0.14 * QUARTER
LONG_ENDING = 1.25  # a mordent's last note outlasts the others by this factor
OVERLAP = 1.7  # a note of a run may last this many times the gap to the next
FURTHEST_ROW = 8  # how many notes of other voices may come between two notes of a run
# Each note against the first: above, below or the same.
TURN = (0, 1, 0, -1, 0)
SHAPES = {(0, -1, 0): Sign.MORDENT, (0, 1, 0): Sign.SHORT_TRILL, TURN: Sign.TURN}
# By default signs stand for at most this share of a piece's notes, so that the page still shows
# nearly all that the file plays.
MOST_HIDDEN = 0.04


class Ornament(NamedTuple):
    rows: list[int]  # the one that is written comes first
    sign: Sign


@dataclass(frozen=True, eq=False)
class Signed:
    """For each played note of a part."""

    kept: Bools  # false where another note stands for it
    first: Ints  # the row whose onset begins it
    last: Ints  # the row whose release ends it
    signs: Ints

    def spanning(self, notes: PlayedNotes) -> PlayedNotes:
        """The notes, with each that carries a sign lasting for its whole ornament, in seconds."""
        onset, release = notes.onset_seconds[self.first], notes.release_seconds[self.last]
        return replace(notes, onset_seconds=onset, release_seconds=release)


def find_ornaments(
    parts: Sequence[PlayedNotes],
    onsets: Sequence[Floats],
    choice: str,
    slowest: float = SLOWEST_TICKS,
) -> list[Signed]:
    """The ornaments of each part, given its onsets in unrounded ticks.

    `choice` is "notes" for none, "signs" for all, or "auto" for the longest ones up to a limit.
    The notes of an ornament are under `slowest` ticks apart.
    """
    found = [
        (index, ornament)
        for index, (notes, ticks) in enumerate(zip(parts, onsets, strict=True))
        if choice != "notes" and not notes.drum.any()
        for ornament in _ornaments(notes, ticks, slowest)
    ]
    room = sum(map(len, parts)) * (MOST_HIDDEN if choice == "auto" else 1)
    signed = [
        Signed(np.ones(count, bool), np.arange(count), np.arange(count), np.zeros(count, np.int64))
        for count in map(len, parts)
    ]
    for index, (rows, sign) in sorted(found, key=lambda item: -len(item[1].rows)):
        if len(rows) - 1 <= room:
            room -= len(rows) - 1
            signed[index].kept[rows[1:]] = False
            signed[index].first[rows[0]] = min(rows)
            signed[index].last[rows[0]] = max(rows)
            signed[index].signs[rows[0]] = sign
    return signed


def _ornaments(notes: PlayedNotes, ticks: Floats, slowest: float) -> Iterator[Ornament]:
    for run in _runs(notes, ticks, slowest):
        pitches = notes.pitch[run].tolist()
        yield from _long_ornaments(run, pitches, ticks)
        if len(run) <= len(TURN):
            gaps = np.diff(notes.onset_seconds[run])
            held = notes.release_seconds[run[-1]] - notes.onset_seconds[run[-1]]
            shape = tuple(np.sign(np.array(pitches) - pitches[0]).tolist())
            sign = SHAPES.get(shape) if pitches[-1] == pitches[0] else None
            ends_long = held > LONG_ENDING * gaps.mean() or sign == Sign.TURN
            if sign and ends_long and gaps.max() < SLOWEST_SHORT_SECONDS:
                yield Ornament(run, sign)


def _long_ornaments(run: list[int], pitches: list[int], ticks: Floats) -> Iterator[Ornament]:
    """The stretches of a run that go back and forth between two pitches, or repeat one."""
    start = 0
    while start + LEAST_TRILL_NOTES <= len(run):
        end = start + 2
        while end < len(run) and pitches[end] == pitches[end - 2]:
            end += 1
        rows = run[start:end]
        if pitches[start] == pitches[start + 1]:
            step = (ticks[rows[-1]] - ticks[rows[0]]) / (len(rows) - 1)
            sign = Sign.TREMOLO
            fits = len(rows) >= LEAST_TREMOLO_NOTES and step < SLOWEST_TREMOLO_TICKS
        else:
            sign, fits = Sign.TRILL, len(rows) >= LEAST_TRILL_NOTES
            if pitches[start] > pitches[start + 1]:  # a trill is written on its lower note
                rows = [rows[1], rows[0], *rows[2:]]
        if fits:
            yield Ornament(rows, sign)
        start = end if fits else end - 1


def _runs(notes: PlayedNotes, ticks: Floats, slowest: float) -> Iterator[list[int]]:
    """Chains of three or more quick notes, each within a tone of the last."""
    seconds, count = notes.onset_seconds, len(notes)
    length = notes.release_seconds - seconds
    brief = np.flatnonzero(length < OVERLAP * SLOWEST_SECONDS)
    following = np.full(len(brief), -1)
    for ahead in range(FURTHEST_ROW, 0, -1):
        later = np.minimum(brief + ahead, count - 1)
        gap = seconds[later] - seconds[brief]
        fits = (gap > QUICKEST_SECONDS) & (gap < SLOWEST_SECONDS) & (length[brief] < OVERLAP * gap)
        fits &= ticks[later] - ticks[brief] < slowest
        fits &= np.abs(notes.pitch[later] - notes.pitch[brief]) <= 2
        following[fits] = later[fits]
    links = dict(
        zip(brief[following >= 0].tolist(), following[following >= 0].tolist(), strict=True)
    )
    taken: set[int] = set()
    for row in links:
        run = []
        while row >= 0 and row not in taken:
            run.append(row)
            taken.add(row)
            row = links.get(row, -1)
        if len(run) > 2:
            yield run
