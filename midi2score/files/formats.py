"""The output formats: their names, and how one is chosen."""

from pathlib import PurePath

from midi2score.errors import OptionError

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
