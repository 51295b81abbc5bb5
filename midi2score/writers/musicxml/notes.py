"""The text of each note, as music21's exporter writes it.

The exporter takes long over a note, but most notes differ from an earlier one only in pitch. So
it is asked once for each symbol and once for each pitch, and its answers are put together. They
are kept from score to score, since a collection uses the same symbols again and again.
"""

from copy import copy
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from music21 import note, spanner

from midi2score.model.score import ROUNDED_TUPLETS, Accidental, Beam, Event, HeadMarks, Syllable
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import WrittenPart
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.factory import notes as factory
from midi2score.writers.musicxml.text import IN_MEASURE, insert_before, leaf, lines
from midi2score.writers.symbols import Notehead, Symbol, symbol_of

KEPT = 1 << 13  # answers of each kind: a few megabytes
MIDDLE_C = 28  # stands in for every pitch

_GAP = Element("pitch")
_GAP_TEXT = lines(_GAP, IN_MEASURE + 1)
_OPENING = ("grace", "chord", "unpitched")  # music21 puts the last too late in a grace note
_NOTE_START = "  " * IN_MEASURE + "<note"
_NOTE_END = "  " * IN_MEASURE + "</note>\n"
# Slurs that overlap need different numbers, and MuseScore 3 reads only 1 to 6. By voice number:
_LINK_NUMBERS = (None, 1, 3, 5, 6, 2, 4, 6, 5, 2, 4, 6, 5)


class Place(NamedTuple):
    """Where a note is written."""

    staff: int  # from 1, or 0 if the part has only one
    voice: int  # from 1
    part_id: str = ""  # only for drums, whose notes name their instruments
    kit: int = 0  # their program

    def crossed(self) -> "Place":
        return self._replace(staff=3 - self.staff)


class NoteWriter:
    """Writes the notes of one document, and gives each head an id.

    It is "n" and the id of the played note, such as `n12`. Further heads for that note, after a
    tie or in tablature, are `n12-2`, `n12-3` and so on.
    """

    def __init__(self) -> None:
        self._written: dict[int, int] = {}  # how many heads, by played note
        self._part: WrittenPart | None = None
        self._played: list[int] = []  # `Head.id` for each row of that part

    def text(self, event: Event, place: Place) -> str:
        """A note, a chord or a rest."""
        symbol = symbol_of(event)
        if event.crossed:
            place = place.crossed()
        if not event.heads:
            return _rest(symbol, place)
        text = ""
        for head in event.heads:
            if head.part is not self._part:
                self._turn_to(head.part)
            played, shown, later = self._played[head.row], head.accidental, bool(text)
            if (event.marks and event.marks.cue) or (head.marks and head.marks.slash == "beat"):
                text += _NOTE_START  # it stands for no note of this player
            else:
                count = self._written[played] = self._written.get(played, 0) + 1
                name = played if count == 1 else f"{played}-{count}"
                text += f'{_NOTE_START} id="n{name}"'
            if head.drum is None:
                look = shown and head.alter, shown
                before, after = _around_pitch(symbol, place, later, look, head.marks)
                text += f"{before}{_pitch(head.step, head.alter, shown)}{after}"
            else:
                text += _drum(symbol, place, later, head.step, head.drum, head.marks)
            if not later and (event.lyrics or event.marks):
                text += _words(event)
            text += _NOTE_END
        return text

    def _turn_to(self, part: WrittenPart) -> None:
        source = part.notes.source
        self._part = part
        self._played = (source if part.played is None else part.played.id[source]).tolist()


@lru_cache(KEPT)
def _rest(symbol: Symbol, place: Place) -> str:
    return lines(_placed(_exported(symbol, None, False), place))


@lru_cache(KEPT)
def _around_pitch(
    symbol: Symbol,
    place: Place,
    later: bool,
    look: tuple[int, Accidental],
    marks: HeadMarks | None,
) -> tuple[str, str]:
    """A note's text before and after its pitch, from its id to where its words go."""
    head = Notehead(MIDDLE_C, *look, None, marks)
    element = _note(symbol, head, later, place)
    element[:] = [_GAP if child.tag == "pitch" else child for child in element]
    before, after = _inside(element).split(_GAP_TEXT)
    return before, after


