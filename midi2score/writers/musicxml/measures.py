"""Write the measures of a part: its staves one after the other, and in each its voices."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from xml.etree.ElementTree import Element

from midi2score.model.score import Event, Mark, Score
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import VOICES_PER_STAFF
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.factory.marks import dynamics_above
from midi2score.writers.musicxml import marks
from midi2score.writers.musicxml.notes import KEPT, Place, event_text
from midi2score.writers.musicxml.text import leaf, lines
from midi2score.writers.symbols import voice_number
from midi2score.writers.timeline import timeline


class PartWriter:
    def __init__(self, score: Score, seat: heading.Seat) -> None:
        self.score, self.part = score, seat.part
        staves = range(len(seat.part.staves))
        self.numbers = [index + 1 if len(staves) > 1 else 0 for index in staves]
        self.points = [timeline(score, seat.part, index) for index in staves]
        self.above = dynamics_above(seat.part)
        drums = seat.id if seat.part.instrument.drums else ""
        self.places = [
            [Place(drums, number, voice_number(index, n)) for n in range(VOICES_PER_STAFF)]
            for index, number in enumerate(self.numbers)
        ]

    def measures(self) -> Iterator[str]:
        for place, (bar, frame) in enumerate(zip(self.score.bars, self.score.frames, strict=True)):
            label = f'number="{frame.number}"'
            if not frame.counted:
                suffix = f"X{place}" if place else ""
                label = f'number="{frame.number}{suffix}" implicit="yes"'
            left = right = ""
            if frame.barline != "plain" or frame.opens_repeat or frame.ending:
                left, right = marks.barline_texts(frame)
            voices = [
                text for index in range(len(self.places)) for text in self._voices(index, place)
            ]
            # The next bar's clefs: written after the barline, MuseScore 3 would print them there.
            yield (
                f"    <measure {label}>\n{left}{self._attributes(place)}"
                f"{_backup(bar.length).join(voices)}"
                f"{marks.attributes(self._clefs(place + 1))}{right}    </measure>\n"
            )

    def _attributes(self, place: int) -> str:
        """What stands at the start of a bar."""
        part, bars = self.part, self.score.bars
        text = "" if place else marks.attribute(leaf("divisions", QUARTER))
        if place in part.keys:
            text += marks.key_text(part.keys[place])
        metre = bars[place].metre
        if not place or (metre is not bars[place - 1].metre and metre != bars[place - 1].metre):
            text += marks.metre_text(metre)
        if not place:
            if len(part.staves) > 1:
                text += marks.attribute(leaf("staves", len(part.staves)))
            text += self._clefs(0)
            if part.staves[-1].tuning:
                text += marks.tuning_text(part.staves[-1], self.numbers[-1])
            if (transposition := heading.make_transposition(part.instrument)) is not None:
                text += marks.attribute(internals.export_attribute(transposition))
        if count := self.score.frames[place].long_rest:
            text += marks.long_rest_text(count)
        return marks.attributes(text)

    def _clefs(self, place: int) -> str:
        """Those that open a bar."""
        text = ""
        for number, points in zip(self.numbers, self.points, strict=True):
            for point in points.get(place, ()):
                if point.kind == "clef" and not point.offset and isinstance(point, Mark):
                    text += marks.clef_text(point.text, number)
        return text

    def _voices(self, index: int, place: int) -> list[str]:
        """The text of each voice of a staff, from barline to barline.

        Marks that fall where no note begins follow as a voice without notes. MusicXML's `offset`
        would be shorter, but MuseScore 3 ignores it.
        """
        voices = self.part.staves[index].measures[place].voices
        length, staff = self.score.bars[place].length, self.numbers[index]
        places = self.places[index]
        if place not in self.points[index]:
            return [_voice(events, places[n], {}, length) for n, events in voices.items()]
        hosted: dict[int | None, dict[int, str]] = defaultdict(lambda: defaultdict(str))
        closing = ""  # after every note, for readers that go by the order in the file
        for point in self.points[index][place]:
            text = marks.point_text(point, staff, self.above)
            if point.offset == length:
                closing += text
            elif point.offset or point.kind != "clef":
                hosted[_host(voices, point.offset)][point.offset] += text
        texts = [_voice(events, places[n], hosted[n], length) for n, events in voices.items()]
        if (loose := hosted[None]) or not texts:
            ticks = pairwise([0, *loose, length])
            texts.append("".join(_forward(b - a, 0, staff) + loose.get(b, "") for a, b in ticks))
        texts[-1] += closing
        return texts


def _host(voices: Mapping[int, Sequence[Event]], tick: int) -> int | None:
    """The voice in which to write something that stands at a tick: one with a note there."""
    if not tick:
        return next(iter(voices), None)
    for edge in (0, 1):
        for number, events in voices.items():
            for event in events:
                if event.figure[edge] == tick:
                    return number
    return None


def _voice(events: Sequence[Event], place: Place, marks: dict[int, str], length: int) -> str:
    """`marks` holds text by tick, and is used up."""
    text = ""
    reached = 0
    for event in events:
        start = event.figure.start
        if start > reached:
            text += marks.pop(reached, "") + _forward(start - reached, place.voice, place.staff)
        if start in marks:
            text += marks.pop(start)
        text += event_text(event, place)
        reached = event.figure.end
    if length > reached:
        text += marks.pop(reached, "") + _forward(length - reached, place.voice, place.staff)
    return text


@lru_cache(KEPT)
def _forward(ticks: int, voice: int, staff: int) -> str:
    gap = Element("forward")
    fields = {"duration": ticks, "voice": voice, "staff": staff}
    gap.extend([leaf(tag, value) for tag, value in fields.items() if value])
    return lines(gap) if ticks else ""


def _backup(ticks: int) -> str:
    return f"      <backup>\n        <duration>{ticks}</duration>\n      </backup>\n"
