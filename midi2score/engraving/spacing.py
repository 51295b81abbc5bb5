"""Estimate the room that each bar takes, in staff spaces, without engraving it.

The figures follow Verovio at our settings, which is wider than MuseScore and LilyPond, so a line
that fits here fits in all three.
"""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from midi2score.engraving.printed import middle_lines
from midi2score.model.score import Event, Frame, Mark, Measure, Score, Staff
from midi2score.model.signatures import QUARTER

QUARTER_WIDTH, GROWTH = 3.9, 0.58  # a value takes room as this power of its length
SLASH_WIDTH = 2.8  # of a quarter, in a bar without notes
HEAD, ACCIDENTAL, SECOND, FLAG, DOT, GRACE = 1.85, 1.5, 1.2, 0.7, 0.6, 2.0
BARLINE, REPEAT_SIGN, CLEF, METRE, KEY_SIGN = 1.2, 1.5, 3.8, 3.0, 1.1
NARROWEST, LONG_REST, WIDEST_REST = 10.0, 15.0, 40.0
TEMPO_LETTERS = 7  # in a metronome mark
LETTER, CHORD_LETTER, WORD_GAP = 1.05, 1.25, 1.2

STEM, TAB_SPACE = 3.5, 1.5
TEXT, VERSE, BOXED = 2.9, 2.7, 4.0  # the heights of lines of text


class Extent(NamedTuple):
    """How far a bar reaches from its staff."""

    above: float
    below: float
    sounds: bool  # whether its staff must be shown


def widths(score: Score) -> list[float]:
    """Of the bars of a score `as_printed`. All but the first of a multi-bar rest have none."""
    found, hidden = [], 0
    for index, (bar, frame) in enumerate(zip(score.bars, score.frames, strict=True)):
        if hidden := max(0, hidden - 1):
            found.append(0.0)
            continue
        hidden = frame.long_rest
        measures = [staff.measures[index] for part in score.parts for staff in part.staves]
        width = _rest_width(frame) if frame.long_rest else _notes_width(measures, bar.length)
        width += METRE * (not index or bar.metre != score.bars[index - 1].metre)
        width += REPEAT_SIGN * (frame.opens_repeat + (frame.barline == "repeat"))
        keys = [abs(part.keys[index].fifths) + 2 for part in score.parts if index in part.keys]
        found.append(width + KEY_SIGN * max(keys, default=0) * bool(index))
    return found


def line_start_width(score: Score) -> float:
    """Of the clef and the longest key signature."""
    signs = (abs(key.fifths) for part in score.parts for key in part.keys.values())
    return CLEF + KEY_SIGN * max(signs, default=0)


def rest_width(letters: int) -> float:
    """Of a multi-bar rest under so long a mark, which must end before the count in its middle."""
    return min(max(LONG_REST, NARROWEST + 1.75 * letters), WIDEST_REST)


def _rest_width(frame: Frame) -> float:
    tempo = any(mark.kind == "tempo" for mark in frame.marks)
    words = max((len(mark.text) for mark in frame.marks), default=0)
    return rest_width(words + TEMPO_LETTERS * tempo)


def _notes_width(measures: Sequence[Measure], length: int) -> float:
    before: dict[int, float] = defaultdict(float)  # by time, the room that signs need
    rooms: dict[int, list[tuple[object, float]]] = defaultdict(list)  # what each line needs next
    for number, measure in enumerate(measures):
        for voice, events in measure.voices.items():
            graces = 0.0
            for event in (event for event in events if event.figure.value):
                at = event.figure.start
                if at == event.figure.end:
                    graces += GRACE
                    continue
                signs = min(3, sum(bool(head.accidental) for head in event.heads))
                before[at], graces = max(before[at], graces + ACCIDENTAL * signs**0.7), 0.0
                rooms[at].append(((number, voice), _head_width(event)))
                rooms[at] += [((number, "verse", s.verse), _text(s.text)) for s in event.lyrics]
        for mark in measure.marks:
            if mark.harmony:
                letters = 2 + len(mark.harmony.suffix) + 2 * (mark.harmony.bass is not None)
                rooms[mark.offset].append(((number, "chord"), CHORD_LETTER * letters))
            elif mark.kind == "clef" and mark.offset:
                before[mark.offset] += CLEF
    heads = (e.heads[0] for m in measures for own in m.voices.values() for e in own if e.heads)
    beats = all(head.marks and head.marks.slash == "beat" for head in heads)
    place, quarter = BARLINE + before[0], SLASH_WIDTH if beats else QUARTER_WIDTH
    free: dict[object, float] = defaultdict(float)
    for at, following in pairwise([*sorted(rooms), length]):
        for line, _ in rooms[at]:
            place = max(place, free[line] + before[at] * (len(line) == 2 and at > 0))  # type: ignore[arg-type]
        free |= {line: place + room for line, room in rooms[at]}
        place += quarter * ((following - at) / QUARTER) ** GROWTH
    return max(NARROWEST, place, *free.values())


def _text(syllable: str) -> float:
    return WORD_GAP + LETTER * sum(1 if ord(letter) < 0x2E80 else 2.2 for letter in syllable)


def _head_width(event: Event) -> float:
    figure = event.figure
    second = any(b.step - a.step < 2 for a, b in pairwise(event.heads))
    flag = figure.value < QUARTER and not figure.beams and event.stem == "up"
    return HEAD + SECOND * second + FLAG * flag + DOT * figure.dots


def staff_height(staff: Staff) -> float:
    return TAB_SPACE * (len(staff.tuning) - 1) if staff.tuning else 4.0


def extents(staff: Staff, frames: Sequence[Frame], *, top: bool, sung: bool) -> list[Extent]:
    """For each bar. The `top` staff carries the marks of the frames."""
    found = []
    pedal = TEXT * any(line.kind in ("sustain", "sostenuto") for line in staff.spanners)
    for measure, frame, middle in zip(staff.measures, frames, middle_lines(staff), strict=True):
        events = [event for own in measure.voices.values() for event in own if event.heads]
        above, below, verses = 1.0, 1.0, 0
        for event in events:
            reach = 1.2 * bool(event.signs) + 1.5 * bool(event.figure.tuplet and event.numbered)
            high, low = (event.heads[-1].step - middle) / 2, (middle - event.heads[0].step) / 2
            if staff.tuning:
                high = low = -1.0 + 2 * bool(event.stem)
            above = max(above, high - 1.5 + reach + (STEM - 0.5) * (event.stem == "up"))
            below = max(below, low - 1.5 + reach + (STEM - 0.5) * (event.stem == "down"))
            verses = max(verses, event.lyrics[-1].verse + 1 if event.lyrics else 0)
        marks: list[Mark] = [*measure.marks, *(frame.marks if top else ())]
        kinds = {mark.kind for mark in marks}
        level = TEXT * bool(kinds & {"dynamic", "expression"})
        above += level * sung + TEXT * bool(kinds & {"technique", "bend", "aside"})
        above += TEXT * len(kinds & {"chord", "tempo", "words", "jump"})
        above += BOXED * bool(kinds & {"rehearsal", "segno", "coda"})
        above += TEXT * bool(top and frame.ending)
        below += level * (not sung) + VERSE * verses + pedal
        found.append(Extent(above, below, bool(events or measure.shorthand or kinds - {"clef"})))
    return found
