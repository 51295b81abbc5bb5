"""Convert MIDI files with MuseScore 3 or music21, with their defaults, for comparison."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SECONDS_PER_FILE = 120
MUSIC21 = """
import sys
from music21 import converter
converter.parseFile(sys.argv[1], forceSource=True, storePickle=False).write("musicxml", sys.argv[2])
"""

Jobs = dict[Path, Path]  # the target of each source


def musescore(jobs: Jobs) -> None:
    """Convert between any two formats that MuseScore knows. A file that fails gets no target."""
    program = shutil.which("mscore3") or shutil.which("musescore3")
    if not program:
        raise SystemExit("MuseScore 3 is not installed: no mscore3 or musescore3 on the PATH")
    with tempfile.TemporaryDirectory() as folder:
        listing = Path(folder, "jobs.json")
        entries = [{"in": str(a.resolve()), "out": str(b.resolve())} for a, b in jobs.items()]
        listing.write_text(json.dumps(entries))
        _run([program, "-j", listing], SECONDS_PER_FILE * len(jobs))
    for source, target in jobs.items():  # one crash ends the whole list
        if not target.exists():
            _run([program, "-o", target, source], SECONDS_PER_FILE)


def music21(jobs: Jobs) -> None:
    for source, target in jobs.items():
        _run([sys.executable, "-c", MUSIC21, source, target], SECONDS_PER_FILE)


def _run(command: list[str | Path], seconds: float) -> None:
    """A peer's failure is a result, which shows as a missing file."""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    try:
        subprocess.run(command, capture_output=True, check=False, timeout=seconds, env=environment)
    except subprocess.TimeoutExpired:
        print(f"{command[0]}: out of time on {command[-1]}", file=sys.stderr)


PEERS = {"MuseScore": musescore, "music21": music21}
