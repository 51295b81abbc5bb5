"""How a field of `Options` says what it takes, and what its flag is.

The keyword, the flag, the line of `--help` and the check of the value all come from that one
declaration. A field without one is filled in by another's, or is not offered to users.
"""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from typing import Any

from midi2score.options import values


@dataclass(frozen=True, kw_only=True)
class Declaration:
    section: str  # its heading in --help
    help: str
    parse: Callable[[Any], Any]  # its ValueError says what would be legal
    metavar: str | None  # what --help calls the value; None for a switch
    flag: str | None = None  # where it is not the field's name
    alone: str | None = None  # the value that the flag has when none follows it
    repeats: bool = False  # whether the flag may be given several times
    later: str | None = None  # the field that takes the values given for later bars
    fills: bool = False  # whether `parse` gives a mapping, from the fields that it fills
    off: str | None = None  # the help of a `--no-` flag, which gives the value False


def value(
    default: Any, parse: Callable[[Any], Any], section: str, metavar: str, help: str, **more: Any
) -> Any:
    """A field whose flag takes a value. A callable default makes the default."""
    metadata = {
        Declaration: Declaration(section=section, help=help, parse=parse, metavar=metavar, **more)
    }
    if callable(default):
        return field(default_factory=default, metadata=metadata)
    return field(default=default, metadata=metadata)


def switch(default: bool | None, section: str, help: str) -> Any:
    """A field set by `--name` if it is off by default, by `--no-name` if on, by either if None."""
    declaration = Declaration(section=section, help=help, parse=values.switch, metavar=None)
    return field(default=default, metadata={Declaration: declaration})


def declarations(options: type) -> dict[str, Declaration]:
    """The declared fields of a dataclass, in order."""
    return {f.name: f.metadata[Declaration] for f in fields(options) if Declaration in f.metadata}
