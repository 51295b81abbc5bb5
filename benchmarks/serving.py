"""Start `midi2score review` as a user does."""

import contextlib
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple


class Served(NamedTuple):
    address: str
    process: subprocess.Popen[str]


@contextlib.contextmanager
def serving(store: Path, *arguments: str | Path) -> Iterator[Served]:
    """A server that keeps its corrections in `store`, and not among the user's own."""
    command = [sys.executable, "-m", "midi2score", "review", "--no-browser", *map(str, arguments)]
    environment = os.environ | {"MIDI2SCORE_REVIEWS": str(store)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            assert process.stdout
            if not (address := process.stdout.readline().strip()):
                raise RuntimeError("the server did not start")
            yield Served(address, process)
        finally:
            process.terminate()
