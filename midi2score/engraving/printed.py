"""The score as it looks, with its shorthand in place of the notes that it stands for.

MusicXML keeps those notes, for playback. Pages and LilyPond show only what a player reads.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

from midi2score.engraving.metre import VALUES
from midi2score.model.rhythm import Sign
from midi2score.model.score import (
    MIDDLE_LINE,
    REPEATED_BARS,
    Accidental,
    Event,
    Figure,
    Head,
    HeadMarks,
    Mark,
    Measure,
    Score,
    Staff,
)
from midi2score.model.signatures import QUARTER, Bar


def as_printed(score: Score) -> Score:
    """A bar under a repeat sign keeps its `shorthand`, and holds a rest."""
    parts = [
        replace(part, staves=[_staff(staff, part.staves, score.bars) for staff in part.staves])
        for part in score.parts
    ]
    return replace(score, parts=parts)


def middle_lines(staff: Staff) -> Iterator[int]:
    """For each bar, the step on the middle line at its start."""
    line = MIDDLE_LINE["treble"]
    for measure in staff.measures:
        clefs = sorted(mark for mark in measure.marks if mark.kind == "clef")
        steps = [(clef.offset, MIDDLE_LINE.get(clef.text, line)) for clef in clefs]  # type: ignore[call-overload]
        yield dict(steps).get(0, line)
        line = steps[-1][1] if steps else line


def _staff(staff: Staff, staves: Sequence[Staff], bars: Sequence[Bar]) -> Staff:
    """One of a part's `staves`. It may have no notes of its own."""
    if not any(measure.shorthand for measure in staff.measures):
        return staff
    staff = replace(staff, measures=list(_with_clefs_put_off(staff.measures)))
    every = (measure for own in (staff, *staves) for measure in own.measures)
    events = (event for own in every for voice in own.voices.values() for event in voice)
    some = next(event.heads[0] for event in events if event.heads)
    measures = [
        _measure(measure, bar, replace(some, step=line, alter=0, accidental=Accidental.NONE))
        for measure, bar, line in zip(staff.measures, bars, middle_lines(staff), strict=True)
    ]
    for index, (one, other) in enumerate(pairwise(staff.measures)):
        if one.shorthand != other.shorthand:
            _untie(measures[index], measures[index + 1])
    return replace(staff, measures=measures)


def _with_clefs_put_off(measures: Sequence[Measure]) -> Iterator[Measure]:
    """Slashes have no pitch, so a change of clef among them waits for the next notes."""
    shown = wanted = ""
    for measure in measures:
        clefs = {mark.offset: mark.text for mark in measure.marks if mark.kind == "clef"}
        marks = [mark for mark in measure.marks if mark.kind != "clef"]
        for offset in sorted({0, *clefs}):
            wanted = clefs.get(offset, wanted)
            if wanted != shown and not (shown and measure.shorthand in ("beats", "rhythm")):
                marks.append(Mark(offset, "clef", shown := wanted))
        yield replace(measure, marks=tuple(marks))


def _measure(measure: Measure, bar: Bar, middle: Head) -> Measure:
    if measure.shorthand is None:
        return replace(measure, voices={number: [*own] for number, own in measure.voices.items()})
    if measure.shorthand in REPEATED_BARS:
        return replace(measure, voices={0: [Event(Figure(0, bar.length, 0), ())]})
    if measure.shorthand == "rhythm":
        voices = {n: [_slashed(e, middle) for e in own] for n, own in measure.voices.items()}
        return Measure(voices, measure.marks)
    steps = (bar.metre.beat if bar.metre.compound else QUARTER, QUARTER, bar.metre.unit)
    step = next((step for step in steps if step < 2 * QUARTER and not bar.length % step), 0)
    if step not in VALUES:
        return _measure(replace(measure, shorthand=None), bar, middle)
    slash = replace(middle, marks=HeadMarks(slash="beat"))
    figures = (Figure(at, at + step, *VALUES[step]) for at in range(0, bar.length, step))
    return Measure({0: [Event(figure, (slash,)) for figure in figures]}, measure.marks)


def _slashed(event: Event, middle: Head) -> Event:
    if not event.heads:
        return event
    top = event.heads[-1]
    head = replace(middle, part=top.part, row=top.row, marks=HeadMarks(slash="rhythm"))
    return replace(event, heads=(head,), stem="up", signs=event.signs & ~Sign.ROLLED.value)


def _untie(before: Measure, after: Measure) -> None:
    """No tie joins a slash to a note. A note that was tied to one states its accidental."""
    for events in before.voices.values():
        events[-1] = replace(events[-1], tied_on=False)
    for events in (own for own in after.voices.values() if own[0].tied_back):
        heads = [
            replace(h, accidental=Accidental.CAUTIONARY) if h.alter else h for h in events[0].heads
        ]
        events[0] = replace(events[0], heads=tuple(heads), tied_back=False)
