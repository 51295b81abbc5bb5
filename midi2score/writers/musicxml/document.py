"""The whole MusicXML document: the credits, the list of parts, and then the parts."""

import io
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

from music21.instrument import Instrument

from midi2score.model.score import Score
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.musicxml.divisions import in_whole_divisions
from midi2score.writers.musicxml.measures import PartWriter
from midi2score.writers.musicxml.notes import NoteWriter
from midi2score.writers.musicxml.text import leaf, lines


def document(score: Score) -> bytes:
    parts = list(heading.listed_parts(score))
    declaration, root = internals.export_heading(
        heading.make_metadata(score), heading.make_layout(score.page)
    )
    _remove_stand_ins(root, score)
    root.append(_part_list(score, parts))
    file = io.BytesIO()  # a long score is held once, and not also as pieces and as a string
    file.write(declaration + f'<score-partwise version="{root.get("version")}">\n'.encode())
    file.writelines(lines(element, 1).encode() for element in root)
    notes = NoteWriter()
    for listed in parts:
        file.write(f'  <part id="{listed.id}">\n'.encode())
        file.writelines(map(str.encode, PartWriter(score, listed, notes).measures()))
        file.write(b"  </part>\n")
    file.write(b"</score-partwise>\n")
    return in_whole_divisions(file.getvalue())


def _remove_stand_ins(root: Element, score: Score) -> None:
    """Take out today's date, and the names that music21 gives to a score without any."""
    unwanted = ["identification/encoding/encoding-date"]
    unwanted += [] if score.subtitle else ["movement-title"]
    unwanted += [] if score.composer else ["identification/creator"]
    for path in unwanted:
        for parent in root.findall(f"{path}/.."):
            parent.remove(parent.findall(path.rpartition("/")[2])[0])


def _part_list(score: Score, parts: Sequence[heading.ListedPart]) -> Element:
    element = Element("part-list")
    brackets = list(enumerate(score.brackets, 1))
    ported = any(listed.port for listed in parts)
    for index, listed in enumerate(parts):
        for number, members in brackets:
            if index == members[0]:
                element.append(internals.export_group(heading.make_bracket(score, members)))
                element[-1].set("number", str(number))
        element.append(_score_part(score, listed, ported))
        for number, members in brackets:
            if index == members[-1]:
                element.append(Element("part-group", type="stop", number=str(number)))
    return element


def _score_part(score: Score, listed: heading.ListedPart, ported: bool) -> Element:
    """A part's names, and its instrument, or one for each of its drums."""
    played = listed.part.instrument
    element = Element("score-part", id=listed.id)
    element.append(leaf("part-name", played.name))
    if not listed.part.named:
        element[-1].set("print-object", "no")
    if played.abbreviation:
        element.append(leaf("part-abbreviation", played.abbreviation))
        if len(score.parts) == 1:
            element[-1].set("print-object", "no")
    instruments: list[Instrument] = [*heading.make_drums(listed).values()]
    instruments = instruments or [heading.make_instrument(listed)]
    exported = internals.export_instruments(instruments)
    for made, (in_score, _) in zip(instruments, exported, strict=True):
        if made.instrumentSound:
            in_score.append(leaf("instrument-sound", made.instrumentSound))
        element.append(in_score)
    for _, in_midi in exported:
        if ported:
            SubElement(element, "midi-device", id=in_midi.attrib["id"], port=str(listed.port + 1))
        element.append(in_midi)
    return element
