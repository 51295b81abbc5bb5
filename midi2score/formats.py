"""The output formats: how one is chosen, and what makes it."""

from __future__ import annotations

from pathlib import PurePath
from typing import TYPE_CHECKING

from midi2score.errors import OptionError

if TYPE_CHECKING:
    from music21.stream import Score

# A format's name is also its suffix.
FORMATS = ("musicxml", "xml", "mxl", "ly", "pdf", "svg", "png")
DEFAULT = "musicxml"
ENGRAVED = ("pdf", "svg", "png")
FILE_FOR_EACH_PAGE = ("svg", "png")

_SUFFIXES = ", ".join(f".{name}" for name in FORMATS)


def check_format(name: object) -> str:
    """The format's own name, from any usual way to write it.

    >>> check_format(".PDF"), check_format("LilyPond")
    ('pdf', 'ly')
    """
    plain = str(name).strip().lower().removeprefix(".").replace("lilypond", "ly")
    if plain not in FORMATS:
        raise OptionError(f"there is no format {str(name)!r}: give one of {', '.join(FORMATS)}")
    return plain


def format_of(path: PurePath) -> str | None:
    """The format that the path's suffix names, if any."""
    suffix = path.suffix.lower().removeprefix(".")
    return suffix if suffix in FORMATS else None


def choose_format(path: PurePath, asked: str | None) -> str:
    """The format for a file, from its suffix or as asked. The two must agree."""
    by_suffix = format_of(path)
    if by_suffix and asked and by_suffix != asked and {by_suffix, asked} != {"xml", "musicxml"}:
        raise OptionError(f"{path}: the name ends in .{by_suffix}, but the format given is {asked}")
    if not (chosen := asked or by_suffix):
        raise OptionError(f"{path}: cannot tell the format; end the name in one of {_SUFFIXES}")
    return chosen


def require(format: str) -> None:
    """Fail now, before any work, if the format needs an extra that is not installed."""
    if format in ENGRAVED:
        from midi2score.writers import pages as preview

        preview.require()


def render(score: Score, format: str, paper: str) -> list[bytes]:
    """The contents of the output: one file, or one for each page."""
    from midi2score import writers

    if format == "ly":
        return [writers.to_lilypond(score)]
    if format == "mxl":
        return [writers.to_mxl(score)]
    musicxml = writers.to_musicxml(score)
    if format in ENGRAVED:
        from midi2score.writers import pages as preview

        return preview.render(musicxml, format, paper)
    return [musicxml]
