"""Pages to look at: MusicXML engraved by Verovio, as SVG, PDF or PNG.

The libraries of the `preview` extra are imported only by `render`.
"""

from importlib.util import find_spec

from midi2score.errors import OutputError

_EXTRA = ("verovio", "fontTools", "brotli", "svg2pdf_py", "resvg_py", "pypdf")


def require() -> None:
    """Raise an error that says what to install, if anything is missing."""
    if not all(map(find_spec, _EXTRA)):
        raise OutputError(
            'PDF, SVG and PNG need the preview extra: in a clone, run pip install ".[preview]"'
        )


def render(
    musicxml: bytes, format: str, paper: str, *, most_pages: int | None = None
) -> list[bytes]:
    """One PDF of all the pages, or an SVG or PNG for each."""
    require()
    from midi2score.preview import layout, printing

    book = layout.lay_out(musicxml, paper, most_pages)
    if format == "pdf":
        return [printing.to_pdf(book)]
    return printing.to_pngs(book) if format == "png" else printing.to_svgs(book)
