"""Build the music21 Score from our own. Nothing is decided here."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import cycle
from typing import TypeVar

from music21 import (
    bar,
    clef,
    dynamics,
    expressions,
    instrument,
    interval,
    key,
    layout,
    metadata,
    meter,
    spanner,
    stream,
    tempo,
)
from music21.base import Music21Object
from music21.duration import Duration

from midi2score.engraving.metre import VALUES
from midi2score.model.parts import Instrument
from midi2score.model.score import Mark, Page, Part, Score, Staff
from midi2score.model.signatures import QUARTER, Bar
from midi2score.writers.notes import NoteMaker, note_value

DRUM_CHANNEL = 9  # counted from 0
VOICES_PER_STAFF = 4
STAFF_TENTHS = 40  # MusicXML measures in tenths of a staff space

_CLEFS = {
    "treble": clef.TrebleClef,
    "bass": clef.BassClef,
    "alto": clef.AltoClef,
    "tenor": clef.TenorClef,
    "treble_8vb": clef.Treble8vbClef,
    "percussion": clef.PercussionClef,
}
_OCTAVE_LINES = {1: "8va", 2: "15ma", -1: "8vb"}

Holder = TypeVar("Holder", bound=spanner.Spanner)
Placed = tuple[int, Music21Object]  # ticks from the start of its stream


def build_score(score: Score) -> stream.Score:
    """An ordinary music21 Score, at written pitch, with every notation already made."""
    built = stream.Score()
    built.insert(0, _metadata(score))
    built.insert(0, _layout(score.page))
    channels = cycle(channel for channel in range(16) if channel != DRUM_CHANNEL)
    staves = []
    for number, part in enumerate(score.parts, 1):
        channel = DRUM_CHANNEL if part.instrument.drums else next(channels)
        staves.append(_part(part, score, f"P{number}", channel))
    groups = [_holding(layout.StaffGroup(symbol="brace"), own) for own in staves if len(own) > 1]
    for members in score.brackets:
        sung = any(score.parts[index].sung for index in members)
        group = _holding(layout.StaffGroup(symbol="bracket"), [staves[i][0] for i in members])
        group.barTogether = not sung  # barlines would run through the words
        groups.append(group)
    for element in (*(staff for own in staves for staff in own), *groups):
        built.coreInsert(0, element, ignoreSort=True)
    built.coreElementsChanged()
    built.atSoundingPitch = not any(part.instrument.semitones for part in score.parts)
    return built


def _holding(made: Holder, elements: Iterable[Music21Object]) -> Holder:
    """Fill a spanner. music21's own way would measure each element, which for a staff is slow."""
    for element in elements:
        made.spannerStorage.coreInsert(0, element, ignoreSort=True, setActiveSite=False)
    made.spannerStorage.coreElementsChanged()
    return made


def _metadata(score: Score) -> metadata.Metadata:
    made = metadata.Metadata()
    for name in ("title", "composer", "copyright"):
        if text := getattr(score, name):
            made.add(name, text)
    made.add("software", "midi2score")
    return made


def _layout(page: Page) -> layout.ScoreLayout:
    width, height, margin = (round(mm * STAFF_TENTHS / page.staff_mm) for mm in page[:3])
    sheet = layout.PageLayout(pageWidth=width, pageHeight=height)
    sheet.leftMargin = sheet.rightMargin = sheet.topMargin = sheet.bottomMargin = margin
    return layout.ScoreLayout(
        scalingMillimeters=page.staff_mm, scalingTenths=STAFF_TENTHS, pageLayout=sheet
    )


def _instrument(played: Instrument, part_id: str, channel: int) -> instrument.Instrument:
    made = (
        instrument.UnpitchedPercussion()
        if played.drums
        else instrument.instrumentFromMidiProgram(played.program)
    )
    if isinstance(made, instrument.UnpitchedPercussion) and not played.drums:
        made = instrument.Instrument()  # such as the woodblock program, which is played at pitch
    made.partId, made.instrumentId = part_id, f"{part_id}-I1"
    made.partName = made.instrumentName = played.name
    made.partAbbreviation = made.instrumentAbbreviation = played.abbreviation or None
    made.midiChannel, made.midiProgram = channel, played.program
    made.transposition = None
    if played.semitones:
        steps = interval.GenericInterval(interval.convertStaffDistanceToInterval(played.steps))
        made.transposition = interval.intervalFromGenericAndChromatic(steps, played.semitones)
    return made


def _part(part: Part, score: Score, part_id: str, channel: int) -> list[stream.Part]:
    maker = NoteMaker()
    staves = []
    for index in range(len(part.staves)):
        staff = stream.PartStaff() if len(part.staves) > 1 else stream.Part()
        staff.id = f"{part_id}-Staff{index + 1}" if len(part.staves) > 1 else part_id
        staff.partName = part.instrument.name
        staff.partAbbreviation = part.instrument.abbreviation or None
        staff.style.printPartAbbreviation = len(score.parts) > 1  # type: ignore[attr-defined]
        staff.atSoundingPitch = not part.instrument.semitones
        status = staff.streamStatus
        status.accidentals = status.beams = status.tuplets = True
        staff.coreInsert(0, _instrument(part.instrument, part_id, channel), ignoreSort=True)
        _fill_staff(staff, part, index, score, maker)
        staff.coreElementsChanged()
        staves.append(staff)
    for number, drum in maker.drums.items():
        drum.instrumentId = f"{part_id}-I{number + 1}"
    return staves


