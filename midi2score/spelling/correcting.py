"""Give corrected notes their names, and mend the names that follow from them.

This comes after any speller. A correction may turn its passage to the other enharmonic side. It
then passes to the note's doublings and repetitions, and to the returns of its figure.
"""

from collections.abc import Mapping

import numpy as np

from midi2score.keys import Pitched, line
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.spelling import fitting
from midi2score.spelling.context import figures

# Chosen by correcting the names of held-back scores.
NAME_WEIGHT = 1.0  # of a corrected name's log chance, as evidence of its passage's side
REPEAT_CHORDS = 2  # a pitch class that comes again within so many chords is repeated
FOLLOWER_CHANCE = 0.9  # that a name which follows from a correction is right


def correct_names(
    fifths: Ints, chances: Floats, notes: Pitched, said: Mapping[int, int]
) -> tuple[Ints, Floats]:
    """The names and the chance of each, given the names `said` of some rows."""
    rows, names = np.array([*said]), np.array([*said.values()])
    before = fifths
    fifths = _with_passages_turned(fifths, notes, rows, names)
    followed = fifths != before
    figure = figures(notes.pitch, notes.spans.chord)
    alike = [(_repetitions(notes, figure == figure[row]), row) for row in rows.tolist()]
    turned = fifths.copy()
    # Nearer kin are named later, so that they have the last word.
    for returns, row in alike:
        moved = returns & _sits_as(turned, notes, row, said[row])
        fifths[moved] = turned[moved] + said[row] - turned[row]
        followed |= moved
    for returns, row in alike:
        same = returns & (notes.pitch % 12 == notes.pitch[row] % 12)
        same &= notes.signature == notes.signature[row]
        fifths[same] = said[row]
        followed |= same
    for row in rows.tolist():
        near = _repetitions(notes, np.arange(len(fifths)) == row)
        fifths[near] = said[row]
        followed |= near
    fifths[rows] = names
    chances = np.where(followed, np.maximum(chances, FOLLOWER_CHANCE), chances)
    chances[rows] = 1
    return fifths, chances


def _with_passages_turned(fifths: Ints, notes: Pitched, rows: Ints, names: Ints) -> Ints:
    """Move the spans whose side hangs on the names of these rows."""
    if (names == fifths[rows]).all():
        return fifths.copy()
    old, new = (_keys_given(notes, rows, given) for given in (fifths[rows], names))
    chances = fitting.chances_in(new, notes)
    turned = fitting.without_rare_names(fitting.on_the_keys_side(fifths, notes, chances), chances)
    return np.where((old != new)[notes.spans.span], turned, fifths)


def _keys_given(notes: Pitched, rows: Ints, names: Ints) -> Ints:
    """Each span's local key, with these names as evidence of its side."""
    costs = np.zeros((len(notes.spans), 2))
    for side, key in enumerate(line.both_sides(notes.evidence.sounds.argmax(1)).T):
        chances = fitting.chances_in(key, notes)[rows, (names - line.FLATTEST) // 12]
        np.add.at(costs[:, side], notes.spans.span[rows], -NAME_WEIGHT * np.log(chances + 1e-4))
    return fitting.local_keys(notes, costs)[0]


def _repetitions(notes: Pitched, chosen: Bools) -> Bools:
    """The chosen notes, with their doublings and their repetitions in the same bar."""
    pitch_class, chord = notes.pitch % 12, notes.spans.chord
    bar = notes.bar
    order = np.argsort(pitch_class, kind="stable")
    opens = np.diff(pitch_class[order], prepend=-1) != 0
    opens[1:] |= (np.diff(chord[order]) > REPEAT_CHORDS) | (np.diff(bar[order]) != 0)
    group = np.empty_like(order)
    group[order] = np.cumsum(opens)
    return np.isin(group, group[chosen])


def _sits_as(fifths: Ints, notes: Pitched, row: int, name: int) -> Bools:
    """Whether each note, were it in a return of the row's figure, could take the row's move."""
    move = name - fifths[row]
    span = notes.spans.span
    above = fifths - (np.bincount(span, fifths) / np.bincount(span))[span]
    plain = np.abs(fifths + move - 2) <= max(abs(name - 2), 10)
    same: Bools = (np.abs(above - above[row]) < 6) & plain
    return same
