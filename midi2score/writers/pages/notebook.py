"""Scores shown inline in Jupyter."""

import base64
import html

from music21.musicxml.m21ToXml import GeneralObjectExporter
from music21.stream import Score

from midi2score import writers
from midi2score.errors import OutputError
from midi2score.writers import pages as preview

MOST_PAGES = 8  # a notebook keeps every picture, at about 400 kB a page


class InlineScore(Score):
    """A music21 Score that Jupyter shows as pages, with any changes made to it since."""

    paper = "a4"

    def _repr_html_(self) -> str:
        return to_html(self, self.paper)


def shown_inline(score: Score, paper: str) -> Score:
    score.__class__ = InlineScore
    assert isinstance(score, InlineScore)
    score.paper = paper
    return score


def to_html(score: Score, paper: str, caption: str = "") -> str:
    """The first pages as pictures, or a line on why there are none."""
    lines = [caption] if caption else []
    pages = []
    try:
        pages = preview.render(_musicxml(score), "svg", paper, most_pages=MOST_PAGES + 1)
    except OutputError as error:
        lines.append(str(error))
    if len(pages) > MOST_PAGES:
        lines.append(f"These are the first {MOST_PAGES} pages; convert to PDF to see them all.")
    pictures = [
        f'<img alt="Page {number}" style="background: white; max-width: 100%" '
        f'src="data:image/svg+xml;base64,{base64.b64encode(page).decode()}">'
        for number, page in enumerate(pages[:MOST_PAGES], 1)
    ]
    return "\n".join([*pictures, *(f"<p>{html.escape(line)}</p>" for line in lines)])


def _musicxml(score: Score) -> bytes:
    try:
        return writers.to_musicxml(score)
    except Exception:  # our writer knows only scores as we build them, and this one was edited
        return GeneralObjectExporter(score).parse()
