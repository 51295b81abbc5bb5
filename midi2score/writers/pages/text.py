"""The text on a page: the headings that we add, and a font that we have for every character."""

import math
from collections import defaultdict
from typing import Any, NamedTuple, TypeAlias

from lxml import etree

from midi2score.engraving.layout import MARGIN_MM
from midi2score.writers.pages import fonts

SVG = "{http://www.w3.org/2000/svg}"

# Sizes in millimetres, after the look of printed sheet music.
TITLE_SIZE = 7.5
COMPOSER_SIZE = 4.0
SMALL_SIZE = 3.0  # copyright and page numbers

UNKNOWN_WIDTH = 0.5  # ems that Verovio gives a character whose width it does not know
SLACK = 0.1  # ems by which text may overrun its room unnoticed
_PADDING = "\u2060"  # a word joiner, taken out again before the page is drawn

# The characters set in each face; under None, those that no face of ours has.
Usage: TypeAlias = dict[fonts.Face | None, set[str]]


class Credits(NamedTuple):
    title: str
    subtitle: str  # on a player's part, whose it is
    composer: str
    copyright: str


def add_headings(
    page: Any, number: int, credits: Credits, width: float, height: float, scale: float
) -> None:
    """Write the credits on page 1, and a running head on the others. `scale` is units to the mm."""
    head = " \N{EN DASH} ".join(filter(None, [credits.title, credits.subtitle]))
    lines = [
        (head, SMALL_SIZE, "start", MARGIN_MM, MARGIN_MM - 4),
        (str(number), SMALL_SIZE, "end", width - MARGIN_MM, MARGIN_MM - 4),
    ]
    if number == 1:
        title_line = MARGIN_MM + TITLE_SIZE * bool(credits.title)
        last_line, foot = MARGIN_MM + depth(credits) - 2, height - MARGIN_MM + 2 * SMALL_SIZE
        lines = [
            (credits.title, TITLE_SIZE, "middle", width / 2, title_line),
            (credits.subtitle, COMPOSER_SIZE, "start", MARGIN_MM, last_line),
            (credits.composer, COMPOSER_SIZE, "end", width - MARGIN_MM, last_line),
            (credits.copyright, SMALL_SIZE, "middle", width / 2, foot),
        ]
    for words, size, anchor, x, y in lines:
        if words:
            size = min(
                size, (width - 2 * MARGIN_MM - 10 * (number > 1)) / max(fonts.width(words), 1)
            )
            place = {"x": x, "y": y, "font-size": size}
            text = etree.SubElement(page, f"{SVG}text", {"text-anchor": anchor, "class": "heading"})
            text.attrib.update({name: f"{mm * scale:.2f}" for name, mm in place.items()})
            etree.SubElement(text, f"{SVG}tspan").text = words


def depth(credits: Credits) -> float:
    """Millimetres that the title and composer take at the head of page 1."""
    return (TITLE_SIZE + 4) * bool(credits.title) + (COMPOSER_SIZE + 3) * bool(
        credits.composer or credits.subtitle
    )


def padded(words: str) -> str:
    """Text that Verovio will leave room for: it knows only the widths of ASCII in Times."""
    supposed = sum(fonts.width(sign) if sign.isascii() else UNKNOWN_WIDTH for sign in words)
    return words + _PADDING * math.ceil((fonts.width(words) - supposed - SLACK) / UNKNOWN_WIDTH)


def assign_fonts(page: Any) -> Usage:
    """Name the face of each run of text, so that no renderer has to choose one."""
    usage: Usage = defaultdict(set)
    for span in list(page.iter(f"{SVG}tspan")):
        if len(span) or not span.text or span.get("font-family") == fonts.MUSIC.family:
            continue
        words, span.text = span.text.replace(_PADDING, ""), None
        for face, run in fonts.runs(words, *_style(span)):
            usage[face].update(run)
            piece = etree.SubElement(span, f"{SVG}tspan")
            piece.text = run
            shown = face or fonts.TEXT[False, False]
            piece.set("font-family", f"'{shown.family}', Times, serif")
            piece.set("font-weight", "bold" if shown.bold else "normal")
            piece.set("font-style", "italic" if shown.italic else "normal")
    return usage


def _style(span: Any) -> tuple[bool, bool]:
    """Whether text is bold and italic, by its attributes and Verovio's rules for its classes."""
    bold = italic = False
    for element in (*reversed(list(span.iterancestors())), span):
        classes = set(element.get("class", "").split())
        bold |= bool(classes & {"ending", "fing", "reh", "tempo"})
        italic |= bool(classes & {"dir", "dynam", "mNum"})
        if weight := element.get("font-weight"):
            bold = weight == "bold"
        if style := element.get("font-style"):
            italic = style == "italic"
    return bold, italic
