"""The order of a bar's contents: its staves one after the other, and in each its voices.

MusicXML lets a mark stand anywhere in the file, as long as its time is right. But readers go by
the order in the file: they pair each line's start with the next stop, and shift the notes that lie
between the ends of an octave line. So here the two orders agree.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from xml.etree.ElementTree import Element

from midi2score.model.score import Event, Measure, Score
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VOICES_PER_STAFF
from midi2score.writers.factory import heading
from midi2score.writers.factory.marks import dynamics_above
from midi2score.writers.musicxml.marks import Context, point_text
from midi2score.writers.musicxml.notes import KEPT, NoteWriter, Place
from midi2score.writers.musicxml.text import leaf, lines
from midi2score.writers.symbols import voice_number
from midi2score.writers.timeline import LineEnd, Point, timeline

ANCHOR = QUARTER // 4

Texts = dict[int, str]  # of marks, by tick
_Line = tuple[Sequence[Event], Place, Texts]  # one pass through a bar: a voice, or only marks


class _Staff(NamedTuple):
    measures: list[Measure]
    points: dict[int, list[Point]]  # by bar
    context: Context
    places: list[Place]  # by voice


class VoiceWriter:
    """Writes the notes and marks of a part, a bar at a time."""

    def __init__(self, score: Score, listed: heading.ListedPart, notes: NoteWriter) -> None:
        part, played = listed.part, listed.part.instrument
        self.bars, self.notes = score.bars, notes
        kit = (listed.id, played.program) if played.drums else ("", 0)
        self.staves = []
        for index, staff in enumerate(part.staves):
            number = index + 1 if len(part.staves) > 1 else 0
            context = Context(number, dynamics_above(part), score.swing, listed.id)
            places = [Place(number, voice_number(index, n), *kit) for n in range(VOICES_PER_STAFF)]
            self.staves.append(
                _Staff(staff.measures, timeline(score, part, index), context, places)
            )

    def text(self, index: int) -> str:
        """The bar, from barline to barline."""
        length = self.bars[index].length
        if self._is_tangled(index):
            return self._in_slices(index)
        texts: list[str] = []
        for staff in self.staves:
            if index in staff.points:
                closing: Texts = defaultdict(str)
                passes = self._lines(staff, index, False, closing)
                texts += [self._run(line, 0, length) for line in passes]
                texts[-1] += closing[length]
            else:
                for number, events in staff.measures[index].voices.items():
                    texts.append(self._run((events, staff.places[number], {}), 0, length))
        return _move(-length).join(texts)

    def _in_slices(self, index: int) -> str:
        """The bar, with every voice written up to each end of an octave line before the next.

        A beam or tuplet across such an end is kept whole, or MuseScore 3 would break it.
        """
        length = self.bars[index].length
        fixed: Texts = defaultdict(str)
        passes = [line for staff in self.staves for line in self._lines(staff, index, True, fixed)]
        text, cursor = "", 0
        for low, high in pairwise(sorted({0, *fixed, length})):
            text += _move(low - cursor) + fixed[low]
            cursor = low
            for events, place, marks in passes:
                grouped = zip(events, _group_starts(events), strict=True)
                own = [event for event, start in grouped if low <= start < high]
                due = [tick for tick in marks if tick < high]
                if own or due:
                    first = min([*due, *(event.figure.start for event in own)])
                    last = max([*due, *(event.figure.end for event in own)])
                    text += _move(first - cursor) + self._run((own, place, marks), first, last)
                    cursor = last
        return text + _move(length - cursor) + fixed[length]

    def _is_tangled(self, index: int) -> bool:
        """Whether, voice by voice, an octave line would end on the wrong side of some note."""
        for staff in self.staves:
            for point in staff.points.get(index, ()):
                if point.kind == "octave":
                    inside = 0 < point.offset < self.bars[index].length
                    if inside and len(staff.measures[index].voices) > 1:
                        return True
                    bars = (one.measures[index].voices.values() for one in self.staves)
                    if any(event.crossed for bar in bars for voice in bar for event in voice):
                        return True
        return False

    def _lines(self, staff: _Staff, index: int, tangled: bool, fixed: Texts) -> Iterator[_Line]:
        """The staff's voices with their marks. Those that no voice may hold go to `fixed`.

        Marks that fall where no note begins follow as a voice without notes. MusicXML's `offset`
        would be shorter, but MuseScore 3 ignores it.
        """
        voices, length = staff.measures[index].voices, self.bars[index].length
        hosted: dict[int | None, Texts] = defaultdict(lambda: defaultdict(str))
        points = staff.points.get(index, ())
        for point in points:
            if point.offset == length or (tangled and point.kind == "octave"):
                fixed[point.offset] += point_text(point, staff.context)
            elif point.offset or point.kind != "clef":
                ticks = {point.offset}
                if isinstance(point, LineEnd):  # all of a kind keep to one voice
                    ticks = {p.offset for p in points if _family(p) == _family(point)} - {length}
                text = point_text(point, staff.context)
                if isinstance(point, LineEnd) and _family(point) == "crescendo":
                    text = _anchored(text, point, voices, staff.places, length)
                hosted[_host(voices, ticks)][point.offset] += text
        for number, events in voices.items():
            yield (events, staff.places[number], hosted[number])
        if hosted[None] or not voices:
            yield ((), Place(staff.context.staff, 0), hosted[None])

    def _run(self, line: _Line, start: int, end: int) -> str:
        """A line's text between two ticks of the bar. Its marks are used up."""
        events, place, marks = line
        text = ""
        for event in events:
            figure = event.figure
            if figure.start > start:
                text += _gap(start, figure.start, place, marks)
            if figure.start in marks:
                text += marks.pop(figure.start)
            text += self.notes.text(event, place)
            start = figure.end
        if end > start:
            text += _gap(start, end, place, marks)
        return text + marks.pop(end, "")


