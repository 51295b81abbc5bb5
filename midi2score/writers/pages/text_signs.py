"""Musical signs within text, such as a tempo mark's note, drawn as outlines.

Verovio sets them in its own font. No computer has that, and only browsers read one that is embedded
in an SVG.
"""

from typing import Any

from lxml import etree

from midi2score.writers.pages import fonts
from midi2score.writers.pages.text import SVG

# By eye: at Verovio's size and height, a tempo mark's note touches the time signature below it.
SIZE = 0.85  # of Verovio's
LIFT = 0.08  # ems; it stands the note's head on the baseline
BEARING = 0.06  # ems on each side of an accidental, which has none of its own

_ACCIDENTALS = {*range(0xE260, 0xE265), *range(0xEA64, 0xEA67), *range(0xED60, 0xED65)}  # SMuFL
_BEFORE_THE_ANCHOR = {"middle": 0.5, "end": 1.0}  # shares of a line's width


def draw(page: Any) -> None:
    """Replace each line of text that holds a sign. Call after `assign_fonts`.

    A name such as "Horn in E♭" is cut up too, or resvg sets all of it in the flat's font.
    """
    signs = f"*//@font-family='{fonts.MUSIC.family}' or (.//*[.='♭' or .='♯'] and not(.//*/@y))"
    for text in page.xpath(f"//*[local-name()='text'][{signs}]"):
        line, x = etree.Element(f"{SVG}g"), 0.0
        for span in text.iter(f"{SVG}tspan"):
            if span.text and not len(span):
                size = float(_inherited(span, "font-size").removesuffix("px"))
                add = _add_signs if span.get("font-family") == fonts.MUSIC.family else _add_words
                x = add(line, span, x, size)
        left = float(text.get("x", 0)) - x * _BEFORE_THE_ANCHOR.get(text.get("text-anchor"), 0)
        line.set("transform", f"translate({left:.0f}, {text.get('y', 0)})")
        text.getparent().replace(text, line)


def _add_signs(line: Any, span: Any, x: float, size: float) -> float:
    """Draw the signs from `x`, and return where they end."""
    size *= SIZE
    for sign in span.text:
        path, width = fonts.outline(sign, size)
        x += (bearing := BEARING * size * (ord(sign) in _ACCIDENTALS))
        place = f"translate({x:.0f}, {-LIFT * size:.0f})"
        etree.SubElement(line, f"{SVG}path", d=path, transform=place)
        x += width + bearing
    return x


def _add_words(line: Any, span: Any, x: float, size: float) -> float:
    """Write the words from `x`, and return where they end."""
    style = span.get("font-weight") == "bold", span.get("font-style") == "italic"
    end = x + size * fonts.width(span.text, *style)
    if words := span.text.lstrip():  # renderers drop a leading space
        start = end - size * fonts.width(words, *style)
        place = {"x": f"{start:.0f}", "font-size": f"{size:g}"}
        etree.SubElement(line, f"{SVG}text", dict(span.attrib) | place).text = words
    return end


def _inherited(element: Any, name: str) -> str:
    return str(element.xpath(f"ancestor-or-self::*/@{name}")[-1])
