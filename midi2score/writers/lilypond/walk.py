"""Walk a music21 Score from `assemble`, in ticks."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from music21 import instrument, meter, note, spanner, stream
from music21.base import Music21Object

from midi2score.model.signatures import QUARTER
from midi2score.writers.assembly import CROSSED_GROUP
from midi2score.writers.factory.heading import TabLayout


class LinePoint(NamedTuple):
    """Where a spanner starts or stops."""

    line: spanner.Spanner
    role: Literal["start", "stop"]


Marking = Music21Object | LinePoint


class Timed(NamedTuple):
    start: int  # ticks from the barline
    end: int
    note: note.GeneralNote
    links: Sequence[LinePoint]  # stops before starts


class StaffBar(NamedTuple):
    """A bar of one staff, or all the bars of a multi-bar rest."""

    measure: stream.Measure
    length: int
    voices: dict[int, list[Timed]]  # by music21's number, which counts on through a part's staves
    marks: list[tuple[int, Marking]]  # all else, in order of time
    bars: int = 1


class Player(NamedTuple):
    """A part, with its staves."""

    instrument: instrument.Instrument
    streams: list[stream.Part]
    staves: list[list[StaffBar]]


def players(score: stream.Score) -> list[Player]:
    found: dict[str | None, Player] = {}
    for staff in score.parts:
        elements = staff.elements
        played = next(e for e in elements if isinstance(e, instrument.Instrument))
        player = found.setdefault(played.partId, Player(played, [], []))
        points: dict[int, list[LinePoint]] = defaultdict(list)
        for line in elements:
            if isinstance(line, spanner.Spanner):
                held = line.getSpannedElements()
                points[id(held[0])].append(LinePoint(line, "start"))
                points[id(held[-1])].insert(0, LinePoint(line, "stop"))
        measures = [e for e in elements if isinstance(e, stream.Measure)]
        player.streams.append(staff)
        player.staves.append(list(_with_long_rests(_bars(measures, points))))
    return list(found.values())


def _bars(
    measures: Sequence[stream.Measure], points: Mapping[int, list[LinePoint]]
) -> Iterator[StaffBar]:
    full = 0
    for measure in measures:
        voices: dict[int, list[Timed]] = {}
        marks: list[tuple[int, Marking]] = []
        for element in measure.elements:
            if isinstance(element, stream.Voice):
                voices[int(element.id)] = timed = []
                for made in element.elements:
                    offset = element.elementOffset(made)
                    start, end = _ticks(offset), _ticks(offset + made.duration.quarterLength)
                    timed.append(Timed(start, end, made, points.get(id(made), ())))
                continue
            if isinstance(element, meter.TimeSignature):
                full = 4 * QUARTER * element.numerator // element.denominator
            tick = _ticks(measure.elementOffset(element))
            marks += [(tick, mark) for mark in points.get(id(element), (element,))]
        length = full - _ticks(measure.paddingLeft + measure.paddingRight)
        for point in points.get(id(measure), ()):
            marks.append((0 if point.role == "start" else length, point))
        yield StaffBar(measure, length, voices, marks)


def _ticks(quarters: object) -> int:
    return round(float(quarters) * QUARTER)  # type: ignore[arg-type]


def _with_long_rests(bars: Iterator[StaffBar]) -> Iterator[StaffBar]:
    """LilyPond breaks a multi-bar rest wherever any line of music has a barline in it."""
    for bar in bars:
        for number, notes in bar.voices.items():
            for line, _ in notes[0].links:
                if isinstance(line, spanner.MultiMeasureRest) and (count := len(line)) > 1:
                    for index in range(1, count):
                        later = next(bars).marks
                        bar.marks.extend((index * bar.length + tick, m) for tick, m in later)
                    rest = {number: [notes[0]._replace(end=count * bar.length)]}
                    bar = StaffBar(bar.measure, count * bar.length, rest, bar.marks, count)
        yield bar


def notes_of(bars: Sequence[StaffBar]) -> Iterator[Timed]:
    return (timed for bar in bars for voice in bar.voices.values() for timed in voice)


def is_crossed(timed: Timed) -> bool:
    return bool(timed.note.groups) and CROSSED_GROUP in timed.note.groups


def tuning_of(bars: Sequence[StaffBar]) -> tuple[int, ...]:
    """Empty unless the staff is tablature."""
    return next((mark.tuning for _, mark in bars[0].marks if isinstance(mark, TabLayout)), ())
