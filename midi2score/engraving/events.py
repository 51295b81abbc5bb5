"""Turn the table of symbols into the events of the score, and put them in their measures."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby, repeat

import numpy as np

from midi2score.engraving.beams import EIGHTH, beam_count, join
from midi2score.engraving.chords import Chords
from midi2score.engraving.figures import REST, Style, write_bar
from midi2score.engraving.metre import Barring
from midi2score.engraving.symbols import Symbols
from midi2score.model.columns import Bools, Ints
from midi2score.model.editing import runs
from midi2score.model.rhythm import Sign
from midi2score.model.score import (
    Event,
    EventMarks,
    Figure,
    Head,
    Measure,
    Staff,
    Stem,
    Tremolo,
)
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VOICES_PER_STAFF

# Where a sign goes on a note that is written as several tied ones. The others go on the first.
ON_EVERY = (Sign.TREMOLO | Sign.IN_16THS | Sign.SECOND).value
ON_LAST = Sign.STACCATO.value
ON_CHORDS = Sign.ROLLED.value  # and never on a single note
ALTERNATING = (Sign.TREMOLO | Sign.SECOND).value
TREMOLO_BEAMS, MEASURED_TREMOLO_BEAMS = 3, 2  # strokes and beams together: 32nds and 16ths

_STEMS: list[Stem | None] = [None, "up", "down"]  # as numbered in `stems`


def make_events(
    symbols: Symbols, chords: Chords, heads: tuple[Head, ...], stems: Ints, sides: Ints
) -> list[Event]:
    """An event for each symbol. `heads` are those of `chords.rows`."""
    chord = symbols.chord
    sounds = chord != REST
    same = sounds[1:] & (chord[1:] == chord[:-1])
    later = np.concatenate(([False], same))  # than the first of its chord's values
    earlier = np.concatenate((same, [False]))
    low, high = chords.first_full[chord] * sounds, chords.stop[chord] * sounds
    signs = chords.signs[chord] * sounds
    signs &= ~(ON_LAST * earlier | ON_CHORDS * (high - low == 1) | ~(ON_EVERY | ON_LAST) * later)
    tied = signs & ALTERNATING != ALTERNATING  # each value of a two-note tremolo starts afresh
    events = list(  # an array's `data` yields plain numbers, without a list of them all
        map(
            Event,
            symbols.figures,
            (heads[a:b] for a, b in zip(low.data, high.data, strict=True)),
            (later & tied).data,
            (earlier & tied).data,
            signs.data,
            repeat(()),
            symbols.crossed.data,
            repeat(None),
            map(_STEMS.__getitem__, stems.data),
            map(_STEMS.__getitem__, sides.data),
            symbols.numbered.data,
        )
    )
    for place in later.nonzero()[0].tolist():
        events[place].heads = tuple(map(_tied_head, events[place].heads))
    for place in (signs & Sign.TREMOLO.value).nonzero()[0].tolist():
        event = events[place]
        strokes = max(1, _tremolo_beams(event) - beam_count(event.figure.value))
        event.marks = EventMarks(tremolo=Tremolo(strokes))
    return events


def _tied_head(head: Head) -> Head:
    marks = head.marks and head.marks._replace(bend=0, prebent=False, released=False)
    return Head(head.step, head.alter, head.part, head.row, head.drum, marks)


def _tremolo_beams(event: Event) -> int:
    return MEASURED_TREMOLO_BEAMS if event.signs & Sign.IN_16THS.value else TREMOLO_BEAMS


def fill_staves(
    count: int,
    symbols: Symbols,
    events: list[Event],
    chords: Chords,
    heads: tuple[Head, ...],
    barring: Barring,
    style: Style,
) -> list[Staff]:
    """So many staves, with the events, their grace notes, and rests where a bar has neither."""
    staves = [Staff([Measure({}) for _ in barring.bars], []) for _ in range(count)]
    first, stop = runs(symbols.voice, symbols.bar)
    chord = symbols.chord
    graced = (chords.first < chords.first_full)[chord] & (symbols.start == chords.onset[chord])
    growing: Bools = (chord != REST) & (graced | (chords.signs[chord] & ALTERNATING == ALTERNATING))
    columns = symbols.voice[first], symbols.bar[first], first, stop
    grows = np.logical_or.reduceat(growing, first).tolist()
    for voice, bar, low, high, grown in zip(*(c.tolist() for c in columns), grows, strict=True):
        own = events[low:high]
        if grown:
            for place in reversed(growing[low:high].nonzero()[0].tolist()):
                index = chord[low + place]
                graces = heads[chords.first[index] : chords.first_full[index]]
                own[place : place + 1] = [
                    *_grace_notes(graces if graced[low + place] else (), own[place]),
                    *_alternation(own[place]),
                ]
        staff, number = divmod(voice, VOICES_PER_STAFF)
        staves[staff].measures[bar].voices[number] = own
    used = np.zeros((count, len(barring.bars)), bool)
    used[symbols.staff, symbols.bar] = used[symbols.voice // VOICES_PER_STAFF, symbols.bar] = True
    for staff, bar in np.argwhere(~used).tolist():
        rests = write_bar(barring.shapes[bar], (), style).figures
        staves[staff].measures[bar].voices[0] = [Event(rest, ()) for rest in rests]
    return staves


def _grace_notes(heads: Sequence[Head], main: Event) -> list[Event]:
    """One grace note is an eighth. Several are beamed sixteenths."""
    chords = [tuple(run) for _, run in groupby(heads, lambda head: head.part.notes.grace[head.row])]
    figure = Figure(main.figure.start, main.figure.start, EIGHTH)
    figures = [figure] * len(chords)
    if len(chords) > 1:
        figure = figure._replace(value=EIGHTH // 2)
        figures = [figure._replace(beams=beams) for beams in join([figure] * len(chords))]
    return [
        Event(figure, own, crossed=main.crossed, stem=main.side or "up", side=main.side)
        for figure, own in zip(figures, chords, strict=True)
    ]


def _alternation(event: Event) -> list[Event]:
    """The two chords of a tremolo between them, or else the event as it is."""
    second = tuple(h for h in event.heads if h.part.notes.signs[h.row] & Sign.SECOND.value)
    figure = event.figure
    if not 0 < len(second) < len(event.heads) or figure.value < QUARTER or figure.tuplet:
        return [event]
    middle, strokes = (figure.start + figure.end) // 2, _tremolo_beams(event)
    marks = event.marks or EventMarks()
    opening = replace(
        event,
        figure=figure._replace(end=middle),
        heads=tuple(head for head in event.heads if all(head is not other for other in second)),
        marks=marks._replace(tremolo=Tremolo(strokes, "start")),
    )
    closing = replace(
        event,
        figure=figure._replace(start=middle),
        heads=second,
        signs=0,
        lyrics=(),
        marks=EventMarks(tremolo=Tremolo(strokes, "stop")),
    )
    return [opening, closing]
