"""MusicXML for a music21 Score that a user may have changed.

music21's exporter writes it. What that leaves out is then added: the staff of a crossed note,
extenders, the frets of a chord, tunings and drums. Each note is found again by a passing id.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from copy import deepcopy
from xml.etree.ElementTree import Element, SubElement, fromstring

from music21 import instrument, note, stream
from music21.musicxml.m21ToXml import GeneralObjectExporter

from midi2score.writers import internals
from midi2score.writers.assembly import CROSSED_GROUP
from midi2score.writers.factory.heading import TabLayout
from midi2score.writers.factory.notes import Extender, heads_of
from midi2score.writers.musicxml.document import instrument_elements
from midi2score.writers.musicxml.marks import staff_details
from midi2score.writers.musicxml.text import insert_before, lines

_DECLARATION = '<?xml version="1.0" encoding="utf-8"?>\n'
_RANDOM_ID = r'(?<= id=")[IP][0-9a-f]{32}(?=")'

_Written = dict[str, list[Element]]  # the notes in the file, by id


def exported(score: stream.Score) -> bytes:
    """Equal Scores give equal bytes."""
    score = deepcopy(score)
    notes = list(score.recurse().notesAndRests)
    for number, head in enumerate(head for made in notes for head in _heads(made)):
        head.id = f"n{number}"
    root = fromstring(GeneralObjectExporter(score).parse())
    written: _Written = defaultdict(list)
    for element in root.iter("note"):
        written[element.attrib.pop("id", "")].append(element)
    for made in notes:
        for head in _heads(made):
            for element in written[str(head.id)]:
                _complete_note(element, head, made)
    for extender in score.recurse().getElementsByClass(Extender):
        _add_extender(extender, written)
    for part, listed in zip(root.iter("part"), root.iter("score-part"), strict=True):
        own = set(part.iter("note"))
        for staff in score.parts:
            heads = [head for made in staff.recurse().notesAndRests for head in _heads(made)]
            if heads and (first := next(iter(written[str(heads[0].id)]), None)) in own:
                _add_tuning(staff, part, int(first.findtext("staff", "1")))
                _add_drums(heads, listed, written)
    for encoding in root.iterfind("identification/encoding"):
        encoding[:] = [child for child in encoding if child.tag != "encoding-date"]
    known: dict[str, str] = {}
    text = re.sub(_RANDOM_ID, lambda id: known.setdefault(id[0], f"X{len(known)}"), lines(root, 0))
    return (_DECLARATION + text).encode()


def _heads(made: note.GeneralNote) -> Sequence[note.GeneralNote]:
    """A rest is its own."""
    return (made,) if made.isRest else heads_of(made)


def _complete_note(element: Element, head: note.GeneralNote, made: note.GeneralNote) -> None:
    if CROSSED_GROUP in made.groups and (staff := element.find("staff")) is not None:
        staff.text = "2" if staff.text == "1" else "1"
    if head is not made:
        internals.add_technical(element, head)


def _add_extender(extender: Extender, written: _Written) -> None:
    ends = [
        written[str(head.id)] for made in extender.getSpannedElements() for head in _heads(made)[:1]
    ]
    if len(ends) == 2 and all(ends):
        for lyric in ends[0][0].iterfind(f"lyric[@number='{extender.verse}']"):
            SubElement(lyric, "extend", type="start")
            last = SubElement(ends[1][-1], "lyric", number=str(extender.verse))
            SubElement(last, "extend", type="stop")


def _add_tuning(staff: stream.Part, part: Element, number: int) -> None:
    tablature, attributes = staff[TabLayout].first(), part.find("measure/attributes")
    if tablature is not None and attributes is not None:
        attributes[:] = [child for child in attributes if child.tag != "staff-details"]
        insert_before(attributes, staff_details(tablature, number), "transpose", "measure-style")


def _add_drums(heads: list[note.GeneralNote], listed: Element, written: _Written) -> None:
    """Each drum is an instrument of its own, in place of the part's."""
    drums: dict[str, instrument.Instrument] = {}
    for head in heads:
        drum = head.storedInstrument if isinstance(head, note.Unpitched) else None
        if drum is not None and drum.instrumentId:
            drums[drum.instrumentId] = drum
            for element in written[str(head.id)]:
                element[:] = [child for child in element if child.tag != "instrument"]
                insert_before(element, Element("instrument", id=drum.instrumentId), "voice", "type")
    if drums:
        names = [child for child in listed if not child.tag.endswith("-instrument")]
        listed[:] = [*names, *instrument_elements(list(drums.values()))]
