"""Laid-out pages as the bytes of SVG, PDF and PNG files."""

import contextlib
import io
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from lxml import etree

from midi2score.writers.pages import fonts
from midi2score.writers.pages.layout import Book, Page
from midi2score.writers.pages.text import SVG

MM_TO_THE_INCH = 25.4
POINTS_TO_THE_INCH = 72
PNG_DOTS_TO_THE_INCH = 150


def to_svgs(book: Book) -> list[bytes]:
    """Each page carries the characters that the score uses from each font."""
    style = "".join(fonts.style_rule(*used) for used in _usage(book).items())
    svgs = []
    for page in book.pages:
        etree.SubElement(page.svg, f"{SVG}style").text = style
        svgs.append(_sized(page, f"{book.width:g}mm", f"{book.height:g}mm").encode())
    return svgs


def to_pdf(book: Book) -> bytes:
    import pypdf
    import svg2pdf_py

    with _font_files(book) as paths:
        known = svg2pdf_py.FontDatabase()
        for path in paths:
            known.load_font_file(path)
        if _lacks_characters(book):
            known.load_system_fonts()
        size = [
            f"{mm / MM_TO_THE_INCH * POINTS_TO_THE_INCH:.2f}" for mm in (book.width, book.height)
        ]
        sheets = [svg2pdf_py.svg_to_pdf(_sized(page, *size), known) for page in book.pages]
    document = pypdf.PdfWriter()
    for sheet in sheets:
        page = pypdf.PdfReader(io.BytesIO(sheet)).pages[0]
        _sort_entries(page["/Resources"])
        document.add_page(page)
    about = {"/Title": book.credits.title, "/Author": book.credits.composer}
    document.add_metadata({"/Creator": "midi2score"} | {n: v for n, v in about.items() if v})
    file = io.BytesIO()
    document.write(file)
    return file.getvalue()


def _sort_entries(entry: Any) -> None:
    """Put a PDF dictionary and all within it in order: svg2pdf lists fonts in a random one."""
    table = entry.get_object()
    if isinstance(table, dict):
        for name in sorted(table):
            table[name] = table.pop(name)
            _sort_entries(table[name])


def to_pngs(book: Book) -> list[bytes]:
    import resvg_py

    size = [f"{mm / MM_TO_THE_INCH * PNG_DOTS_TO_THE_INCH:.0f}" for mm in (book.width, book.height)]
    with _font_files(book) as paths:
        return [
            resvg_py.svg_to_bytes(
                _sized(page, *size),
                background="white",
                font_files=paths,
                skip_system_fonts=not _lacks_characters(book),
                serif_family=fonts.TEXT[False, False].family,
            )
            for page in book.pages
        ]


def _sized(page: Page, width: str, height: str) -> str:
    page.svg.attrib.update({"width": width, "height": height})
    return str(etree.tostring(page.svg, encoding="unicode"))


def _usage(book: Book) -> dict[fonts.Face, set[str]]:
    usage: dict[fonts.Face, set[str]] = {}
    for page in book.pages:
        for face, characters in page.usage.items():
            usage.setdefault(face or fonts.TEXT[False, False], set()).update(characters)
    return usage


def _lacks_characters(book: Book) -> bool:
    """Whether a script such as Thai is in none of our fonts, so that the system's must help."""
    return any(None in page.usage for page in book.pages)


@contextlib.contextmanager
def _font_files(book: Book) -> Iterator[list[str]]:
    """The renderers take fonts only as files."""
    with tempfile.TemporaryDirectory(prefix="midi2score-", ignore_cleanup_errors=True) as folder:
        paths = []
        for number, face in enumerate(_usage(book)):
            paths.append(Path(folder, f"{number}.ttf"))
            paths[-1].write_bytes(fonts.font_file(face))
        yield list(map(str, paths))
