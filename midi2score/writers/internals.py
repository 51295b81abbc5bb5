"""All our use of what music21 does not promise: its streams' core, and its exporter's methods.

This file is why the release of music21 is pinned. Check it against each new one.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, TypeVar
from xml.etree.ElementTree import Element, SubElement

from music21 import (
    bar,
    beam,
    chord,
    clef,
    instrument,
    interval,
    key,
    layout,
    metadata,
    meter,
    note,
    spanner,
    stream,
)
from music21.articulations import TechnicalIndication
from music21.base import Music21Object
from music21.musicxml.m21ToXml import MeasureExporter, PartExporter, ScoreExporter
from music21.pitch import Pitch

from midi2score.model.signatures import QUARTER
from midi2score.writers.musicxml.text import insert_before

Holder = TypeVar("Holder", bound=spanner.Spanner)
Placed = tuple[int | Fraction, Music21Object]  # ticks from the start of its stream


def fill(container: stream.Stream[Any], contents: Iterable[Placed], *, in_order: bool) -> None:
    """Insert many elements at once. If they are in music21's order, it need not sort them."""
    for ticks, element in contents:
        container.coreInsert(ticks / QUARTER, element, ignoreSort=True)
    container.coreElementsChanged(clearIsSorted=not in_order)


def holding(made: Holder, elements: Iterable[Music21Object]) -> Holder:
    """Fill a spanner. music21's own way would measure each element, which for a staff is slow."""
    for element in elements:
        made.spannerStorage.coreInsert(0, element, ignoreSort=True, setActiveSite=False)
    made.spannerStorage.coreElementsChanged()
    return made


def _exporter(*spanners: spanner.Spanner) -> MeasureExporter:
    """A new one for each symbol, so that threads share nothing."""
    exporter = MeasureExporter(_NO_MEASURE)
    exporter.currentDivisions = QUARTER
    exporter.currentVoiceId = 1
    exporter.objectSpannerBundle = spanner.SpannerBundle(list(spanners))
    return exporter


_NO_MEASURE = stream.Measure()


def export_note(made: note.GeneralNote, index: int, links: Sequence[spanner.Spanner]) -> Element:
    """A rest, a note, or one note of a chord, in voice 1."""
    exporter = _exporter(*links)
    if isinstance(made, note.Rest):
        return exporter.restToXml(made)  # type: ignore[no-any-return]
    whole = made if isinstance(made, chord.ChordBase) else None
    head = whole.notes[index] if whole else made
    write = exporter.unpitchedToXml if isinstance(head, note.Unpitched) else exporter.noteToXml
    element: Element = write(head, index, whole)  # type: ignore[arg-type]
    if whole:
        add_technical(element, head)
    return element


def add_technical(element: Element, head: note.GeneralNote) -> None:
    """The frets and bends of one note of a chord: the exporter looks only at the chord's own."""
    if signs := [one for one in head.articulations if isinstance(one, TechnicalIndication)]:
        if (notations := element.find("notations")) is None:
            insert_before(element, notations := Element("notations"), "lyric")
        SubElement(notations, "technical").extend(
            map(_exporter().articulationToXmlTechnical, signs)
        )


def export_pitch(pitch: Pitch) -> Element:
    return _exporter().pitchToXml(pitch)  # type: ignore[no-any-return]


def export_beams(beams: beam.Beams) -> list[Element]:
    return _exporter().beamsToXml(beams)  # type: ignore[no-any-return]


def export_lyric(lyric: note.Lyric) -> Element:
    return _exporter().lyricToXml(lyric)  # type: ignore[no-any-return]


def export_attribute(made: Music21Object | interval.Interval) -> Element:
    """A child of `attributes`. An interval is a transposition."""
    exporter = _exporter()
    writers: dict[type, Any] = {
        clef.Clef: exporter.clefToXml,
        key.KeySignature: exporter.keySignatureToXml,
        meter.TimeSignature: exporter.timeSignatureToXml,
        interval.Interval: exporter.intervalToXmlTranspose,
        layout.StaffLayout: exporter.staffLayoutToXmlStaffDetails,
    }
    [element] = [write(made) for kind, write in writers.items() if isinstance(made, kind)]
    return element  # type: ignore[no-any-return]


def export_mark(made: Music21Object) -> Element:
    """A direction or a chord symbol."""
    exporter = _exporter()
    exporter.parseOneElement(made)
    return exporter.xmlRoot[0]


def export_line(line: spanner.Spanner) -> tuple[Element, Element]:
    """The directions that start and stop an empty spanner."""
    anchor = spanner.SpannerAnchor()
    [start], [stop] = _exporter(holding(line, [anchor])).relatedSpanners(anchor)
    return start, stop


def export_barline(barline: bar.Barline) -> Element:
    exporter = _exporter()
    element: Element = exporter.barlineToXml(barline)
    if isinstance(barline, bar.Repeat):
        element.append(exporter.repeatToXml(barline))
    return element


def export_heading(about: metadata.Metadata, page: layout.ScoreLayout) -> tuple[bytes, Element]:
    """The XML declaration, and the root with all that comes before the list of parts."""
    exporter = ScoreExporter(makeNotation=False)
    exporter.scoreMetadata, exporter.firstScoreLayout = about, page
    exporter.setTitles()
    exporter.setIdentification()
    exporter.setDefaults()
    return exporter.xmlHeader(), exporter.xmlRoot


def export_group(group: layout.StaffGroup) -> Element:
    """The start of a bracket."""
    return ScoreExporter().staffGroupToXmlPartGroup(group)  # type: ignore[no-any-return]


def export_instruments(played: Sequence[instrument.Instrument]) -> list[tuple[Element, Element]]:
    """The `score-instrument` and `midi-instrument` of each."""
    exporter = PartExporter()
    return [
        (exporter.instrumentToXmlScoreInstrument(one), exporter.instrumentToXmlMidiInstrument(one))
        for one in played
    ]
