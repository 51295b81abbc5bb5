"""A speller that misbehaves inside a real worker, as the first note of a file tells it to."""

import os
import re
import signal
import time
from pathlib import Path

from midi2score.spelling import get_speller

HANGS, HANGS_ONCE, DIES, DIES_ONCE = "C4", "D4", "E4", "F4"
LOOKS_AT_INPUT = "A4"


class Trouble:
    """Hangs or dies on cue."""

    def spell(self, notes):
        if notes.pitch[0] == 69:
            null = os.path.samestat(os.fstat(0), os.stat(os.devnull))
            found = "the null device" if null else "a pipe"
            Path(os.environ["TROUBLE_FOLDER"], "input").write_text(found)
        cue = {60: HANGS, 62: HANGS_ONCE, 64: DIES, 65: DIES_ONCE}.get(int(notes.pitch[0]))
        mark = Path(os.environ["TROUBLE_FOLDER"], f"{cue}.pids")
        if cue in (HANGS, DIES) or (cue and not mark.exists()):
            print("noise on standard output", flush=True)
            mark.with_suffix(".new").write_text(f"{os.getpid()} {os.getppid()}")
            mark.with_suffix(".new").replace(mark)
            if cue == HANGS:
                re.fullmatch(r"(a*)*b", "a" * 64)  # holds the interpreter's lock
            if cue == HANGS_ONCE:
                time.sleep(600)
            os.kill(os.getpid(), signal.SIGKILL)
        return get_speller("ps1303").spell(notes)
