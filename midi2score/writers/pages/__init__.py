"""Pages to look at: MusicXML engraved by Verovio, as SVG, PDF or PNG.

The libraries of the `preview` extra are native code, and a fault in one ends its process. So they
run in a child process (`worker`), where a crash costs neither the command nor a notebook's kernel.
"""

import contextlib
from collections.abc import Sequence
from importlib.util import find_spec

from midi2score.errors import OutputError
from midi2score.system import process
from midi2score.writers.pages.worker import make_pages

_EXTRA = ("verovio", "fontTools", "brotli", "typst")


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
    return render_all([musicxml], format, paper, most_pages=most_pages)[0]


def render_all(
    scores: Sequence[bytes], format: str, paper: str, *, most_pages: int | None = None
) -> list[list[bytes]]:
    require()
    orders = [(musicxml, format, paper, most_pages) for musicxml in scores]
    if process.is_child():  # a batch worker: its crash is already survived
        return [make_pages(*order) for order in orders]
    from midi2score.system.child import Child, Ended, Failed

    try:
        with contextlib.closing(Child()) as child:
            return [child.call(make_pages, *order) for order in orders]
    except Failed as error:
        raise OutputError(str(error)) from None
    except Ended as how:
        raise OutputError(
            f"the engraver crashed ({how}); write MusicXML or LilyPond instead"
        ) from None
