"""The text of each note and mark, as music21's exporter writes it.

The exporter takes long over a note, but most notes differ from an earlier one only in pitch. So
it is asked once for each kind of note and once for each pitch, and its answers are put together.
The answers are kept from score to score, since a collection uses the same kinds again and again.
"""

from collections.abc import Hashable
from copy import copy
from xml.etree.ElementTree import Element, SubElement

from music21 import chord, clef, note, spanner
from music21.musicxml.m21ToXml import MeasureExporter

from midi2score.model.signatures import QUARTER
from midi2score.writers.musicxml.text import IN_MEASURE, insert_before, leaf, lines
from midi2score.writers.walk import LinePoint, Marking

_GAP = Element("pitch")  # stands in a note for its pitch
_GAP_TEXT = lines(_GAP, IN_MEASURE + 1)
_NOTE_END = "  " * IN_MEASURE + "</note>\n"

MOST_KINDS = 10_000  # kept for each staff number: a few megabytes
_KINDS: dict[int | None, dict[Hashable, tuple[str, str]]] = {}
_PITCHES: dict[Hashable, str] = {}


class StaffExporter(MeasureExporter):
    """Writes the contents of one staff. `staff` is its number, or None if the part has one."""

    def __init__(self, staff: int | None) -> None:
        super().__init__()
        self.currentDivisions = QUARTER
        self.staff = staff
        if len(_KINDS.get(staff, ())) > MOST_KINDS:
            _KINDS.pop(staff, None)
        self._kinds = _KINDS.setdefault(staff, {})
        self._line_points: dict[Hashable, Element] = {}

    def note_text(self, made: note.GeneralNote, voice: int) -> str:
        """A note, a chord or a rest."""
        kind: Hashable = voice, _rhythm(made)
        if isinstance(made, note.Rest):
            return self._rest(made, voice, kind)
        assert isinstance(made, note.NotRest)
        whole = made if isinstance(made, chord.ChordBase) else None
        kind = kind, _decoration(made)
        text = ""
        for index, head in enumerate(whole.notes if whole else (made,)):
            pitch, look = self._pitch_and_look(head)
            key = kind, look, index > 0
            if key not in self._kinds:
                self._kinds[key] = self._around_pitch(head, index, whole, voice)
            before, after = self._kinds[key]
            text += before + pitch + after
            if made.lyrics and not index:
                for lyric in made.lyrics:
                    text += lines(self.lyricToXml(lyric), IN_MEASURE + 1)
            text += _NOTE_END
        return text

    def _rest(self, rest: note.Rest, voice: int, kind: Hashable) -> str:
        key = kind, rest.fullMeasure, rest.duration.quarterLength
        if key not in self._kinds:
            self.currentVoiceId = voice
            self._kinds[key] = lines(self._finished(self.restToXml(rest))), ""
        return self._kinds[key][0]

    def _pitch_and_look(self, head: note.NotRest) -> tuple[str, Hashable]:
        """The text of a head's pitch, and all else that sets the head apart."""
        shown: Hashable = None
        if isinstance(head, note.Note):
            pitch, accidental = head.pitch, head.pitch.accidental
            key: Hashable = pitch.step, pitch.octave, accidental and accidental.alter
            if key not in _PITCHES:
                _PITCHES[key] = lines(self.pitchToXml(pitch), IN_MEASURE + 1)
            if accidental is not None and accidental.displayStatus:
                shown = accidental.name
        else:
            assert isinstance(head, note.Unpitched) and head.storedInstrument is not None
            key = head.displayStep, head.displayOctave
            shown = head.storedInstrument.instrumentId, head.notehead
            if key not in _PITCHES:
                [place] = self._finished(self.unpitchedToXml(head)).findall("unpitched")
                _PITCHES[key] = lines(place, IN_MEASURE + 1)
        colour = head.style.color if head.hasStyleInformation else None
        tie = head.tie
        return _PITCHES[key], (shown, tie and tie.type, colour)

    def _around_pitch(
        self, head: note.NotRest, index: int, whole: chord.ChordBase | None, voice: int
    ) -> tuple[str, str]:
        self.currentVoiceId = voice
        element = self._finished(self.noteToXml(head, index, whole))
        element[:] = [child for child in element if child.tag not in ("pitch", "lyric")]
        element.insert(sum(child.tag in ("grace", "chord") for child in element), _GAP)
        before, after = lines(element).removesuffix(_NOTE_END).split(_GAP_TEXT)
        return before, after

    def _finished(self, element: Element) -> Element:
        """Take a note from the exporter's own measure, and give it its staff."""
        self.xmlRoot.clear()
        if self.staff:
            insert_before(element, leaf("staff", self.staff), "beam", "notations", "lyric")
        return element

    def setNoteInstrument(
        self, n: note.NotRest, mxNote: Element, chordParent: chord.Chord | None
    ) -> None:
        """Name each drum. music21 would give all the drums of a chord the same instrument."""
        if n.storedInstrument is not None:
            SubElement(mxNote, "instrument", id=str(n.storedInstrument.instrumentId))

    def clef_element(self, sign: clef.Clef) -> Element:
        element: Element = self.clefToXml(sign)
        if self.staff:
            element.set("number", str(self.staff))
        return element

    def mark_text(self, mark: Marking) -> str:
        """A change of clef, or a direction."""
        if isinstance(mark, clef.Clef):
            attributes = Element("attributes")
            attributes.append(self.clef_element(mark))
            return lines(attributes)
        if isinstance(mark, LinePoint):
            direction = copy(self._line_point(mark))
        else:
            self.offsetInMeasure = mark.offset  # type: ignore[assignment]
            self.parseOneElement(mark)
            direction = self.xmlRoot[0]
            self.xmlRoot.clear()
        if self.staff:
            insert_before(direction, leaf("staff", self.staff), "sound")
        return lines(direction)

    def _line_point(self, point: LinePoint) -> Element:
        line, role, anchor = point
        key = getattr(line, "type", "pedal"), role
        if key not in self._line_points:
            self.objectSpannerBundle = spanner.SpannerBundle([line])
            before, after = self.relatedSpanners(anchor)
            [direction] = (*before, *after)
            self.objectSpannerBundle = self.spannerBundle
            direction[0][0].set("number", str(self.staff or 1))  # a staff has one line at a time
            self._line_points[key] = direction
        return self._line_points[key]


def _rhythm(made: note.GeneralNote) -> Hashable:
    length = made.duration
    ratios = [
        (
            t.numberNotesActual,
            t.numberNotesNormal,
            t.durationNormal,
            t.type,
            t.bracket,
            t.tupletActualShow,
        )
        for t in length.tuplets
    ]
    return length.components, *ratios


def _decoration(made: note.NotRest) -> Hashable:
    beams = [(beam.type, beam.direction) for beam in made.beams.beamsList]
    if made.expressions or made.articulations:
        return made.stemDirection, *beams, *map(type, (*made.expressions, *made.articulations))
    return made.stemDirection, *beams
