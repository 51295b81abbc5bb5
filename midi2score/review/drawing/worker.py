"""Draws pages, in a child process that keeps the layout of its latest sheet."""

from functools import cached_property
from typing import Any

from lxml import etree

from midi2score.review.drawing import Sheet
from midi2score.writers.pages import fonts
from midi2score.writers.pages.layout import Layout
from midi2score.writers.pages.text import SVG


class Drawer:
    def __init__(self, sheet: Sheet) -> None:
        self._sheet = sheet

    @cached_property
    def _layout(self) -> Layout:
        return Layout(self._sheet.musicxml, self._sheet.paper)

    def page(self, number: int) -> dict[str, Any]:
        number = min(max(number, 1), self._layout.count)
        return {"count": self._layout.count, "number": number, "svg": _svg(self._layout, number)}

    def find(self, id: str) -> dict[str, Any]:
        return {"count": self._layout.count, "number": self._layout.page_of(id)}

    def excerpt(self, most_pages: int, keep_lines: bool, headings: bool) -> list[str]:
        layout = Layout(self._sheet.musicxml, self._sheet.paper, keep_lines=keep_lines)
        numbers = range(1, min(layout.count, most_pages) + 1)
        return [_svg(layout, number, headings=headings) for number in numbers]


def _svg(layout: Layout, number: int, *, headings: bool = True) -> str:
    """Without Verovio's style sheet, which the page's policy forbids: `score.css` has its rules."""
    svg = layout.page(number).svg
    etree.strip_elements(svg, f"{SVG}style", f"{SVG}desc", f"{SVG}title", with_tail=False)
    for heading in () if headings else svg.findall(f"{SVG}text[@class='heading']"):
        svg.remove(heading)  # an excerpt's page numbers would be wrong
    return str(etree.tostring(svg, encoding="unicode"))


_drawer: Drawer
fonts.width("a")  # reads the usual font while there is nothing else to do


def answer(sheet: Sheet | None, question: str, *about: object) -> Any:
    """A question comes with a sheet only if that is not the one before."""
    global _drawer
    if sheet:
        _drawer = Drawer(sheet)
    return getattr(_drawer, question)(*about)
