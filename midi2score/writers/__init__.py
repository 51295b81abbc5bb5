"""Print a score. Nothing is decided here.

`factory` makes the music21 object for each of our `symbols`. For MusicXML, music21's exporter
writes each distinct one once, and the texts are put together. For LilyPond and for `transcribe`,
`assembly` puts the same objects into a music21 Score. Pages are engraved from the MusicXML.

music21 is slow to load, so each writer is imported when it is first used.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from music21 import stream

    from midi2score.model.score import Score

__all__ = ["build_score", "render", "to_lilypond", "to_musicxml", "to_mxl"]


def render(score: Score, format: str, paper: str) -> list[bytes]:
    """The contents of the output: one file, or one for each page."""
    if format == "ly":
        return [to_lilypond(score)]
    if format == "mxl":
        return [to_mxl(score)]
    if format in ("musicxml", "xml"):
        return [to_musicxml(score)]
    from midi2score.writers import pages

    return pages.render(to_musicxml(score), format, paper)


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
    """LilyPond 2.24 source. LilyPond itself is not needed."""
    from midi2score.writers.lilypond.document import document

    return document(build_score(score))
