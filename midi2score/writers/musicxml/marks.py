"""The text of what stands around the notes: signatures, barlines, directions and chord symbols."""

from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from music21.bar import Barline
from music21.pitch import Pitch

from midi2score.model.score import REPEATED_BARS, Frame, Mark, Shorthand
from midi2score.model.signatures import QUARTER, Key, Metre
from midi2score.writers import internals
from midi2score.writers.factory import heading
from midi2score.writers.factory import marks as factory
from midi2score.writers.musicxml.notes import KEPT
from midi2score.writers.musicxml.text import IN_MEASURE, insert_before, leaf, lines
from midi2score.writers.timeline import LineEnd, Point

PIZZICATO, MUTED_TRUMPET = 45, 59  # General MIDI programs, from 0

_JUMP_SOUNDS = {  # by the kind of mark, or by how its words begin
    "segno": {"segno": "segno"},
    "coda": {"coda": "coda"},
    "To C": {"tocoda": "coda"},
    "Fine": {"fine": "yes"},
    "D.C.": {"dacapo": "yes"},
    "D.S.": {"dalsegno": "segno"},
}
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


def staff_details(tablature: heading.TabLayout, staff: int) -> Element:
    element = internals.export_attribute(tablature)
    element.attrib = {"number": str(staff)}
    for line, midi in enumerate(reversed(tablature.tuning), 1):
        string = SubElement(element, "staff-tuning", line=str(line))
        named = internals.export_pitch(Pitch(midi=midi))
        string.extend([leaf(f"tuning-{child.tag}", child.text) for child in named])
    return element


def long_rest_text(bars: int) -> str:
    style = Element("measure-style")
    style.append(leaf("multiple-rest", bars))
    return attribute(style)


def break_text(opens: str) -> str:
    return lines(Element("print", {"new-page" if opens == "page" else "new-system": "yes"}))


def shorthand_text(before: Shorthand | None, now: Shorthand | None, staff: int) -> str:
    """Where one style of showing the notes gives way to another."""
    if REPEATED_BARS.get(before, 0) == REPEATED_BARS.get(now):
        return ""
    text = ""
    for style, end in ((before, "stop"), (now, "start")):
        if not style:
            continue
        sign = Element("measure-repeat" if style in REPEATED_BARS else "slash", type=end)
        if end == "start" and style in REPEATED_BARS:
            sign.text = sign.attrib["slashes"] = str(REPEATED_BARS[style])
        elif end == "start":
            sign.set("use-stems", "yes" if style == "rhythm" else "no")
        element = Element("measure-style", {"number": str(staff)} if staff else {})
        element.append(sign)
        text += attribute(element)
    return text


def barline_texts(frame: Frame) -> Iterator[str]:
    """What is written at the start of a bar, and at its end."""
    ending, hooked = frame.ending, frame.barline == "repeat"
    ends = ending and (
        ending.first and "start",
        ending.last and ("stop" if hooked else "discontinue"),
    )
    barlines = factory.make_barlines(frame)
    for side, barline, end in zip(("left", "right"), barlines, ends or (None, None), strict=True):
        if barline is None and not end:
            yield ""
            continue
        element = internals.export_barline(Barline("regular") if barline is None else barline)
        if ending and end:
            numbers = ", ".join(map(str, ending.numbers))
            bracket = Element("ending", number=numbers, type=end)
            bracket.text = f"{numbers}." if end == "start" else None
            insert_before(element, bracket, "repeat")
        element.set("location", side)
        yield lines(element)


class Context(NamedTuple):
    """What a point's text depends on, beside the point."""

    staff: int  # from 1, or 0 if the part has only one
    above: bool  # from `dynamics_above`
    swing: int  # as in the score
    part_id: str


def point_text(point: Point, context: Context) -> str:
    """A change of clef, a direction or a chord symbol."""
    return (_line_end if isinstance(point, LineEnd) else _mark)(point[1:], context)


