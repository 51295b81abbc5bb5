"""The music21 Score that users get: Jupyter shows it, and its MusicXML leaves nothing out."""

import base64
import html
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, Self

from music21 import stream
from music21.environment import Environment

from midi2score import writers
from midi2score.errors import OutputError
from midi2score.model.score import Score
from midi2score.writers import pages
from midi2score.writers.musicxml.archive import compressed
from midi2score.writers.musicxml.edited import exported

MOST_PAGES = 8  # a notebook keeps every picture, at about 400 kB a page


class _Original:
    """The score that a music21 Score was built from. Copies of that Score share it."""

    def __init__(self, score: Score, paper: str) -> None:
        self.score, self.paper = score, paper

    def __deepcopy__(self, memo: object) -> Self:
        return self


class InlineScore(stream.Score):
    """A music21 Score that Jupyter shows as pages, with any changes made to it since."""

    _original: _Original | None = None  # an excerpt has none

    def write(self, fmt: str | None = None, fp: Any = None, **keywords: Any) -> Path:
        """As music21's, but MusicXML also has what music21's exporter does not know."""
        suffix = Path(fp).suffix if isinstance(fp, str | PathLike) else ""
        kind = (fmt or Environment()["writeFormat"]).lower().lstrip(".")
        if kind not in ("musicxml", "xml", "mxl") or keywords.keys() - {"compress"}:
            return super().write(fmt, fp, **keywords)  # type: ignore[no-any-return]
        path = Path(fp or Environment().getTempFile(".musicxml")).expanduser().absolute()
        if keywords.get("compress", kind == "mxl" or suffix == ".mxl"):
            (path := path.with_suffix(".mxl")).write_bytes(compressed(self._musicxml()))
        else:
            path = path.with_suffix(".musicxml") if suffix in ("", ".mxl") else path
            path.write_bytes(self._musicxml())
        return path

    def _repr_html_(self) -> str:
        return _pictures(
            self._musicxml(writers.for_pages), self._original.paper if self._original else "a4"
        )

    def _musicxml(self, write: Callable[[Score], bytes] = writers.to_musicxml) -> bytes:
        """music21's exporter knows all that a Score can hold; ours prints an unedited one best."""
        musicxml, original = exported(self), self._original
        if original is not None and musicxml == exported(writers.build_score(original.score)):
            return write(original.score)
        return musicxml


def inline_score(score: Score, paper: str) -> stream.Score:
    """The music21 Score, which Jupyter can show."""
    built = writers.build_score(score)
    built.__class__ = InlineScore
    assert isinstance(built, InlineScore)
    built._original = _Original(score, paper)
    return built


def to_html(score: Score, paper: str, caption: str = "") -> str:
    return _pictures(writers.for_pages(score), paper, caption)


def _pictures(musicxml: bytes, paper: str, caption: str = "") -> str:
    """The first pages as pictures, or a line on why there are none."""
    lines = [caption] if caption else []
    shown = []
    try:
        shown = pages.render(musicxml, "svg", paper, most_pages=MOST_PAGES + 1)
    except OutputError as error:
        lines.append(str(error))
    if len(shown) > MOST_PAGES:
        lines.append(f"These are the first {MOST_PAGES} pages; convert to PDF to see them all.")
    pictures = [
        f'<img alt="Page {number}" style="background: white; max-width: 100%" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(page).decode()}">'
        for number, page in enumerate(shown[:MOST_PAGES], 1)
    ]
    return "\n".join([*pictures, *(f"<p>{html.escape(line)}</p>" for line in lines)])
