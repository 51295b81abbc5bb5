"""Turn a user's corrections into costs for the searches.

A corrected note is bound. Each return of its figure leans the same way: the more, the more alike
the notes around the two are. The searches then carry that to the neighbours.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from midi2score.model.columns import Columns, Floats, Ints
from midi2score.voices.passage import BarTable, Passage, Touch
from midi2score.voices.relations import Relations

BOUND = 500.0  # nats: more than anything that the network believes
# Chosen on held-back works, by the notes that one correction mends and spoils.
HAND_LEAN, VALUE_LEAN = 12.0, 10.0  # nats, at an exact return
LEAST_LIKENESS, FULL_LIKENESS = 0.74, 0.92  # shares of a figure that stand around its return
FAR_TRANSPOSITION = 24  # semitones at which a return's lean to the same hand is halved
HELD_ALIKE = {False: 0.1, True: 0.7}  # a log ratio of lengths, by whether they were held by hand
LEAST_LEAN = 0.1

NEAR_ROWS, FIGURE_NOTES = 24, 12  # a note's figure is the closest few of the rows on either side
CLOSE_INTERVAL = 7  # semitones at which a note counts half as part of another's figure
OTHER_BAR_WEIGHT = 0.06
_OFFSETS = np.delete(np.arange(-NEAR_ROWS, NEAR_ROWS + 1), NEAR_ROWS)


@dataclass(frozen=True, eq=False)
class Wishes(Columns):
    """For each note of a passage. All are 0 where no correction bears on it."""

    lower: Floats  # what the lower staff gains over the upper, in nats
    value: Ints  # ticks
    value_lean: Floats  # what that value gains


def find_wishes(
    notes: Passage,
    bars: BarTable,
    touch: Touch,
    hands: Mapping[int, int],
    values: Mapping[int, int],
) -> Wishes:
    """`hands` and `values` are by row. `notes` is in order of onset and pitch."""
    lower, value_lean = np.zeros((2, len(notes)))
    value = np.zeros(len(notes), np.int64)
    for row, returns, likeness in _returns(notes, bars, hands):
        shift = (notes.pitch[returns] - notes.pitch[row]) / FAR_TRANSPOSITION
        lean = HAND_LEAN * likeness / (1 + shift**2)
        stronger = lean >= np.abs(lower[returns])
        lower[returns[stronger]] = lean[stronger] * (2 * hands[row] - 1)
    for row, returns, likeness in _returns(notes, bars, values):
        lean = VALUE_LEAN * likeness * _held_alike(notes, touch, returns, row)
        stronger = lean >= np.maximum(value_lean[returns], LEAST_LEAN)
        value[returns[stronger]], value_lean[returns[stronger]] = values[row], lean[stronger]
    lower[list(hands)] = [BOUND * (2 * staff - 1) for staff in hands.values()]
    value[list(values)], value_lean[list(values)] = list(values.values()), BOUND
    return Wishes(notes.pitch, lower, np.minimum(value, bars.ends[-1] - notes.onset), value_lean)


def with_chords(wishes: Wishes, notes: Relations) -> Wishes:
    """The notes that a hand holds with a corrected one follow it, unless it is to outlast them."""
    value, lean = wishes.value.copy(), wishes.value_lean.copy()
    for row in np.flatnonzero(
        (value > 0) & (value <= np.maximum(notes.room, notes.meant))
    ).tolist():
        chord = notes.firsts[notes.chord[row]] + np.arange(notes.size[row])
        own = min(wishes.value_lean[row], VALUE_LEAN) * _held_alike(
            notes.notes, notes.touch, chord, row
        )
        stronger = own > np.maximum(lean[chord], LEAST_LEAN)
        value[chord[stronger]], lean[chord[stronger]] = wishes.value[row], own[stronger]
    return replace(wishes, value=value, value_lean=lean)


def as_wished(notes: Passage, touch: Touch, wishes: Wishes) -> Passage:
    """The notes as if held for the values that are wanted, so that the network makes room."""
    wanted = wishes.value_lean > VALUE_LEAN / 2
    return replace(notes, held=np.where(wanted, wishes.value * touch.gate, notes.held))


def _held_alike(notes: Passage, touch: Touch, rows: Ints, row: int) -> Floats:
    misfit = np.log(notes.held[rows] / notes.held[row]) / HELD_ALIKE[touch.by_hand]
    alike: Floats = np.exp(-(misfit**2) / 2)
    return alike


def _returns(
    notes: Passage, bars: BarTable, corrected: Mapping[int, int]
) -> Iterator[tuple[int, Ints, Floats]]:
    """For each corrected row, those that play its part in a like figure, and how like, up to 1."""
    if not corrected:
        return
    bar = bars.bar_of(notes.onset)
    beats = bars.beats[bar]
    place = 2 * ((notes.onset - bars.downbeats[bar]) % beats) + notes.hand
    keys = np.append(notes.onset * 512 + notes.pitch, np.iinfo(np.int64).max)

    def found(figures: tuple[Ints, Floats], rows: Ints) -> Floats:
        """How much of each figure stands around those rows. A semitone off is another degree."""
        wanted = keys[rows, None] + figures[0]
        there = keys[keys.searchsorted(wanted - 1)] <= wanted + 1
        shares: Floats = (there * figures[1]).sum(axis=1)
        return shares

    def figures(rows: Ints) -> tuple[Ints, Floats]:
        """The keys of the notes around each row, from its own, and their weights."""
        near = (rows[:, None] + _OFFSETS) % len(notes)
        interval = (notes.pitch[near] - notes.pitch[rows, None]) / CLOSE_INTERVAL
        apart = np.abs(notes.onset[near] - notes.onset[rows, None]) / beats[rows, None]
        weight = (near == rows[:, None] + _OFFSETS) / (1 + interval**2) / (1 + apart)
        weight *= np.where(bar[near] == bar[rows, None], 1, OTHER_BAR_WEIGHT)
        closest = np.arange(len(rows))[:, None], weight.argsort(axis=1)[:, -FIGURE_NOTES:]
        weight = weight[closest]
        total = np.maximum(weight.sum(axis=1, keepdims=True), 1e-9)
        return keys[near[closest]] - keys[rows, None], weight / total

    for row in corrected:
        own, rows = np.array([row]), np.flatnonzero(place == place[row])
        likeness = found(figures(own), rows)
        rows, likeness = rows[likeness > LEAST_LIKENESS], likeness[likeness > LEAST_LIKENESS]
        likeness = (likeness + found(figures(rows), own)) / 2
        yield row, rows, np.interp(likeness, (LEAST_LIKENESS, FULL_LIKENESS), (0, 1))
