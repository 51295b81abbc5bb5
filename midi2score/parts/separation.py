"""Voice separation: share a track's notes among so many players, each with one note at a time.

A beam search goes from chord to chord. Each player keeps near the last note and to a register,
holds a note to its end, and seldom crosses a neighbour. The costs are judgements, checked by
`benchmarks/choir.py`.
"""

from dataclasses import replace
from functools import cache
from itertools import combinations, product

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.parts import texture

MOST_LINES = 6
LEAST_FULL = 0.15  # of the chords, that must have so many notes for there to be so many lines
BEAM = 12
LEAP_COST, LONGEST_LEAP = 0.25, 12  # for each semitone
REGISTER_COST = 0.012  # for each squared semitone from the line's middle
CROSSING_COST = 4.0
CUT_COST = 30.0  # for leaving all of a note unsung
REST_COST, UNISON_COST = 2.5, 1.0
SPREAD_SECONDS = 0.08  # between the held notes of a chord that is played by hand
LEGATO = 0.2  # of a note, which may sound on into the next
FULL_WITHIN_QUARTERS = (
    4  # a line shares a note, and does not rest, if all sound this near on each side
)


def count_lines(notes: PlayedNotes) -> int:
    sounding = np.sort(_sounding(notes, _chords(notes)))
    return min(MOST_LINES, int(sounding[int((1 - LEAST_FULL) * len(sounding))]))


def separate(notes: PlayedNotes, count: int) -> list[PlayedNotes]:
    """The notes of each line that has any, from the highest. Lines in unison both have a note."""
    lines = _search(notes, count)
    shared = np.bincount(np.concatenate(lines), minlength=len(notes)) > 1
    return [_until_the_next(notes.take(rows), shared[rows]) for rows in lines]


def _until_the_next(notes: PlayedNotes, shared: Bools) -> PlayedNotes:
    """A line may leave a shared note while the other holds it."""
    after = notes.onset_seconds.searchsorted(notes.onset_seconds + SPREAD_SECONDS)
    seconds, quarters = (
        np.append(own, np.inf)[after] for own in (notes.onset_seconds, notes.onset_quarters)
    )
    cut = shared & (seconds < notes.release_seconds)
    return replace(
        notes,
        release_seconds=np.where(cut, seconds, notes.release_seconds),
        release_quarters=np.where(cut, quarters, notes.release_quarters),
    )


def _search(notes: PlayedNotes, count: int) -> list[Ints]:
    chords = _chords(notes)
    full = _sounding(notes, chords) >= count
    middles = _middles(notes, chords, count)
    may_share = _may_share(notes, chords, full)
    pitch = np.append(notes.pitch, 0)  # row -1 is silence
    onset, release = np.append(notes.onset_seconds, 0), np.append(notes.release_seconds, -1)
    length = np.maximum(release - onset, 1e-6)
    last, totals, steps = np.full((1, count), -1), np.zeros(1), []
    for chord, shares in zip(chords, may_share.tolist(), strict=True):
        leaders = _leaders(chord, pitch, middles)
        ways, takers = _ways(count, len(leaders), shares)
        new = np.append(leaders, -1)[ways]  # by way and line
        takes = (ways >= 0)[None]
        left = (release[last] - onset[chord[0]] - texture.TOGETHER_SECONDS) / length[last]
        held = (left > LEGATO)[:, None]
        before = np.where(last < 0, middles, pitch[last])[:, None]
        taking = LEAP_COST * np.minimum(np.abs(pitch[new] - before), LONGEST_LEAP)
        taking += REGISTER_COST * (pitch[new] - middles) ** 2
        shared = (last[:, :, None] == last[:, None, :]).sum(axis=2) > 1
        taking += np.where(shared, UNISON_COST, CUT_COST * left)[:, None] * held
        costs = np.where(takes, taking, REST_COST * (1 + shares) * ~held).sum(axis=2)
        heard = np.where(takes, pitch[new], np.where(held, before, np.nan))
        dropped = (last[:, None, :, None] == last[:, None, None, :]) & ~takes[:, :, None, :]
        costs += (CUT_COST * (left * shared)[:, None] * held * ~dropped.any(axis=3)).sum(axis=2)
        costs += CROSSING_COST * (np.diff(heard, axis=2) > 0).sum(axis=2)
        costs += totals[:, None] + UNISON_COST * (takers - len(leaders))
        parent, way = np.divmod(costs.argsort(axis=None, kind="stable")[: 3 * BEAM], len(ways))
        states = np.where(ways[way] >= 0, new[way], last[parent])
        firsts = {state.tobytes(): n for n, state in reversed(list(enumerate(states)))}
        kept = sorted(firsts.values())[:BEAM]
        last, totals = states[kept], costs[parent, way][kept]
        steps.append((parent[kept], new[way[kept]]))
    lines: list[list[int]] = [[] for _ in range(count)]
    state = 0
    for chord, (parent, new) in zip(chords[::-1], steps[::-1], strict=True):
        taken, state = new[state], parent[state]
        for line in np.flatnonzero(taken >= 0).tolist():
            lines[line].append(taken[line])
        for row in set(chord.tolist()) - set(taken.tolist()):  # a line divides
            apart = np.abs(pitch[taken] - pitch[row]) + np.abs(middles - pitch[row]) / 2
            lines[int(apart.argmin())].append(row)
    return [np.sort(rows) for rows in lines if rows]


