"""What a pianist leaves out between the tune and the bass: doublings, and too many rhythms."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from midi2score.arranging.reduction.hands import BASS, INNER, TUNE
from midi2score.arranging.reduction.outer import SILENT, LineTable
from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.editing import runs
from midi2score.model.signatures import QUARTER, Bar
from midi2score.model.transcription import VoicedNotes

# Judgements.
SHORTEST_FILLING_SECONDS = (0.14, 0.22)  # from note to note, and from chord to chord
DEEP_BASS, SHORTEST_OCTAVE_SECONDS = 36, 0.18


def over_a_deep_bass(
    notes: VoicedNotes, bass: Bools, usable: Bools, bar: Ints, seconds: Floats
) -> Bools:
    """A bass that is too low to sound clear keeps its upper octave, in bars that are not fast."""
    rows = np.flatnonzero(bass)[notes.onset[bass].argsort()]
    fast = rows[np.diff(seconds[rows], append=np.inf) < SHORTEST_OCTAVE_SECONDS]
    deep = np.setdiff1d(bar[rows[notes.pitch[rows] < DEEP_BASS]], bar[fast])
    rows = rows[np.isin(bar[rows], deep)]
    places = np.where(usable, 256 * notes.onset + notes.pitch, -1)
    firsts = np.unique(places, return_index=True)[1]
    found = np.zeros(len(notes), bool)
    found[firsts] = np.isin(places[firsts], places[rows] + 12)
    return found


def find_doublings(
    notes: VoicedNotes, member: Ints, line: Ints, role: Ints, usable: Bools
) -> Bools:
    """Notes in unison with another, or in parallel octaves with another player's line.

    The tune and the bass stay, and otherwise the note that is nearest the middle of the keyboard.
    """
    rows = np.flatnonzero(usable)
    rank = np.where(role == INNER, 2 + np.abs(notes.pitch - 62), role)
    rows = rows[np.lexsort((rank[rows], notes.pitch[rows] % 12, notes.onset[rows]))]
    onset, pitch, lines, members = (
        own.tolist() for own in (notes.onset, notes.pitch, line, member)
    )
    struck = {(lines[row], onset[row], pitch[row]) for row in rows.tolist()}
    neighbours: dict[int, list[int]] = {row: [] for row in rows.tolist()}
    by_line = rows[np.lexsort((notes.pitch[rows], notes.onset[rows], line[rows]))]
    tops = by_line[runs(line[by_line], notes.onset[by_line])[1] - 1].tolist()
    for a, b in pairwise(tops):
        if lines[a] == lines[b]:
            neighbours[a].append(b)
            neighbours[b].append(a)

    def parallel(row: int, other: int) -> bool:
        apart = pitch[other] - pitch[row]
        along = [(lines[other], onset[n], pitch[n] + apart) in struck for n in neighbours[row]]
        moving = [pitch[n] != pitch[row] for n in neighbours[row]]
        together = any(map(all, zip(along, moving, strict=True))) or (len(along) > 1 and all(along))
        return members[row] != members[other] and together

    found = np.zeros(len(notes), bool)
    for first, stop in zip(*runs(notes.onset[rows], notes.pitch[rows] % 12), strict=True):
        kept: list[int] = []
        for row in rows[first:stop].tolist():
            unison = any(pitch[row] == pitch[other] for other in kept)
            if unison or (role[row] == INNER and any(parallel(row, other) for other in kept)):
                found[row] = role[row] != TUNE
            else:
                kept.append(row)
    return found


def in_rhythm(table: LineTable, role: Ints, free: Bools) -> Bools:
    """The notes that begin with the tune, the bass, or the lines that fill the harmony best.

    Those are one line of chords, or two of single notes.
    """
    notes, inner = table.notes, table.usable & free & (role == INNER)
    classes = np.zeros((*table.shape, 12), bool)
    classes[table.bar[inner], table.line[inner], notes.pitch[inner] % 12] = True
    filling = table.total(inner[table.tops] | inner[table.bottoms])
    gains = np.minimum(classes.sum(axis=2), 4) + 2 * np.minimum(table.mean(table.sizes), 3)
    gains = np.where(filling > 0, gains + 2 * filling / np.maximum(table.count, 1), SILENT)
    first = table.choose(gains, table.tops)
    single = table.mean(table.sizes) < 1.5
    alone = np.zeros(table.shape[0], bool)
    alone[table.bar[first]] = ~single[table.bar[first], table.line[first]]
    gains[table.bar[first], table.line[first]] = SILENT
    second = table.choose(np.where(single, gains, SILENT), table.tops)
    second = second[~alone[table.bar[second]] & inner[second]]
    onsets = np.concatenate([notes.onset[first], notes.onset[second]])
    outer = np.isin(notes.onset, notes.onset[role != INNER]) & (notes.value >= QUARTER)
    return np.isin(notes.onset, onsets) | outer


def thin_out(
    table: LineTable, role: Ints, offered: Bools, seconds: Floats, bars: Sequence[Bar]
) -> tuple[VoicedNotes, Bools]:
    """Filling that is too fast beside a tune and a bass has its first chord in each pulse, held.

    Also gives the notes that are passed over.
    """
    notes, passed = table.notes, np.zeros(len(role), bool)
    onset, value = notes.onset.copy(), notes.value.copy()
    busy = np.intersect1d(table.bar[role == TUNE], table.bar[role == BASS])
    inner = np.flatnonzero(offered & (role == INNER) & np.isin(table.bar, busy))
    tune = set(notes.onset[role == TUNE].tolist())
    for own in groups(table.bar[inner] * table.shape[1] + table.line[inner]) if len(inner) else ():
        rows, bar = inner[own], bars[table.bar[inner[own[0]]]]
        ticks, firsts = np.unique(onset[rows], return_index=True)
        gaps = np.diff(seconds[rows[firsts]])
        shortest = SHORTEST_FILLING_SECONDS[len(rows) >= 1.5 * len(ticks)]
        if len(ticks) < 3 or np.median(gaps) >= shortest or tune.issuperset(ticks.tolist()):
            continue
        pace = max(gaps.sum(), 1e-3) / np.ptp(ticks)
        pulses = (QUARTER // 2, bar.metre.beat, bar.metre.length)
        plain = not np.any((ticks - bar.downbeat) % (QUARTER // 8))
        fitting = (
            p
            for p in pulses
            if p * pace >= shortest and (plain or p % (3 * np.diff(ticks).min()) == 0)
        )
        pulse = next(fitting, bar.metre.beat)
        start = np.maximum(onset[rows] - (onset[rows] - bar.downbeat) % pulse, bar.start)
        passed[rows] = onset[rows] != ticks[ticks.searchsorted(start)]
        end = onset[rows] + value[rows]
        onset[rows], value[rows] = (
            start,
            np.minimum(end + (bar.downbeat - end) % pulse, bars[-1].end) - start,
        )
    return replace(notes, onset=onset, value=value), passed
