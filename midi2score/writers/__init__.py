"""Print a score. Nothing is decided here.

`factory` makes the music21 object for each of our `symbols`. For MusicXML, music21's exporter
writes each distinct one once, and the texts are put together. For LilyPond and for `transcribe`,
`assembly` puts the same objects into a music21 Score. Pages are engraved from the MusicXML.

music21 is slow to load, so each writer is imported when it is first used.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from midi2score.engraving.printed import as_printed

if TYPE_CHECKING:
    from music21 import stream

    from midi2score.model.score import Score

__all__ = [
    "build_score",
    "for_pages",
    "render",
    "render_all",
    "to_lilypond",
    "to_musicxml",
    "to_mxl",
]


def render(score: Score, format: str, paper: str) -> list[bytes]:
    """The contents of the output: one file, or one for each page."""
    return render_all([score], format, paper)[0]


def render_all(scores: Sequence[Score], format: str, paper: str) -> list[list[bytes]]:
    """`render` for each. One process engraves the pages of them all."""
    writers = {"ly": to_lilypond, "mxl": to_mxl, "musicxml": to_musicxml, "xml": to_musicxml}
    if format in writers:
        return [[writers[format](score)] for score in scores]
    from midi2score.writers import pages

    return pages.render_all([for_pages(score) for score in scores], format, paper)


def for_pages(score: Score) -> bytes:
    """The MusicXML from which pages are engraved, with shorthand in place of its notes."""
    return to_musicxml(as_printed(score))


def build_score(score: Score) -> stream.Score:
    """An ordinary music21 Score, at written pitch, with every notation already made."""
    from midi2score.writers.assembly import assemble

    return assemble(score)


def to_musicxml(score: Score) -> bytes:
    """MusicXML 4.0."""
    from midi2score.writers.musicxml.document import document

    return document(score)


def to_mxl(score: Score) -> bytes:
    """Compressed MusicXML."""
    from midi2score.writers.musicxml.archive import compressed

    return compressed(to_musicxml(score))


def to_lilypond(score: Score) -> bytes:
    """LilyPond source. LilyPond itself is not needed."""
    from midi2score.writers.lilypond.document import document

    return document(build_score(as_printed(score)))
