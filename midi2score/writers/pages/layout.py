"""Verovio lays the music out on pages of the chosen paper."""

from importlib.resources import files
from operator import gt
from typing import Any, NamedTuple

import verovio
from lxml import etree

from midi2score.engraving.layout import MARGIN_MM, PAPER_MM, STAFF_MM
from midi2score.errors import OutputError
from midi2score.writers.pages import (
    bar_numbers,
    bar_repeats,
    mei_changes,
    musicxml_changes,
    note_signs,
    text,
    text_signs,
)
from midi2score.writers.pages.text import Credits, Usage

STAFF_UNITS = 72  # the height of Verovio's staff
CREDIT_LINE = 36  # units that Verovio gives a line of a heading
LARGEST_MARGIN = 500  # units: Verovio's limit


class Page(NamedTuple):
    svg: Any  # the root element, with a view box and no size
    usage: Usage


class Book(NamedTuple):
    pages: list[Page]
    width: float  # millimetres
    height: float
    credits: Credits


class Layout:
    """A score that is broken into pages. Each is drawn when it is asked for."""

    def __init__(self, musicxml: bytes, paper: str, *, keep_lines: bool = False) -> None:
        """With `keep_lines`, systems break only where the MusicXML says so."""
        score = etree.fromstring(musicxml, etree.XMLParser(huge_tree=True, resolve_entities=False))
        self.credits = _credits(score)
        sides = (float(score.findtext(f".//page-{side}", 0)) for side in ("width", "height"))
        self.width, self.height = width, height = sorted(PAPER_MM[paper], reverse=gt(*sides))
        staff_mm = float(score.findtext("defaults/scaling[tenths='40']/millimeters", STAFF_MM))
        self._scale = scale = STAFF_UNITS / staff_mm  # units to the millimetre
        depth = text.depth(self.credits)
        margin = min(round(MARGIN_MM * scale), LARGEST_MARGIN)
        _reserve_head(score, (MARGIN_MM + depth) * scale - margin)
        musicxml_changes.prepare(score)
        self._drawings = note_signs.find(score)
        for words in score.iter("text", "words", "rehearsal", "part-name", "part-abbreviation"):
            words.text = text.padded(words.text or "")
        settings = _settings(width * scale, height * scale, margin)
        settings["spacingSystem"] = 8 if len(score.findall("part")) == 1 else 14  # half spaces
        breaks = "auto" if score.find(".//supports[@attribute='new-page']") is None else "encoded"
        if breaks == "encoded":  # the lines are stretched to their width, and none is squeezed
            settings["spacingLinear"] = 0.25
        self._engraver = _loaded(score, settings, "line" if keep_lines else breaks)
        self.count: int = self._engraver.getPageCount()

    def page(self, number: int) -> Page:
        """Pages count from 1."""
        svg = etree.fromstring(self._engraver.renderToSVG(number).encode())
        for stand_in in svg.xpath("//*[contains(@class, 'pgHead')]"):
            stand_in.getparent().remove(stand_in)
        text.add_headings(svg, number, self.credits, self.width, self.height, self._scale)
        bar_numbers.complete(svg)
        usage = text.assign_fonts(svg)
        text_signs.draw(svg)
        note_signs.draw(svg, self._drawings)
        bar_repeats.centre_on_barlines(svg)
        return Page(svg, usage)

    def page_of(self, id: str) -> int:
        """The number of the page that has the note with this id, or 0 if none has."""
        return int(self._engraver.getPageWithElement(id))


def lay_out(musicxml: bytes, paper: str, most_pages: int | None = None) -> Book:
    layout = Layout(musicxml, paper)
    pages = [layout.page(number) for number in range(1, layout.count + 1)[:most_pages]]
    return Book(pages, layout.width, layout.height, layout.credits)


def _loaded(score: Any, settings: dict[str, Any], breaks: str) -> Any:
    """Verovio, with the score laid out."""
    verovio.enableLog(verovio.LOG_OFF)
    engraver = verovio.toolkit(False)
    engraver.setResourcePath(str(files("verovio") / "data"))  # its default holds for one thread
    changes = mei_changes.needed(score)
    engraver.setOptions(
        settings | {"inputFrom": "musicxml", "breaks": "none" if changes else breaks}
    )
    loaded = engraver.loadData(etree.tostring(score, encoding="unicode"))
    if loaded and changes:
        mei = mei_changes.changed(engraver.getMEI(), changes)
        engraver.setOptions({"inputFrom": "mei", "breaks": breaks})
        loaded = engraver.loadData(mei)
    if not loaded:
        raise OutputError("Verovio cannot engrave this score; write MusicXML or LilyPond instead")
    return engraver


def _credits(score: Any) -> Credits:
    def first(*paths: str) -> str:
        return " ".join(next(filter(None, map(score.findtext, paths)), "").split())

    return Credits(
        first("work/work-title", "movement-title"),
        first("credit[credit-type='part name']/credit-words"),
        first("identification/creator[@type='composer']"),
        first("identification/rights"),
    )


def _reserve_head(score: Any, units: float) -> None:
    """Leave room for our headings, by giving Verovio a stand-in of their height to lay out.

    Its own would leave out the copyright, and let a long title run off the page.
    """
    etree.strip_elements(score, "credit")
    if lines := round(units / CREDIT_LINE):
        credit = etree.Element("credit", page="1")
        for _ in range(lines):
            etree.SubElement(credit, "credit-words", {"default-y": "9999"}).text = "x"
        score.find("part-list").addprevious(credit)


def _settings(width: float, height: float, margin: int) -> dict[str, Any]:
    return {
        "pageWidth": round(width),
        "pageHeight": round(height),
        **{f"pageMargin{side}": margin for side in ("Top", "Bottom", "Left", "Right")},
        "header": "encoded",
        "footer": "none",
        "condense": "encoded",
        "breaksNoWidow": True,
        "justifyVertically": True,
        "justificationBraceGroup": 0,  # spare height goes between the systems, not the hands
        "justificationBracketGroup": 0.3,
        # Verovio packs bars tighter than a publisher does. Margins are in half spaces.
        "spacingLinear": 0.3,
        "spacingNonLinear": 0.58,
        "leftMarginAccid": 1.4,
        "leftMarginNote": 1.2,
        "leftMarginChord": 1.2,
        "leftMarginRightBarLine": 1.6,
        "rightMarginLeftBarLine": 1.6,
        "defaultTopMargin": 0.9,
        "defaultBottomMargin": 0.9,
        "tieMinLength": 3.0,
        "measureMinWidth": 20,
        "multiRestStyle": "block",
        "fontFallback": "Bravura",
        "lyricWordSpace": 2.4,  # half spaces; twice the default, at which words run together
        "lyricTopMinMargin": 3,  # half spaces; Chinese characters stand taller than Verovio expects
        "shrinkToFit": True,
        "smuflTextFont": "none",
        "svgAdditionalAttribute": ["measure@n"],
        "svgFormatRaw": True,
        "svgViewBox": True,
        "xmlIdChecksum": True,  # or its identifiers would be random
    }
