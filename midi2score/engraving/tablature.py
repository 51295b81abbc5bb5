"""Show the notes of a guitar's staff again, as frets on strings."""

from collections.abc import Iterator

from midi2score.model.rhythm import TOUCH
from midi2score.model.score import Event, EventMarks, Head, HeadMarks, LinkEnd, Mark, Measure, Staff
from midi2score.model.transcription import Tablature, WrittenPart


def tablature_staff(staff: Staff, part: WrittenPart, tablature: Tablature) -> Staff:
    """The words, slurs, signs and tuplet numbers are left to the staff above.

    A note without a string is left out, and a chord of nothing else becomes a rest, which
    parts the beams and tremolos of its bar.
    """
    tuning, strings = tablature.tuning, tablature.strings.tolist()
    pitches = part.notes.pitch.tolist()
    slides = _slides_within_reach(staff, strings)

    def fretted(head: Head) -> Head:
        string = strings[head.row]
        fret = pitches[head.row] - tuning[string - 1]
        marks = (head.marks or HeadMarks())._replace(string=string, fret=fret)
        return Head(head.step, head.alter, part, head.row, marks=marks)

    def shown(events: list[Event]) -> Iterator[Event]:
        whole = all(any(strings[h.row] for h in event.heads) for event in events if event.heads)
        for event in events:
            figure = event.figure._replace(bracket=False)
            tremolo = event.marks.tremolo if event.marks else None
            if not whole:
                figure = figure._replace(beams=())
                if tremolo and tremolo.kind != "single":
                    figure, tremolo = figure._replace(value=figure.value // 2), None
            if heads := tuple(fretted(head) for head in event.heads if strings[head.row]):
                marks = event.marks and EventMarks(
                    tuple(link for link in event.marks.links if (id(event), link) in slides),
                    tremolo,
                    scoop=event.marks.scoop,
                    fall=event.marks.fall,
                )
                yield Event(
                    figure, heads, event.tied_back, event.tied_on, marks=marks, numbered=False
                )
            elif figure.start < figure.end:
                yield Event(figure, (), numbered=False)

    measures = [
        Measure({number: list(shown(events)) for number, events in measure.voices.items()})
        for measure in staff.measures
    ]
    measures[0].marks = (Mark(0, "clef", "tab"),)
    return Staff(measures, tuning=tuning)


def standing_alone(tablature: Staff, staff: Staff) -> Staff:
    """The tablature with the rhythm, words and marks of the staff, which it replaces."""
    for own, model in zip(tablature.measures, staff.measures, strict=True):
        own.marks += tuple(mark for mark in model.marks if mark.kind != "clef")
        for number, events in own.voices.items():
            at = {(event.figure.start, event.figure.end): event for event in model.voices[number]}
            for event in events:
                shown = at[event.figure.start, event.figure.end]
                event.figure = event.figure._replace(bracket=shown.figure.bracket)
                event.numbered, event.side = shown.numbered, shown.side
                if shown.marks and shown.marks.fermata:
                    event.marks = (event.marks or EventMarks())._replace(
                        fermata=shown.marks.fermata
                    )
                if event.heads:
                    event.stem, event.signs = shown.side or "down", shown.signs & TOUCH
                    event.lyrics = tuple(own._replace(extended=False) for own in shown.lyrics)
    tablature.spanners = [line for line in staff.spanners if line.kind != "octave"]
    return tablature


def _slides_within_reach(staff: Staff, strings: list[int]) -> set[tuple[int, LinkEnd]]:
    """The ends of the slides whose notes are both in the tablature, each with its event's id."""
    found: set[tuple[int, LinkEnd]] = set()
    starts: dict[int, tuple[Event, LinkEnd]] = {}  # by voice
    for measure in staff.measures:
        for voice, events in measure.voices.items():
            for event in events:
                for link in event.marks.links if event.marks else ():
                    if link.kind == "slide" and link.end == "start":
                        starts[voice] = event, link
                    elif link.kind == "slide":
                        ends = starts.pop(voice), (event, link)
                        if all(any(strings[h.row] for h in own.heads) for own, _ in ends):
                            found.update((id(own), end) for own, end in ends)
    return found
