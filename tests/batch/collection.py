"""Folders of files, and waiting for other processes."""

import os
import time
from pathlib import Path

from tests.cli.running import TUNE


def fill(folder, *names, data=TUNE):
    for name in names:
        path = Path(folder, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)


def scores(folder):
    """Every file in the folder but the ledger."""
    return sorted(
        os.path.relpath(os.path.join(parent, name), folder)
        for parent, _, names in os.walk(folder)
        for name in names
        if not name.startswith(".midi2score.db")
    )


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.05)


def troubled(cue):
    """The ids of the worker that met the cue and of its parent, once one has."""
    mark = Path(f"{cue}.pids")
    wait_for(mark.exists)
    return [int(word) for word in mark.read_text().split()]