def _fill_staff(built: stream.Part, part: Part, index: int, score: Score, maker: NoteMaker) -> None:
    staff, bars = part.staves[index], score.bars
    lines, anchors = _lines(staff, bars)
    number = 0
    for place, (measure, this) in enumerate(zip(staff.measures, bars, strict=True)):
        # The first pickup is bar 0. A later one that completes a short bar shares its number.
        before = bars[place - 1] if place else None
        counted = not this.pickup or (before and before.length + this.length > this.metre.length)
        number += bool(counted)
        made = stream.Measure(number=number)
        if not counted:
            made.showNumber = stream.enums.ShowNumber.NEVER
            made.numberSuffix = f"X{place}" if place else None
        missing = (this.metre.length - this.length) / QUARTER
        made.paddingLeft, made.paddingRight = (missing, 0.0) if this.pickup else (0.0, missing)
        contents: list[Placed] = [(mark.offset, _mark(mark, part)) for mark in measure.marks]
        if place in part.keys:
            contents.append((0, _key(*str(part.keys[place]).split())))
        if not before or before.metre != this.metre:
            contents.append((0, meter.TimeSignature(str(this.metre))))
        for voice, events in measure.voices.items():
            line = stream.Voice(id=index * VOICES_PER_STAFF + voice + 1)
            _fill(line, [(event.figure.start, maker.make(event)) for event in events])
            contents.append((0, line))
        contents += anchors.get(place, ())
        contents.sort(key=lambda placed: (placed[0], placed[1].classSortOrder))
        _fill(made, contents)
        if place == len(bars) - 1 or place in score.double_barlines:
            made.rightBarline = bar.Barline("final" if place == len(bars) - 1 else "double")
        built.coreInsert(this.start / QUARTER, made, ignoreSort=True)
    for spanning in lines:
        built.coreInsert(0, spanning, ignoreSort=True)


def _fill(container: stream.Stream[Music21Object], contents: Iterable[Placed]) -> None:
    """Insert elements that are already in music21's order, which saves it sorting them."""
    for ticks, element in contents:
        container.coreInsert(ticks / QUARTER, element, ignoreSort=True)
    container.coreElementsChanged(clearIsSorted=False)


def _key(tonic: str, mode: str) -> key.Key:
    return key.Key(tonic[0] + tonic[1:].replace("b", "-"), mode)


def _mark(mark: Mark, part: Part) -> Music21Object:
    if mark.kind == "clef":
        return _CLEFS[mark.text]()
    made: dynamics.Dynamic | tempo.MetronomeMark | expressions.Expression
    if mark.kind == "dynamic":
        made = dynamics.Dynamic(mark.text)
        made.style.absoluteX = made.style.absoluteY = None
        made.placement = "above" if part.sung and len(part.staves) == 1 else "below"
        return made
    if mark.kind == "tempo":
        beat = Duration(durationTuple=note_value(*VALUES[mark.beat]))
        made = tempo.MetronomeMark(number=mark.per_minute, referent=beat)
    elif mark.kind == "words":
        made = expressions.TextExpression(mark.text)
        made.style.fontWeight = "bold"  # type: ignore[attr-defined]
    elif mark.kind == "technique":
        made = expressions.TextExpression(mark.text)
        made.style.fontStyle = "italic"  # type: ignore[attr-defined]
    else:
        made = expressions.RehearsalMark(mark.text)
        made.style.alignHorizontal = made.style.alignVertical = None  # type: ignore[attr-defined]
    made.placement = "above"  # type: ignore[union-attr]
    return made


def _lines(
    staff: Staff, bars: Sequence[Bar]
) -> tuple[list[spanner.Spanner], dict[int, list[Placed]]]:
    """The octave and pedal lines, and for each bar the points that they hang on."""
    starts = [this.start for this in bars]
    anchors: dict[int, list[Placed]] = defaultdict(list)

    def span(line: spanner.Spanner, start: int, end: int) -> spanner.Spanner:
        # A line that ends on a barline ends in the bar before it.
        points = spanner.SpannerAnchor(), spanner.SpannerAnchor()
        places = (start, bisect_right(starts, start)), (end, bisect_left(starts, end))
        for point, (tick, after) in zip(points, places, strict=True):
            anchors[after - 1].append((tick - starts[after - 1], point))
        return _holding(line, points)

    lines = []
    for start, end, octaves in staff.octave_lines:
        ottava = spanner.Ottava(type=_OCTAVE_LINES[octaves], transposing=False)
        ottava.placement = "above" if octaves > 0 else "below"
        lines.append(span(ottava, start, end))
    # A change of pedal is a release and a press: MuseScore 3 ignores MusicXML's own word for it.
    for start, end in staff.pedal_lines:
        pedal = expressions.PedalMark()
        pedal.pedalType, pedal.pedalForm = expressions.PedalType.Sustain, expressions.PedalForm.Line
        pedal.placement = "below"
        lines.append(span(pedal, start, end))
    return lines, anchors
