"""Choose a string for each note, by the cheapest path through the places of the left hand.

At each onset, a *grip* puts the sounding notes on strings, with the hand at a *position*: the
fret of its first finger. Grips cost by how hard they are to hold, and moves by how far the hand
goes and how little time it has. The method is that of Sayegh, "Fingering for string instruments
with the optimum path paradigm" (Computer Music Journal 13:3, 1989).
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np

from midi2score.fitted.paths import best_sparse_path
from midi2score.model.columns import Floats, Ints
from midi2score.options.arranging import Tuning

FRETS = 24
FIFTH = 7  # semitones
FINGERS = 4  # and the frets that they cover without a stretch
WIDEST_GRIP = 5  # frets from the lowest finger to the highest
MOST_GRIPS = 40  # kept at each onset, the easiest

# All by judgement. The unit is a shift of one fret, at leisure.
HEIGHT_COST = 0.12  # for each fret up the neck, at each onset
PAST_BODY_COST, BODY_FRET = 0.5, 14  # more for each fret past this one
THICK_STRING_COST, THICK_FRET = 0.1, 7  # for each fret past this one, on the two lowest strings
STRETCH_COST = 1.5  # for a finger one fret out of position; it grows as the square
OPEN_STRING_COST = 0.08  # for each fret that the hand is from the nut
GAP_COST = 0.4  # for an unplayed string inside a chord
STRUM_GAP_COST, STRUM_NOTES = 2.0, 4  # the same, in a chord of so many notes
CLOSE_GAP_COST = 8.0  # more, between notes that are struck together a fifth apart or less
CROSSED_STRINGS_COST = 2.0  # for a higher note on a lower string
EXTRA_FINGER_COST = 12.0
SHIFT_COST = 1.5  # for moving the hand at all
STRING_CHANGE_COST = 0.15  # for each string that the playing moves across
HURRY_SECONDS = 0.25  # with this long to move, a shift costs what it does at leisure
LOST_NOTE_COST = 25.0  # for a held note that changes string, or a slide that does


class Stop(NamedTuple):
    """A note to be put on a string."""

    pitch: int
    string: int = 0  # the one that it must have, from 1 at the highest; 0 for any
    fretted: bool = False  # whether it bends or slides, which an open string cannot


class Moment(NamedTuple):
    """An onset, with the notes that still sound from before it."""

    seconds: float
    rows: tuple[int, ...]  # those that start here come first
    struck: int  # how many do
    slid_from: tuple[int, ...] = ()  # the rows that slide into the highest new note


class Grips(NamedTuple):
    strings: Ints  # for each grip and note, from 1; 0 for a note that is left out
    position: Ints
    cost: Floats


def choose_strings(stops: Sequence[Stop], moments: Sequence[Moment], tuning: Tuning) -> Ints:
    """The string of each stop, from 1 at the highest; 0 where it cannot be played."""
    grips = [_grips(tuple(stops[row] for row in m.rows), m.struck, tuning) for m in moments]
    steps = (
        (np.broadcast_to(np.arange(costs.shape[1]), costs.shape), costs)
        for costs in map(_move_costs, moments, grips, moments[1:], grips[1:])
    )
    path = best_sparse_path(grips[0].cost, steps).states.tolist()
    strings = np.zeros(len(stops), np.int64)
    for moment, own, chosen in zip(moments, grips, path, strict=True):
        strings[list(moment.rows[: moment.struck])] = own.strings[chosen, : moment.struck]
    return strings


def _move_costs(before: Moment, old: Grips, now: Moment, new: Grips) -> Floats:
    """For each new grip and each old one, with the new one's own cost."""
    distance = np.abs(new.position[:, None] - old.position)
    hurry = min(2.0, max(0.3, HURRY_SECONDS / max(now.seconds - before.seconds, 1e-3)))
    costs: Floats = new.cost[:, None] + hurry * (distance + SHIFT_COST * (distance > 0))
    costs += STRING_CHANGE_COST * np.abs(new.strings[:, :1] - old.strings[:, 0])
    staying = [(place, row) for place, row in enumerate(now.rows) if place >= now.struck]
    for place, row in (*staying, *((now.struck - 1, row) for row in now.slid_from)):
        if row in before.rows:
            was, string = old.strings[:, before.rows.index(row)], new.strings[:, place, None]
            costs += LOST_NOTE_COST * ((string != was) & (string > 0))
    return costs


