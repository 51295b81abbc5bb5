"""Write the measures of a part: its staves one after the other, and in each its voices."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element

from music21 import clef, key, meter, stream

from midi2score.model.signatures import QUARTER
from midi2score.writers.musicxml.elements import StaffExporter
from midi2score.writers.musicxml.text import leaf, lines
from midi2score.writers.walk import Player, StaffBar, Timed, host_voice

_SIGNATURES = (key.KeySignature, meter.TimeSignature, clef.Clef)


def part_text(player: Player) -> Iterator[str]:
    """The `part` element, in pieces."""
    count = len(player.staves)
    exporters = [StaffExporter(number if count > 1 else None) for number in range(1, count + 1)]
    yield f'  <part id="{player.instrument.partId}">\n'
    for index, staves in enumerate(zip(*player.staves, strict=True)):
        measure, length, _, _, barline = staves[0]
        implicit = ' implicit="yes"' * (measure.showNumber is stream.enums.ShowNumber.NEVER)
        yield f'    <measure number="{measure.measureNumberWithSuffix()}"{implicit}>\n'
        if any(staff.marks for staff in staves):
            yield _attributes(staves, exporters, None if index else player)
        voices = [text for pair in zip(staves, exporters, strict=True) for text in _voices(*pair)]
        yield f"      <backup>\n        <duration>{length}</duration>\n      </backup>\n".join(
            voices
        )
        yield _coming_clefs(
            [bar for own in player.staves for bar in own[index + 1 : index + 2]], exporters
        )
        if barline is not None:
            yield lines(exporters[0].barlineToXml(barline))
        yield "    </measure>\n"
    yield "  </part>\n"


def _attributes(
    staves: Sequence[StaffBar], exporters: list[StaffExporter], opening: Player | None
) -> str:
    """The signatures at the start of a bar. In the first bar, `opening` is the player."""
    element, first = Element("attributes"), exporters[0]
    if opening:
        element.append(leaf("divisions", QUARTER))
    for _, mark in staves[0].marks:
        if isinstance(mark, key.KeySignature):
            element.append(first.keySignatureToXml(mark))
        elif isinstance(mark, meter.TimeSignature):
            element.append(first.timeSignatureToXml(mark))
    if opening and len(staves) > 1:
        element.append(leaf("staves", len(staves)))
    if opening:
        element.extend(_opening_clefs(staves, exporters))
    if opening and opening.instrument.transposition is not None:
        element.append(first.intervalToXmlTranspose(opening.instrument.transposition))
    return lines(element) if len(element) else ""


def _opening_clefs(staves: Sequence[StaffBar], exporters: list[StaffExporter]) -> list[Element]:
    return [
        exporter.clef_element(mark)
        for staff, exporter in zip(staves, exporters, strict=False)
        for tick, mark in staff.marks
        if not tick and isinstance(mark, clef.Clef)
    ]


def _coming_clefs(following: Sequence[StaffBar], exporters: list[StaffExporter]) -> str:
    """The clefs of the next bar. Written after the barline, MuseScore 3 would print them there."""
    element = Element("attributes")
    element.extend(_opening_clefs(following, exporters))
    return lines(element) if len(element) else ""


def _voices(staff: StaffBar, exporter: StaffExporter) -> list[str]:
    """The text of each voice, from barline to barline.

    Marks that fall where no note begins follow as a voice without notes. MusicXML's `offset`
    would be shorter, but MuseScore 3 ignores it.
    """
    hosted: dict[int, dict[int, str]] = defaultdict(lambda: defaultdict(str))
    loose: dict[int, str] = defaultdict(str)
    closing = ""  # after every note, for readers that go by the order in the file
    for tick, mark in staff.marks:
        if tick == staff.length:
            closing += exporter.mark_text(mark)
        elif tick or not isinstance(mark, _SIGNATURES):
            host = host_voice(staff, tick)
            at_note = not tick or any(tick in timed[:2] for timed in staff.voices[host])
            (hosted[host] if at_note else loose)[tick] += exporter.mark_text(mark)
    texts = [
        _voice(number, notes, hosted[number], staff.length, exporter)
        for number, notes in staff.voices.items()
    ]
    if loose:
        ticks = pairwise([0, *loose, staff.length])
        texts.append("".join(_forward(b - a, None, exporter) + loose.get(b, "") for a, b in ticks))
    texts[-1] += closing
    return texts


def _voice(
    number: int, notes: list[Timed], marks: dict[int, str], length: int, exporter: StaffExporter
) -> str:
    """`marks` holds text by tick, and is used up."""
    pieces = []
    place = 0
    for start, end, made in (*notes, (length, length, None)):
        if start > place:
            pieces += [marks.pop(place, ""), _forward(start - place, number, exporter)]
        if start in marks:
            pieces.append(marks.pop(start))
        if made is not None:
            pieces.append(exporter.note_text(made, number))
        place = end
    return "".join(pieces)


def _forward(ticks: int, voice: int | None, exporter: StaffExporter) -> str:
    gap = Element("forward")
    fields = {"duration": ticks, "voice": voice, "staff": exporter.staff}
    gap.extend([leaf(tag, value) for tag, value in fields.items() if value])
    return lines(gap)
