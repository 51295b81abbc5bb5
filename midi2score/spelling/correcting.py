"""Find the names that follow from corrected ones.

This comes after any speller. A correction may turn its passage to the other enharmonic side. It
then passes to the note's doublings and repetitions, to the returns of its figure, and to the
doubtful notes of its chord.
"""

from collections.abc import Iterator, Mapping

import numpy as np

from midi2score.keys import Pitched, line
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.editing import runs
from midi2score.spelling import fitting
from midi2score.spelling.context import figures
from midi2score.spelling.names import CENTRE, fold

# Chosen by correcting the names of validation scores.
NAME_WEIGHT = 0.5  # of a corrected name's log probability, as evidence of its passage's side
LEAST_PROBABILITY = 1e-4  # of a name on either side
REPEAT_CHORDS = 2  # a pitch class that comes again within so many chords of a bar is repeated
DOUBTFUL_PROBABILITY = 0.8  # a name that is less sure than this follows on weaker grounds


def correct_names(
    fifths: Ints, probabilities: Floats, notes: Pitched, said: Mapping[int, int]
) -> Ints:
    """All the names, given those `said` of some rows."""
    rows, names = np.array([*said]), np.array([*said.values()])
    turned = _with_passages_turned(fifths, notes, rows, names)
    mended = turned.copy()
    for kin, moves in _followers(turned, probabilities < DOUBTFUL_PROBABILITY, notes, said):
        mended[kin] = fold(turned + moves, line.FLATTEST, line.SHARPEST)[kin]
    mended[rows] = names
    return mended


def _followers(
    fifths: Ints, doubtful: Bools, notes: Pitched, said: Mapping[int, int]
) -> Iterator[tuple[Bools, Ints]]:
    """Notes that follow a correction, and how far they move. The surest kinds come last."""
    chord, degree = notes.spans.chord, fifths - notes.signature
    figure, repetition = figures(notes.pitch, chord), _repetitions(notes)
    for row, name in said.items():
        move = name - fifths[row]
        # The notes of its chord that would be left far from it.
        left = (chord == chord[row]) & doubtful & ((fifths - fifths[row]) * np.sign(move) < 5)
        transposed = (figure == figure[row]) & (degree == degree[row])
        plain = np.abs(fifths + move - CENTRE) <= max(abs(name - CENTRE), 10)
        yield plain & ((left & (move != 0)) | transposed), np.full_like(fifths, move)
    for row, name in said.items():
        returns = (figure == figure[row]) & ((fifths - name) % 12 == 0)
        returns &= notes.signature == notes.signature[row]
        yield np.isin(repetition, repetition[returns]), name - fifths
    for row, name in said.items():
        yield repetition == repetition[row], name - fifths


def _with_passages_turned(fifths: Ints, notes: Pitched, rows: Ints, names: Ints) -> Ints:
    """Move the spans whose side hangs on the names of these rows."""
    if (names == fifths[rows]).all():
        return fifths
    old, new = (_keys_given(notes, rows, given) for given in (fifths[rows], names))
    probabilities = fitting.probabilities_in(new, notes)
    turned = fitting.without_rare_names(
        fitting.on_the_keys_side(fifths, notes, probabilities), probabilities
    )
    return np.where((old != new)[notes.spans.span], turned, fifths)


def _keys_given(notes: Pitched, rows: Ints, names: Ints) -> Ints:
    """Each span's local key, with these names as evidence of its side."""
    costs = np.zeros((len(notes.spans), 2))
    for side, key in enumerate(line.both_sides(notes.evidence.sounds.argmax(1)).T):
        probabilities = fitting.probabilities_in(key, notes)[rows, (names - line.FLATTEST) // 12]
        np.add.at(
            costs[:, side], notes.spans.span[rows], -np.log(probabilities + LEAST_PROBABILITY)
        )
    return fitting.local_keys(notes, NAME_WEIGHT * costs)[0]


def _repetitions(notes: Pitched) -> Ints:
    """A number for each note, shared with its doublings and its repetitions in the same bar."""
    pitch_class = notes.pitch % 12
    order = np.argsort(pitch_class, kind="stable")
    opens = np.diff(notes.spans.chord[order], prepend=0) > REPEAT_CHORDS
    opens[runs(pitch_class[order], notes.bar[order])[0]] = True
    numbers = np.empty_like(order)
    numbers[order] = np.cumsum(opens)
    return numbers