def _group_starts(events: Sequence[Event]) -> Iterator[int]:
    """For each event, the tick at which its beam or tuplet starts, or else its own."""
    start, beamed = 0, False
    for figure in (event.figure for event in events):
        if not beamed and not (figure.tuplet and figure.tuplet.start < figure.start):
            start = figure.start
        if figure.beams and figure.start < figure.end:
            beamed = figure.beams[0] != "stop"
        yield start


def _family(point: Point) -> str:
    return "crescendo" if point.kind == "diminuendo" else point.kind


def _host(voices: Mapping[int, Sequence[Event]], ticks: Collection[int]) -> int | None:
    """A voice in which notes start at all these ticks, or else one in which they start or end."""
    if not any(ticks):
        return next(iter(voices), None)
    for edges in (1, 2):
        for number, events in voices.items():
            if {0, *(tick for event in events for tick in event.figure[:edges])} >= set(ticks):
                return number
    return None


def _anchored(
    text: str, end: LineEnd, voices: Mapping[int, Sequence[Event]], places: list[Place], length: int
) -> str:
    """The end of a hairpin, with a hidden rest in a spare voice if it lies within a held note.

    MuseScore 3 drops a hairpin that does not start and stop with a note or rest.
    """
    stops = end.role == "stop"
    spare = [place for number, place in enumerate(places) if number not in voices]
    hung = any(event.figure[stops] == end.offset for own in voices.values() for event in own)
    if hung or not spare or end.offset % ANCHOR or end.offset + ANCHOR * (not stops) > length:
        return text
    rest = Element("note", {"print-object": "no"})
    rest.extend([Element("rest"), leaf("duration", ANCHOR), leaf("voice", spare[-1].voice)])
    rest.extend([leaf("type", "16th"), leaf("staff", spare[-1].staff or 1)])
    return _move(-ANCHOR) + lines(rest) + text if stops else text + lines(rest) + _move(-ANCHOR)


def _gap(start: int, end: int, place: Place, marks: Texts) -> str:
    """Time without notes, with the marks that stand in it."""
    text = ""
    for tick in (*sorted(tick for tick in marks if start < tick < end), end):
        text += marks.pop(start, "") + _move(tick - start, place.voice, place.staff)
        start = tick
    return text


@lru_cache(KEPT)
def _move(ticks: int, voice: int = 0, staff: int = 0) -> str:
    element = Element("forward" if ticks > 0 else "backup")
    fields = {"duration": abs(ticks), "voice": voice, "staff": staff}
    element.extend([leaf(tag, value) for tag, value in fields.items() if value])
    return lines(element) if ticks else ""