@lru_cache(maxsize=1 << 12)
def _grips(stops: tuple[Stop, ...], struck: int, tuning: Tuning) -> Grips:
    """The easiest ways to hold the notes. Held notes may be let go, at a cost."""
    found = []
    for chosen in _playable_sets(stops, struck, tuning):
        for shape in _shapes([stops[place] for place in chosen], tuning):
            strings = [0] * len(stops)
            for place, (string, _) in zip(chosen, shape, strict=True):
                strings[place] = string
            pitches = [stops[place].pitch for place in chosen]
            own = _shape_cost(shape, pitches, len(tuning), max(chosen, default=0) < struck)
            own += LOST_NOTE_COST / 4 * (len(stops) - len(chosen))
            found += [(own + cost, position, strings) for position, cost in _positions(shape)]
    cost, position, held = zip(*sorted(found)[:MOST_GRIPS], strict=True)
    return Grips(np.array(held), np.array(position), np.array(cost))


def _playable_sets(stops: Sequence[Stop], struck: int, tuning: Tuning) -> list[tuple[int, ...]]:
    """The notes to hold: as many new ones as can be, with the held ones and without.

    Of too many notes, the highest and the lowest are kept first.
    """

    def playable(places: Sequence[int]) -> bool:
        return next(_shapes([stops[place] for place in places], tuning), None) is not None

    new: tuple[int, ...] = ()
    for place in dict.fromkeys([struck - 1, 0, *reversed(range(struck))]):
        if playable((*new, place)):
            new += (place,)
    whole = new
    for place in range(struck, len(stops)):
        if playable((*whole, place)):
            whole += (place,)
    return [new] if whole == new else [whole, new]


def _shapes(
    stops: Sequence[Stop], tuning: Tuning, taken: tuple[tuple[int, int], ...] = ()
) -> Iterator[tuple[tuple[int, int], ...]]:
    """Each way to give the notes a string and a fret, within one hand's reach."""
    if len(taken) == len(stops):
        yield taken
        return
    stop = stops[len(taken)]
    frets = [fret for _, fret in taken if fret]
    for string, open_pitch in enumerate(tuning, 1):
        fret = stop.pitch - open_pitch
        if not (0 <= fret <= FRETS and stop.string in (0, string)):
            continue
        if fret == 0 and stop.fretted and string < len(tuning):
            continue
        near = not fret or all(abs(fret - other) <= WIDEST_GRIP for other in frets)
        if near and all(string != other for other, _ in taken):
            yield from _shapes(stops, tuning, (*taken, (string, fret)))


def _shape_cost(
    shape: Sequence[tuple[int, int]], pitches: Sequence[int], count: int, struck: bool
) -> float:
    """`struck` is whether all its notes start together."""
    strings = sorted(string for string, _ in shape)
    gaps = sum(b - a - 1 for a, b in pairwise(strings))
    by_pitch = [string for _, (string, _) in sorted(zip(pitches, shape, strict=True))]
    crossed = sum(lower < higher for lower, higher in combinations(by_pitch, 2))
    notes = sorted(zip(pitches, shape, strict=True))
    skips = sum(
        b - a <= FIFTH and abs(one[0] - other[0]) > 1 for (a, one), (b, other) in pairwise(notes)
    )
    thick = sum(max(0, fret - THICK_FRET) for string, fret in shape if string >= count - 1)
    return (
        (STRUM_GAP_COST if len(shape) >= STRUM_NOTES else GAP_COST) * gaps
        + CLOSE_GAP_COST * skips * struck
        + CROSSED_STRINGS_COST * crossed
        + THICK_STRING_COST * thick
        + EXTRA_FINGER_COST * max(0, _fingers(shape) - FINGERS)
    )


def _fingers(shape: Sequence[tuple[int, int]]) -> int:
    """The first finger can bar the lowest fret, as far as the first open string."""
    frets = [fret for _, fret in shape if fret]
    first_open = min((string for string, fret in shape if not fret), default=FRETS)
    barred = sum(fret == min(frets) and string < first_open for string, fret in shape if fret)
    return len(frets) - max(0, barred - 1)


def _positions(shape: Sequence[tuple[int, int]]) -> Iterator[tuple[int, float]]:
    """Where the hand can be for a shape, and what it costs to be there."""
    frets = [fret for _, fret in shape if fret]
    low, high = (min(frets), max(frets)) if frets else (BODY_FRET, 0)
    for position in range(max(1, min(low, high - FINGERS)), low + 1):
        stretch = max(0, high - (position + FINGERS - 1))
        yield (
            position,
            (HEIGHT_COST + OPEN_STRING_COST * (len(shape) - len(frets))) * (position - 1)
            + PAST_BODY_COST * max(0, position - BODY_FRET)
            + STRETCH_COST * stretch**2,
        )
