"""The last resort for times that no notation can write: move them a little, and lose no note."""

from collections.abc import Sequence
from dataclasses import replace
from math import gcd

import numpy as np

from midi2score.engraving.metre import SHORTEST, Shape, Span
from midi2score.engraving.tuplets import find_tuplets
from midi2score.model.columns import Ints
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import Pedal, Transcription, WrittenPart

RELEASE_GRID = QUARTER // 4  # a moved release goes to a grid at least this fine, if there is one


def square_bars(music: Transcription) -> Transcription:
    """Fill up to a beat any short bar that would cut a tuplet, such as a pickup of one third."""
    if not any(bar.length % SHORTEST for bar in music.bars):
        return music
    bars, shifts, start = [], [], 0
    for bar in music.bars:
        added = -bar.length % bar.metre.unit if bar.length % SHORTEST else 0
        shifts.append(start - bar.start + (added if bar.pickup else 0))
        bars.append(replace(bar, start=start, length=bar.length + added))
        start = bars[-1].end
    starts, shift = np.array([bar.start for bar in music.bars]), np.array(shifts)

    def later(ticks: Ints) -> Ints:
        moved: Ints = ticks + shift[np.searchsorted(starts, ticks, "right") - 1]
        return moved

    def at(tick: int) -> int:
        return int(later(np.array([tick]))[0])

    def moved_part(part: WrittenPart) -> WrittenPart:
        onset, value = later(part.notes.onset), part.notes.value
        end = later(part.notes.onset + np.maximum(value - 1, 0)) + (value > 0)
        return replace(
            part,
            notes=replace(part.notes, onset=onset, value=end - onset),
            pedal=tuple(Pedal(at(press.start), at(press.end)) for press in part.pedal),
            dynamics=tuple(mark._replace(onset=at(mark.onset)) for mark in part.dynamics),
            techniques=tuple(mark._replace(onset=at(mark.onset)) for mark in part.techniques),
        )

    return replace(
        music,
        bars=tuple(bars),
        parts=tuple(map(moved_part, music.parts)),
        tempos=tuple(mark._replace(onset=at(mark.onset)) for mark in music.tempos),
        rehearsal_marks=tuple(m._replace(onset=at(m.onset)) for m in music.rehearsal_marks),
    )


def settle(
    onsets: Ints, ends: Ints, bars: Sequence[Bar], shapes: Sequence[Shape], starts: Ints
) -> tuple[Ints, Ints]:
    """Writable onsets and ends for the notes of a voice, which are in order of onset.

    Releases move first. Onsets move only if that is not enough, to the nearest free 128th of
    their beat; where there is none, they join a chord.
    """
    points = np.union1d(onsets, ends)
    odd = points[points % SHORTEST != 0]
    if not len(odd):
        return onsets, ends
    struck = set(onsets.tolist())
    moves: dict[int, int] = {}
    for index in np.unique(np.searchsorted(starts, odd, "right") - 1).tolist():
        bar, tree = bars[index], shapes[index].tree
        first, last = np.searchsorted(points, (bar.start, bar.end))
        inside = (points[first:last] - bar.start).tolist()
        if find_tuplets(tree, inside, bar.length) is not None:
            continue
        attacks = {point for point in inside if point + bar.start in struck}
        for beat in tree.within(QUARTER):
            if find_tuplets(beat, inside, bar.length) is None:
                for old, new in _moves(beat, inside, attacks, bar.length).items():
                    moves[bar.start + old] = bar.start + new
    if not moves:
        return onsets, ends
    onsets, ends = (np.array([moves.get(t, t) for t in ticks.tolist()]) for ticks in (onsets, ends))
    return onsets, np.where(ends > onsets, ends, onsets + SHORTEST)


def _moves(beat: Span, points: list[int], attacks: set[int], bar_length: int) -> dict[int, int]:
    start, end = max(beat.start, 0), min(beat.end, bar_length)
    inside = [point for point in points if start <= point < end]
    onsets = [point for point in inside if point in attacks]
    step = gcd(end - start, *(onset - start for onset in onsets))
    while step > RELEASE_GRID and step % 2 == 0:
        step //= 2
    moves = {point: point + (start - point) % step for point in inside}
    if find_tuplets(beat, moves.values(), bar_length) is not None:
        return moves
    moves = {point: point + -point % SHORTEST for point in inside}
    free = start
    for onset in onsets:
        moves[onset] = min(max(round(onset / SHORTEST) * SHORTEST, free), end - SHORTEST)
        free = moves[onset] + SHORTEST
    return moves