@lru_cache(KEPT)
def _drum(
    symbol: Symbol,
    place: Place,
    later: bool,
    step: int,
    drum: int,
    marks: HeadMarks | None,
) -> str:
    head = Notehead(step, 0, Accidental.NONE, drum, marks)
    element = _note(symbol, head, later, place)
    element[:] = sorted(element, key=lambda child: child.tag not in _OPENING)
    insert_before(element, Element("instrument", id=heading.drum_id(place.part_id, drum)), "voice")
    return _inside(element)


def _inside(element: Element) -> str:
    return lines(element).removeprefix(_NOTE_START).removesuffix(_NOTE_END)


@lru_cache(KEPT)
def _pitch(step: int, alter: int, shown: Accidental) -> str:
    return lines(internals.export_pitch(factory.make_pitch(step, alter, shown)), IN_MEASURE + 1)


def _note(symbol: Symbol, head: Notehead, later: bool, place: Place) -> Element:
    """Its beams are exported on their own, since they make most of the variety among notes."""
    value = symbol.value
    if factory.is_stemless(symbol, head) or not value.length:
        return _placed(_exported(symbol, head, later, place.kit), place)
    unbeamed = symbol._replace(value=value._replace(beams=()))
    element = _placed(_exported(unbeamed, head, later, place.kit), place)
    for beam in () if later else _beams(value.beams):
        insert_before(element, beam, "notations")
    return element


@lru_cache(KEPT)
def _beams(kinds: tuple[Beam, ...]) -> list[Element]:
    return internals.export_beams(factory.make_beams(kinds))


@lru_cache(KEPT)
def _exported(symbol: Symbol, head: Notehead | None, later: bool, kit: int = 0) -> Element:
    """`later` is whether the head follows another of its chord."""
    number = head and head.drum
    drums = {} if number is None else {number: heading.make_drum("", number, kit)}
    made = factory.make_note(symbol, [head] * (1 + later) if head else [], drums)
    links: list[tuple[spanner.Spanner, str]] = []
    if marks := symbol.marks:
        links += [(factory.make_link(end), end.end) for end in marks.links]
        if marks.tremolo and marks.tremolo.kind != "single":
            links.append((factory.make_tremolo(marks.tremolo.strokes), marks.tremolo.kind))
    for link, end in links:
        internals.holding(link, [made, note.Rest()] if end == "start" else [note.Rest(), made])
    element = internals.export_note(made, int(later), [link for link, _ in links])
    for release in element.iter("release"):  # its time is a guess, and not valid for MuseScore 3
        release.attrib.clear()
    if marks and marks.cue:  # MuseScore 3.2 plays a cue, so it is given the least velocity
        element[:] = [Element("cue"), *(child for child in element if child.tag != "tie")]
        element.attrib |= {"dynamics": "1"} if head else {}
    if (ratio := symbol.value.ratio) and ratio.actual in ROUNDED_TUPLETS:
        for duration in element.iterfind("duration"):  # a fraction, until `in_whole_divisions`
            duration.text = str(made.duration.quarterLength * QUARTER).removesuffix(".0")
    return element


def _placed(exported: Element, place: Place) -> Element:
    """A copy in another voice and staff."""
    element = copy(exported)
    for index, child in enumerate(element):
        if child.tag == "voice":
            element[index] = leaf("voice", place.voice)
        elif child.tag == "notations":
            element[index] = notations = Element("notations")
            for sign in child:
                if sign.tag in ("slur", "slide", "glissando"):
                    number = str(_LINK_NUMBERS[place.voice])
                    sign = Element(sign.tag, sign.attrib | {"number": number})
                notations.append(sign)
    if place.staff:
        insert_before(element, leaf("staff", place.staff), "beam", "notations")
    return element


def _words(event: Event) -> str:
    text = "".join(map(_lyric, event.lyrics))
    for link in event.marks.links if event.marks else ():
        if link.kind == "extender":
            element = Element("lyric", number=str(link.verse + 1))
            SubElement(element, "extend", type="stop")
            text += lines(element, IN_MEASURE + 1)
    return text


@lru_cache(KEPT)
def _lyric(syllable: Syllable) -> str:
    element = internals.export_lyric(factory.make_lyric(syllable))
    if syllable.extended:
        SubElement(element, "extend", type="start")
    return lines(element, IN_MEASURE + 1)
