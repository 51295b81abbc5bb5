"""Scores shown inline in Jupyter."""

import base64
import html
import re
from typing import Self

from music21 import stream
from music21.musicxml.m21ToXml import GeneralObjectExporter

from midi2score import writers
from midi2score.errors import OutputError
from midi2score.model.score import Score
from midi2score.writers import pages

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

    def _repr_html_(self) -> str:
        """music21's exporter knows all that a Score can hold; ours prints an unedited one best."""
        musicxml, original = _exported(self), self._original
        if original is None:
            return _pictures(musicxml, "a4")
        if musicxml == _exported(writers.build_score(original.score)):
            musicxml = writers.to_musicxml(original.score)
        return _pictures(musicxml, original.paper)


def inline_score(score: Score, paper: str) -> stream.Score:
    """The music21 Score, which Jupyter can show."""
    built = writers.build_score(score)
    built.__class__ = InlineScore
    assert isinstance(built, InlineScore)
    built._original = _Original(score, paper)
    return built


def to_html(score: Score, paper: str, caption: str = "") -> str:
    return _pictures(writers.to_musicxml(score), paper, caption)


def _exported(score: stream.Score) -> bytes:
    """Without the ids that music21 draws at random, so that equal scores give equal bytes."""
    known: dict[bytes, bytes] = {}
    return re.sub(
        rb'(?<= id=")[IP][0-9a-f]{32}(?=")',
        lambda found: known.setdefault(found[0], b"X%d" % len(known)),
        GeneralObjectExporter(score).parse(),
    )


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
