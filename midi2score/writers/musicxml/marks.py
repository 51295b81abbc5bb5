"""The text of what stands around the notes: signatures, barlines, directions and chord symbols."""

from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element, SubElement

from music21.pitch import Pitch

from midi2score.model.score import Frame, Mark, Staff
from midi2score.model.signatures import Key, Metre
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.factory import marks as factory
from midi2score.writers.musicxml.notes import KEPT
from midi2score.writers.musicxml.text import IN_MEASURE, insert_before, leaf, lines
from midi2score.writers.timeline import LineEnd, Point

_IN_ATTRIBUTES = IN_MEASURE + 1


def attributes(children: str) -> str:
    indent = "  " * IN_MEASURE
    return children and f"{indent}<attributes>\n{children}{indent}</attributes>\n"


def attribute(element: Element) -> str:
    return lines(element, _IN_ATTRIBUTES)


@lru_cache(KEPT)
def key_text(key: Key) -> str:
    return attribute(internals.export_attribute(factory.make_key(key)))


@lru_cache(KEPT)
def metre_text(metre: Metre) -> str:
    return attribute(internals.export_attribute(factory.make_metre(metre)))


@lru_cache(KEPT)
def clef_text(name: str, staff: int) -> str:
    """Staves are counted from 1, and the only one of a part is 0."""
    element = internals.export_attribute(factory.make_mark(Mark(0, "clef", name), False))
    if staff:
        element.set("number", str(staff))
    return attribute(element)


def tuning_text(staff: Staff, number: int) -> str:
    element = internals.export_attribute(heading.make_tablature(staff))
    element.attrib = {"number": str(number)} if number else {}
    for line, midi in enumerate(reversed(staff.tuning), 1):
        string = SubElement(element, "staff-tuning", line=str(line))
        named = internals.export_pitch(Pitch(midi=midi))
        string.extend([leaf(f"tuning-{child.tag}", child.text) for child in named])
    return attribute(element)


def long_rest_text(bars: int) -> str:
    style = Element("measure-style")
    style.append(leaf("multiple-rest", bars))
    return attribute(style)


def barline_texts(frame: Frame) -> Iterator[str]:
    """What is written at the start of a bar, and at its end."""
    ending, hooked = frame.ending, frame.barline == "repeat"
    ends = ending and (
        ending.first and "start",
        ending.last and ("stop" if hooked else "discontinue"),
    )
    barlines = factory.make_barlines(frame)
    for side, barline, end in zip(("left", "right"), barlines, ends or (None, None), strict=True):
        element = Element("barline") if barline is None else internals.export_barline(barline)
        if ending and end:
            numbers = ", ".join(map(str, ending.numbers))
            bracket = Element("ending", number=numbers, type=end)
            bracket.text = f"{numbers}." if end == "start" else None
            insert_before(element, bracket, "repeat")
        element.set("location", side)
        yield lines(element) if len(element) else ""


def point_text(point: Point, staff: int, above: bool) -> str:
    """A change of clef, a direction or a chord symbol. `above` is from `dynamics_above`."""
    if isinstance(point, LineEnd):
        return _line_end(point[1:], staff, above)
    return _mark(point[1:], staff, above)


@lru_cache(KEPT)
def _mark(fields: tuple[object, ...], staff: int, above: bool) -> str:
    mark = Mark._make((0, *fields))
    if mark.kind == "clef":
        return attributes(clef_text(mark.text, staff))
    return _on_staff(internals.export_mark(factory.make_mark(mark, above)), staff)


@lru_cache(KEPT)
def _line_end(fields: tuple[object, ...], staff: int, above: bool) -> str:
    end = LineEnd._make((0, *fields))
    if end.kind == "una corda":
        direction = internals.export_mark(factory.make_soft_pedal(end))
        SubElement(direction, "sound", {"soft-pedal": "yes" if end.role == "start" else "no"})
        return _on_staff(direction, staff)
    direction = internals.export_line(factory.make_line(end, above))[end.role == "stop"]
    direction[0][0].set("number", str(staff or 1))  # a staff has one line of a kind at a time
    return _on_staff(direction, staff)


def _on_staff(element: Element, staff: int) -> str:
    if staff:
        insert_before(element, leaf("staff", staff), "sound")
    return lines(element)
