"""Lines for the user, on standard error."""

import contextlib
import re
import sys
from pathlib import Path

from midi2score.model.summary import Summary, counted


def printable(line: str) -> str:
    r"""The line with control characters escaped: a name must not steer the terminal.

    >>> print(printable("two\nlines.mid"))
    two\nlines.mid
    """
    return re.sub(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]", lambda odd: repr(odd[0])[1:-1], line)


def say(line: str) -> None:
    """Print a line. Having nowhere to print it is no reason to stop converting."""
    if sys.stderr:
        with contextlib.suppress(OSError):
            print(printable(line), file=sys.stderr, flush=True)


def announce(name: str, summary: Summary, files: tuple[Path, ...], quiet: bool) -> None:
    """Print the warnings and the summary of one conversion."""
    for warning in summary.warnings:
        say(f"{name}: warning: {warning}")
    if not quiet:
        more = f" and {counted(len(files) - 1, 'more file')}" if len(files) > 1 else ""
        say(f"{files[0] if files else name}{more}: {summary}")