def _chords(notes: PlayedNotes) -> list[Ints]:
    """The rows of the notes that are struck together, from the highest."""
    held = (notes.release_seconds - notes.onset_seconds)[:-1] > 3 * SPREAD_SECONDS
    widest = np.where(held, SPREAD_SECONDS, texture.TOGETHER_SECONDS)
    firsts = np.flatnonzero(np.diff(notes.onset_seconds) > widest) + 1
    chords = np.split(np.arange(len(notes)), firsts)
    return [rows[np.argsort(-notes.pitch[rows], kind="stable")] for rows in chords]


def _sounding(notes: PlayedNotes, chords: list[Ints]) -> Ints:
    """How many notes sound with each chord, its own included."""
    lasts = np.array([rows.max() for rows in chords])
    ends = notes.release_seconds - LEGATO * (notes.release_seconds - notes.onset_seconds)
    ended = np.sort(ends).searchsorted(notes.onset_seconds[lasts] + texture.TOGETHER_SECONDS)
    counts: Ints = np.maximum(lasts + 1 - ended, [len(rows) for rows in chords])
    return counts


def _middles(notes: PlayedNotes, chords: list[Ints], count: int) -> Floats:
    """The usual pitch of each line, from the chords that have a note for each."""
    if whole := [notes.pitch[rows] for rows in chords if len(rows) == count]:
        middles: Floats = np.mean(whole, axis=0)
        return middles
    return np.quantile(notes.pitch, (np.arange(count)[::-1] + 0.5) / count)


def _may_share(notes: PlayedNotes, chords: list[Ints], full: Bools) -> Bools:
    """A file that strikes a key twice for a unison means a rest wherever a note is missing."""
    if texture.restruck(notes).any() or not full.any():
        return np.zeros(len(chords), bool)
    times = notes.onset_quarters[[rows[0] for rows in chords]]
    near = texture.distance_to(times, times[full]) <= FULL_WITHIN_QUARTERS
    shares: Bools = near & (2 * _sounding(notes, chords) >= _sounding(notes, chords)[full].min())
    return shares


def _leaders(chord: Ints, pitch: Ints, middles: Floats) -> Ints:
    """As many of the notes as there are lines: those that lie nearest to them."""
    if len(chord) <= len(middles):
        return chord
    if len(chord) > 2 * MOST_LINES:
        return chord.take(np.arange(len(middles)) * (len(chord) - 1) // (len(middles) - 1))
    choices = np.array(list(combinations(chord.tolist(), len(middles))))
    best: Ints = choices[np.abs(pitch[choices] - middles).sum(axis=1).argmin()]
    return best


@cache
def _ways(lines: int, notes: int, shares: bool) -> tuple[Ints, Ints]:
    """Each way to give out a chord: for each line its note, or -1. And how many take one.

    The notes go in order, but for one pair of neighbours that may change places.
    """
    ways = []
    for way in product(range(-1, notes), repeat=lines):
        taken = [note for note in way if note >= 0]
        if len(set(taken)) == notes and (shares or len(taken) == notes):
            crossings = sum(upper > lower for upper, lower in combinations(taken, 2))
            ways += [way] * (crossings <= 1)
    table = np.array(ways)
    return table, (table >= 0).sum(axis=1)
