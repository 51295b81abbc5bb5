"""Laid-out pages as the bytes of SVG, PDF and PNG files. Typst draws the last two from the SVG."""

import tempfile
from pathlib import Path
from typing import Any, Literal

from lxml import etree

from midi2score.writers.pages import fonts
from midi2score.writers.pages.layout import Book, Page
from midi2score.writers.pages.text import SVG

PNG_DOTS_TO_THE_INCH = 150

# The credits come as inputs and the pages as pictures, so none of a user's text is read as code.
_DOCUMENT = """\
#let given = sys.inputs
#set document(date: none)
#set document(title: given.title) if given.title != ""
#set document(author: given.composer) if given.composer != ""
#set page(width: float(given.width) * 1mm, height: float(given.height) * 1mm, margin: 0pt)
#for number in range(int(given.pages)) { page(image(str(number) + ".svg", width: 100%)) }
"""


def to_svgs(book: Book) -> list[bytes]:
    """Each page carries the characters that the score uses from each font."""
    style = "".join(fonts.style_rule(*used) for used in _usage(book).items())
    svgs = []
    for page in book.pages:
        etree.SubElement(page.svg, f"{SVG}style").text = style
        svgs.append(_sized(page, book))
    return svgs


def to_pdf(book: Book) -> bytes:
    return bytes(_drawn(book, "pdf"))


def to_pngs(book: Book) -> list[bytes]:
    pictures = _drawn(book, "png")
    return pictures if isinstance(pictures, list) else [pictures]


def _drawn(book: Book, format: Literal["pdf", "png"]) -> Any:
    import typst

    given = {"title": book.credits.title, "composer": book.credits.composer}
    given |= {"width": str(book.width), "height": str(book.height), "pages": str(len(book.pages))}
    with tempfile.TemporaryDirectory(prefix="midi2score-", ignore_cleanup_errors=True) as name:
        folder = Path(name)
        for number, face in enumerate(_usage(book)):
            (folder / f"{number}.ttf").write_bytes(fonts.font_file(face))
        for number, page in enumerate(book.pages):
            (folder / f"{number}.svg").write_bytes(_sized(page, book))
        (folder / "score.typ").write_text(_DOCUMENT, encoding="utf-8")
        return typst.compile(
            folder / "score.typ",
            font_paths=[folder],
            ignore_system_fonts=not _lacks_characters(book),
            format=format,
            ppi=PNG_DOTS_TO_THE_INCH,
            sys_inputs=given,
        )


def _sized(page: Page, book: Book) -> bytes:
    page.svg.attrib.update({"width": f"{book.width:g}mm", "height": f"{book.height:g}mm"})
    return str(etree.tostring(page.svg, encoding="unicode")).encode()


def _usage(book: Book) -> dict[fonts.Face, set[str]]:
    usage: dict[fonts.Face, set[str]] = {}
    for page in book.pages:
        for face, characters in page.usage.items():
            usage.setdefault(face or fonts.TEXT[False, False], set()).update(characters)
    return usage


def _lacks_characters(book: Book) -> bool:
    """Whether a script such as Thai is in none of our fonts, so that the system's must help."""
    return any(None in page.usage for page in book.pages)
