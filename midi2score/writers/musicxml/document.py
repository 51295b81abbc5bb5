"""The whole MusicXML document: the credits, the list of parts, and then the parts."""

import io
from collections.abc import Iterator, Sequence
from xml.etree.ElementTree import Element

from music21.instrument import Instrument

from midi2score.model.score import Score
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.musicxml.divisions import in_whole_divisions
from midi2score.writers.musicxml.measures import PartWriter
from midi2score.writers.musicxml.notes import NoteWriter
from midi2score.writers.musicxml.text import leaf, lines

HEADING_TENTHS = 75  # from the title down to the composer, as in MuseScore's own heading


def document(score: Score) -> bytes:
    parts = list(heading.listed_parts(score))
    declaration, root = internals.export_heading(
        heading.make_metadata(score), heading.make_layout(score.page)
    )
    _remove_stand_ins(root, score)
    if any(frame.opens for frame in score.frames):  # all the breaks are then in the file
        said = {"element": "print", "type": "yes", "value": "yes"}
        for encoding in root.iterfind("identification/encoding"):
            encoding.extend(
                [Element("supports", said, attribute=a) for a in ("new-system", "new-page")]
            )
    root.extend([*_credits(score), _part_list(score, parts)])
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
    unwanted = ["identification/encoding/encoding-date", "movement-title"]
    unwanted += [] if score.composer else ["identification/creator"]
    for path in unwanted:
        for parent in root.findall(f"{path}/.."):
            parent.remove(parent.findall(path.rpartition("/")[2])[0])


def _credits(score: Score) -> Iterator[Element]:
    """The heading of a player's part, whose name has no other place, and its running heads.

    MuseScore 3 tells the credits apart by where they stand, and prints no others beside them.
    """
    width, height, margin = heading.in_tenths(score.page)
    top, foot = height - margin, height - margin - HEADING_TENTHS
    credits = (
        ("title", score.title, width // 2, top, "center", "top"),
        ("part name", score.subtitle, margin, foot, "left", "bottom"),
        ("composer", score.composer, width - margin, foot, "right", "bottom"),
    )
    pages = 1 + sum(frame.opens == "page" for frame in score.frames)
    head = ("page header", score.running_head, margin, top + margin // 3, "left", "bottom")
    placed = [*((1, own) for own in credits), *((page, head) for page in range(2, pages + 1))]
    for page, (kind, text, x, y, justify, valign) in placed if score.subtitle else ():
        if text:
            credit, words = Element("credit", page=str(page)), leaf("credit-words", text)
            words.attrib = {"default-x": str(x), "default-y": str(y)}
            words.attrib |= {"justify": justify, "valign": valign}
            credit.extend([leaf("credit-type", kind), words])
            yield credit


def _part_list(score: Score, parts: Sequence[heading.ListedPart]) -> Element:
    element = Element("part-list")
    ported = any(listed.port for listed in parts)
    for index, listed in enumerate(parts):
        for members in score.brackets:
            if index == members[0]:
                element.append(internals.export_group(heading.make_bracket(score, members)))
                element[-1].set("number", "1")
        own = _score_part(score, listed, ported)
        paired = any(staff.tuning for staff in listed.part.staves[1:])
        element.extend(_with_tablature(own) if paired else [own])
        if any(index == members[-1] for members in score.brackets):
            element.append(Element("part-group", type="stop", number="1"))
    return element


def _with_tablature(score_part: Element) -> list[Element]:
    """MuseScore 3 puts a brace on any two staves that have no group of their own."""
    start = Element("part-group", type="start", number="2")
    start.append(leaf("group-symbol", "bracket"))
    return [start, score_part, Element("part-group", type="stop", number="2")]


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
    element.extend(instrument_elements(instruments, listed.port if ported else None))
    return element


def instrument_elements(
    instruments: Sequence[Instrument], port: int | None = None
) -> list[Element]:
    """What each is, and then how a synthesiser plays it. Ports count from 0."""
    exported = internals.export_instruments(instruments)
    elements = [in_score for in_score, _ in exported]
    for made, (in_score, in_midi) in zip(instruments, exported, strict=True):
        if made.instrumentSound:
            in_score.append(leaf("instrument-sound", made.instrumentSound))
        if port is not None:
            elements.append(Element("midi-device", id=in_midi.attrib["id"], port=str(port + 1)))
        elements.append(in_midi)
    return elements
