"""Before a player's entry after a long rest, show the last notes of another in small type."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import cast

import numpy as np

from midi2score.engraving.landmarks import landmarks
from midi2score.model.parts import Clef
from midi2score.model.score import MIDDLE_LINE, EventMarks, Frame, Mark, Part, Staff
from midi2score.model.signatures import Bar
from midi2score.model.transcription import WrittenPart

# Judgements.
SHORTEST_REST = 8  # bars
FEWEST_NOTES = 3  # in a cue, which takes a second bar if one has fewer
TREBLE_MIDDLE = 71  # the pitch on the middle line of a treble staff


def add_cues(
    part: Part,
    melodies: Sequence[WrittenPart],
    bars: Sequence[Bar],
    frames: Sequence[Frame],
    engrave: Callable[[WrittenPart], Part],
) -> None:
    """From the first of the melodies that moves there. Drums and tablature get only its name."""
    staff, fresh = part.staves[0], landmarks(frames)
    for entry in (entry for entry in _entries(part) if _follows_on(frames, entry)):
        spans = [range(entry - size, entry) for size in (1, 2)[: 1 + (entry - 1 not in fresh)]]
        lines = ((_within(melody, bars, span), span) for melody in melodies for span in spans)
        if not (found := [(line, span) for line, span in lines if line]):
            continue
        line, span = max(found, key=lambda pair: min(FEWEST_NOTES, len(set(pair[0].notes.pitch))))
        if not part.instrument.drums and not staff.tuning:
            _copy(engrave(_as_read_by(line, part, span[0])).staves[0], staff, span)
        staff.measures[span[0]].marks += (Mark(0, "aside", f"({line.instrument.name})"),)


def _follows_on(frames: Sequence[Frame], bar: int) -> bool:
    """A coda and a last ending are reached by a jump, and not from the bar before."""
    coda = any(mark.kind == "coda" for mark in frames[bar].marks)
    return not coda and not (frames[bar].ending and frames[bar - 1].barline == "repeat")


def _entries(part: Part) -> Iterator[int]:
    """The bars in which the player comes in after a long rest."""
    resting = 0
    for index, measures in enumerate(zip(*(staff.measures for staff in part.staves), strict=True)):
        events = [event for own in measures for voice in own.voices.values() for event in voice]
        if not any(event.heads or event.marks for event in events):
            resting += 1
            continue
        marked = part.staves[0].measures[index - 1].marks
        if resting >= SHORTEST_REST and not marked and any(event.heads for event in events):
            yield index
        resting = 0


def _within(melody: WrittenPart, bars: Sequence[Bar], span: range) -> WrittenPart | None:
    """Its bare notes in these bars, if they are enough and lead up to the last."""
    start, last, onset = bars[span[0]].start, bars[span[-1]], melody.notes.onset
    rows = np.flatnonzero((start <= onset) & (onset < last.end) & (melody.notes.grace == 0))
    if len(rows) < FEWEST_NOTES or onset[rows[-1]] < last.start:
        return None
    notes = melody.notes.take(rows)
    value = np.minimum(notes.value, last.end - notes.onset)
    notes = replace(notes, value=value, signs=0 * notes.signs, doubts=0 * notes.doubts)
    return WrittenPart(melody.instrument, notes, melody.fifths[rows])


def _as_read_by(line: WrittenPart, part: Part, bar: int) -> WrittenPart:
    """In the player's clef and key, and moved by octaves onto the staff."""
    marks = (mark for own in part.staves[0].measures[: bar + 1] for mark in own.marks)
    clef = cast(Clef, [mark.text for mark in marks if mark.kind == "clef"][-1])
    middle = TREBLE_MIDDLE + (MIDDLE_LINE[clef] - MIDDLE_LINE["treble"]) * 12 / 7
    pitch = line.notes.pitch
    written = (pitch.min() + pitch.max()) / 2 - part.instrument.semitones
    notes = replace(line.notes, pitch=pitch + 12 * round((middle - written) / 12))
    return replace(line, instrument=replace(part.instrument, clefs=((clef,),)), notes=notes)


def _copy(cue: Staff, staff: Staff, span: range) -> None:
    """The player's own rest stays, under the cue."""
    for index in span:
        events, rests = cue.measures[index].voices[0], staff.measures[index].voices[0]
        for event in events:
            event.marks, event.side = EventMarks(cue=True), "up"
            event.stem = "up" if event.heads else None
        staff.measures[index].voices = {0: events, 1: [replace(r, side="down") for r in rests]}
