"""Running the command line from tests."""

import contextlib
import io
import subprocess
import sys
from typing import NamedTuple

from midi2score import cli
from tests.music import midi

COMMAND = [sys.executable, "-m", "midi2score"]
TUNE = midi("G4:1 A4 B4 | C5 D5 E5 | F#5 G5 D5 | G4:3", metre="3/4", key="G", tempo=96)


class Finished(NamedTuple):
    status: int
    lines: list[str]  # of standard error


def here(*arguments):
    """Run in this process, which is quick."""
    errors = io.StringIO()
    with contextlib.redirect_stderr(errors):
        status = cli.run([str(argument) for argument in arguments])
    return Finished(status, errors.getvalue().splitlines())


def apart(*arguments, **settings):
    """Run as a user does."""
    settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "timeout": 300} | settings
    return subprocess.run([*COMMAND, *map(str, arguments)], check=False, **settings)
