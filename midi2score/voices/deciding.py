"""Decide the hands, then the voices and values, of a passage.

The network reads merged hands once to share them out, and then reads them apart. A long passage
is decided in overlapping sections, so time and memory grow in step with its length.
"""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.voices import crossing
from midi2score.voices.conventions import write_lines
from midi2score.voices.copies import model_rows
from midi2score.voices.evident import evident_values, in_bars_of
from midi2score.voices.features import Layout
from midi2score.voices.labelling import choose_labels, probability_of_other
from midi2score.voices.network import Beliefs
from midi2score.voices.passage import BarTable, Passage, Touch
from midi2score.voices.relations import HAND_GAP, Relations

SECTION, CONTEXT = 2400, 150  # notes
SURE_CROSSING_ODDS = 0.7  # few notes cross, so the search is kept for those that may


class Request(NamedTuple):
    """How a passage is to be written."""

    layout: Layout
    most_voices: int = 4
    may_cross: bool = True
    steps: Floats | None = None  # ticks: a value ends on a multiple of one, or at an onset


@dataclass(frozen=True, eq=False)
class Decisions(Columns):
    """For each note of a passage. The doubts are probabilities of a mistake."""

    hand: Ints
    voice: Ints  # or `LEFT_OUT`
    value: Ints
    crossed: Bools
    staff_doubt: Floats
    voice_doubt: Floats
    value_doubt: Floats


def decide(notes: Passage, bars: BarTable, touch: Touch, request: Request) -> Decisions:
    """`notes` is in order of onset and pitch, and so is the result."""
    decided = _decide_bars(notes, bars, touch, request)
    if touch.live:
        return decided
    choices = np.column_stack([decided.hand, decided.voice, decided.value, decided.crossed])
    doubt = decided.staff_doubt + decided.voice_doubt + decided.value_doubt
    return decided.take(model_rows(notes, bars, decided.value, choices, doubt))


def _decide_bars(notes: Passage, bars: BarTable, touch: Touch, request: Request) -> Decisions:
    if touch.by_hand or request.layout == "merged" or request.steps is not None:
        return _decide_sections(notes, bars, touch, request)
    value = evident_values(notes, bars, touch, grand=request.layout == "hands")
    asked, heard = in_bars_of(value == 0, notes, bars)
    zeros = np.zeros(len(notes), np.int64)
    decided = Decisions(
        notes.pitch, notes.hand.copy(), zeros, value, zeros > 0, *np.zeros((3, len(notes)))
    )
    if asked.any():
        found = _decide_sections(notes.take(heard), bars, touch, request)
        for name in vars(found).keys() - {"pitch"}:
            getattr(decided, name)[asked] = getattr(found, name)[asked[heard]]
    return _without_overlaps(decided, notes.onset)


def _decide_sections(notes: Passage, bars: BarTable, touch: Touch, request: Request) -> Decisions:
    if len(notes) <= SECTION + CONTEXT:
        return _decide_section(notes, bars, touch, request)
    onset, sections = notes.onset, []
    marks = np.linspace(0, len(notes), len(notes) // SECTION + 2).astype(int)[1:-1]
    barlines = onset.searchsorted(bars.starts[bars.bar_of(onset[marks])])
    cuts = np.where(marks - barlines < SECTION // 2, barlines, onset.searchsorted(onset[marks]))
    for start, end in pairwise(np.unique([0, *cuts, len(notes)]).tolist()):
        rows = slice(max(0, start - CONTEXT), end + CONTEXT)
        section = _decide_section(notes.take(rows), bars, touch, request)
        sections.append(section.take(slice(start - rows.start, end - rows.start)))
    return _without_overlaps(Decisions.join(sections), onset)


def _without_overlaps(decided: Decisions, onset: Ints) -> Decisions:
    """Where two readings meet, a chord may last past the next one of its voice."""
    times, chord = np.unique(
        onset + HAND_GAP * (8 * decided.hand + decided.voice), return_inverse=True
    )
    room = np.diff(times, append=32 * HAND_GAP)[chord]
    return replace(decided, value=np.minimum(decided.value, room))


def _decide_section(notes: Passage, bars: BarTable, touch: Touch, request: Request) -> Decisions:
    hand, staff, staff_doubt = _hands(notes, bars, touch, request.layout)
    notes = replace(notes, hand=hand)
    layout: Layout = "one staff" if request.layout == "one staff" else "hands"

    order = hand.argsort(kind="stable")
    back = order.argsort()
    related = Relations(notes.take(order), bars, touch)
    beliefs = Beliefs(related, layout)
    lines = write_lines(related, beliefs, request.most_voices, request.steps)
    voice, value = lines.voice[back], lines.value[back]

    crossed = staff != hand
    if layout == "hands" and request.may_cross:
        if request.layout == "hands" and not touch.plain:
            away = beliefs.odds("crossed")
            labels = choose_labels(away, sure=SURE_CROSSING_ODDS)
            crossed, staff_doubt = labels[back] > 0, probability_of_other(away, labels)[back]
        crossed = crossing.by_chord(notes, voice, crossed)
        # Tracks that a notation program wrote hold the voices as their editor had them.
        if request.layout == "merged" or touch.by_hand:
            hand, voice, crossed = crossing.join_runs(notes, bars, voice, value, crossed)
    doubts = staff_doubt, lines.voice_doubt[back], lines.value_doubt[back]
    return Decisions(notes.pitch, hand, voice, value, crossed, *doubts)


def _hands(
    notes: Passage, bars: BarTable, touch: Touch, layout: Layout
) -> tuple[Ints, Ints, Floats]:
    """Each note's hand, the staff on which it is printed, and the doubt of that."""
    given = notes.hand
    if layout != "merged":
        return given, given, np.zeros(len(notes))
    beliefs = Beliefs(Relations(replace(notes, hand=0 * given), bars, touch), "merged")
    printed = beliefs.odds("staff")
    staff = choose_labels(printed)
    hand = staff if touch.plain else choose_labels(beliefs.odds("hand"))
    return (
        crossing.settle_hands(notes, bars, hand, staff),
        staff,
        probability_of_other(printed, staff),
    )