@lru_cache(KEPT)
def _mark(fields: tuple[object, ...], context: Context) -> str:
    mark = Mark._make((0, *fields))
    if mark.kind == "clef":
        return attributes(clef_text(mark.text, context.staff))
    element = internals.export_mark(factory.make_mark(mark, context.above))
    for sound in element.iterfind("sound[@tempo]"):
        sound.set("tempo", f"{float(sound.attrib['tempo']):g}")  # not 100.49999999999999
    if mark.kind == "playback tempo":  # without words, MuseScore 3 would print the figure
        element[0][0].text = " "
    for degree in element.iterfind("degree"):  # the text of the kind has them already
        degree.set("print-object", "no")
    if mark.harmony and mark.harmony.kind == "none":  # MuseScore 3 would print it as "CN.C."
        element.set("print-object", "no")
        words = internals.export_mark(factory.make_words(mark.harmony.suffix or "N.C.", above=True))
        return _on_staff(element, context.staff) + _on_staff(words, context.staff)
    if mark.kind == "words" and mark.text.startswith("Swing"):
        # MuseScore reads it in a direction that has only words, and alphaTab only in the measure.
        element.append(sound := _swing(context.swing))
        return _on_staff(element, context.staff) + lines(sound)
    if mark.kind in ("segno", "coda", "jump"):
        element.set("placement", "above")
        element[0][0].attrib = {"font-weight": "bold", "justify": "right"} if mark.text else {}
        SubElement(element, "sound", _JUMP_SOUNDS[mark.text[:4] or mark.kind])
    if mark.program is not None:
        element.append(_change_of_sound(mark.program, mark.program_before, context.part_id))
    return _on_staff(element, context.staff)


def _swing(ticks: int) -> Element:
    sound = Element("sound")
    value = "eighth" if ticks == QUARTER // 2 else "16th"
    swing = SubElement(sound, "swing")
    swing.extend([leaf("first", 2), leaf("second", 1), leaf("swing-type", value)])
    return sound


def _change_of_sound(program: int, before: int | None, part_id: str) -> Element:
    """To MuseScore 4, "no pizzicato" means ordinary playing, so it is said only after one."""
    sound, own = Element("sound"), heading.instrument_id(part_id)
    if PIZZICATO in (program, before):
        sound.set("pizzicato", "yes" if program == PIZZICATO else "no")
    SubElement(sound, "midi-instrument", id=own).append(leaf("midi-program", program + 1))
    if MUTED_TRUMPET in (program, before):
        mute = leaf("mute", "on" if program == MUTED_TRUMPET else "off")
        SubElement(sound, "play", id=own).append(mute)
    return sound


@lru_cache(KEPT)
def _line_end(fields: tuple[object, ...], context: Context) -> str:
    end = LineEnd._make((0, *fields))
    if end.kind == "una corda":
        direction = internals.export_mark(factory.make_soft_pedal(end))
        SubElement(direction, "sound", {"soft-pedal": "yes" if end.role == "start" else "no"})
        return _on_staff(direction, context.staff)
    direction = internals.export_line(factory.make_line(end, context.above))[end.role == "stop"]
    if end.kind == "dashes":  # music21 knows only brackets
        direction[0][0] = Element("dashes", type=end.role)
    elif end.kind == "sostenuto":  # MuseScore 3 knows only one pedal, so this is a labelled bracket
        hook = "none" if end.role == "start" else "up"
        direction[0][0] = Element(
            "bracket", {"type": end.role, "line-end": hook, "line-type": "solid"}
        )
        SubElement(direction, "sound", {"sostenuto-pedal": "yes" if end.role == "start" else "no"})
    # A staff has one line of a kind at a time, but to MuseScore 3 dashes are brackets.
    direction[0][0].set("number", str(3 if end.kind == "dashes" else context.staff or 1))
    if end.kind == "sostenuto" and end.role == "start":
        direction.insert(0, internals.export_mark(factory.make_words("sost.", above=False))[0])
    if end.text:
        direction.insert(0, internals.export_mark(factory.make_dashed_words(end))[0])
    return _on_staff(direction, context.staff)


def _on_staff(element: Element, staff: int) -> str:
    if staff:
        insert_before(element, leaf("staff", staff), "sound")
    return lines(element)
