"""The step before engraving: move the times that no notation can write, and say so.

No note is lost. Each note that changes is marked as doubtful.
"""

from bisect import bisect_left
from dataclasses import replace

import numpy as np

from midi2score.engraving import metre
from midi2score.engraving.metre import Barring, Shape, Span
from midi2score.engraving.tuplets import equal_parts, find_tuplets
from midi2score.model.columns import Ints, groups
from midi2score.model.editing import in_order, retimed
from midi2score.model.rhythm import bar_at
from midi2score.model.score import SHORTEST
from midi2score.model.signatures import QUARTER, bar_numbers
from midi2score.model.transcription import Doubt, Transcription, WrittenPart

RELEASE_GRID = QUARTER // 4  # a moved release goes to a grid at least this fine, if there is one
LONE_GRACE = QUARTER // 8  # the value of a grace note that leads to nothing
MOVED_DOUBT = 0.5  # the probability that a person would write a moved note otherwise; a judgement


def make_writable(music: Transcription) -> tuple[Transcription, tuple[str, ...]]:
    """The music as `engrave` needs it, and a warning for each kind of change."""
    warnings = []
    if cut := [index for index, bar in enumerate(music.bars) if bar.length % SHORTEST]:
        warnings.append(
            f"filled up short bars that would cut a tuplet: {len(cut)}, "
            f"first at bar {bar_numbers(music.bars)[cut[0]]}"
        )
        music = _with_whole_beats(music)
    changed: list[int] = []
    shapes: list[Shape] = []
    # Moving a note can change how an odd metre is grouped, and so which tuplets fit.
    while (barring := metre.barring(music)).shapes != shapes:
        shapes = barring.shapes
        results = [_writable_part(part, barring) for part in music.parts]
        if not (onsets := [onset for _, own in results for onset in own]):
            break
        changed += onsets
        music = replace(music, parts=tuple(part for part, _ in results))
    if changed:
        first = bar_numbers(music.bars)[bar_at(music.bars, np.array(changed)).min()]
        warnings.append(
            f"moved the start or end of notes that no tuplet can write: {len(changed):,}, "
            f"first in bar {first}"
        )
    return music, tuple(warnings)


def _with_whole_beats(music: Transcription) -> Transcription:
    """Fill up to a beat any short bar that would cut a tuplet, such as a pickup of one third."""
    bars, shifts, start = [], [], 0
    for bar in music.bars:
        added = -bar.length % bar.metre.unit if bar.length % SHORTEST else 0
        shifts.append(start - bar.start + (added if bar.pickup else 0))
        bars.append(replace(bar, start=start, length=bar.length + added))
        start = bars[-1].end
    starts, shift = np.array([bar.start for bar in music.bars]), np.array(shifts)
    moved = retimed(music, lambda ticks: ticks + shift[np.searchsorted(starts[1:], ticks, "right")])
    return replace(moved, bars=tuple(bars))


def _writable_part(part: WrittenPart, barring: Barring) -> tuple[WrittenPart, list[int]]:
    """The part, and the onsets of the notes that had to change."""
    notes = part.notes
    onset, value, grace = notes.onset.copy(), notes.value.copy(), notes.grace.copy()
    for rows in groups(notes.voice_number):
        onsets, values, places = onset[rows], value[rows], grace[rows]
        if not values.all():
            last = onsets.searchsorted(onsets, "right") - 1  # a full note, if the onset has one
            places = grace[rows] = np.where(places[last] == 0, places, 0)
            values = np.where((values == 0) & (places == 0), LONE_GRACE, values)
        ends = _by_next_onset(onsets, onsets + values, barring)
        if moves := _moves_in_voice(onsets, ends, barring):
            onsets, ends = (np.array([moves.get(t, t) for t in x.tolist()]) for x in (onsets, ends))
            ends = _by_next_onset(onsets, np.where(ends > onsets, ends, onsets + SHORTEST), barring)
        onset[rows], value[rows] = onsets, np.where(places == 0, ends - onsets, 0)
    moved, resized = onset != notes.onset, value != notes.value
    if not (changed := moved | resized).any():
        return part, []
    notes = notes.doubting(Doubt.ONSET, MOVED_DOUBT * moved)
    notes = notes.doubting(Doubt.VALUE, MOVED_DOUBT * resized)
    notes = replace(notes, onset=onset, value=value, grace=grace)
    return in_order(replace(part, notes=notes)), onset[changed].tolist()


def _by_next_onset(onsets: Ints, ends: Ints, barring: Barring) -> Ints:
    later = np.concatenate((onsets, barring.ends[-1:]))[onsets.searchsorted(onsets, "right")]
    return np.minimum(ends, later)


def _moves_in_voice(onsets: Ints, ends: Ints, barring: Barring) -> dict[int, int]:
    """Where each tick goes that cannot be written.

    Releases move first. Onsets move only if that is not enough, to the nearest free 128th of
    their beat; where there is none, they join a chord.
    """
    ticks = np.concatenate((onsets, ends))
    if not len(odd := ticks[ticks % SHORTEST != 0]):
        return {}
    struck, points = set(onsets.tolist()), sorted(set(ticks.tolist()))
    moves: dict[int, int] = {}
    for index in set(barring.ends.searchsorted(odd, "right").tolist()):
        bar, tree = barring.bars[index], barring.shapes[index].tree
        first, last = bisect_left(points, bar.start), bisect_left(points, bar.end)
        inside = [point - bar.start for point in points[first:last]]
        if find_tuplets(tree, inside, bar.length) is not None:
            continue
        attacks = {point for point in inside if point + bar.start in struck}
        for beat in tree.within(QUARTER):
            if find_tuplets(beat, inside, bar.length) is None:
                for old, new in _moves(beat, inside, attacks, bar.length).items():
                    moves[bar.start + old] = bar.start + new
    return moves


def _moves(beat: Span, points: list[int], attacks: set[int], bar_length: int) -> dict[int, int]:
    start, end = max(beat.start, 0), min(beat.end, bar_length)
    inside = [point for point in points if start <= point < end]
    onsets = [point for point in inside if point in attacks]
    length, count = end - start, equal_parts(start, end, onsets)
    while length > RELEASE_GRID * count and length % (2 * count) == 0:
        count *= 2
    grid = [start + round(length * step / count) for step in range(count + 1)]
    moves = {point: grid[bisect_left(grid, point)] for point in inside}
    if find_tuplets(beat, moves.values(), bar_length) is not None:
        return moves
    moves = {point: point + -point % SHORTEST for point in inside}
    free = start
    for onset in onsets:
        moves[onset] = min(max(round(onset / SHORTEST) * SHORTEST, free), end - SHORTEST)
        free = moves[onset] + SHORTEST
    return moves
