import subprocess
import sys

import pytest

SCRIPT = """
import sys
from midi2score.system.imports import defer_unused_modules
defer_unused_modules()
import {first}, midi2score.pipeline
assert not {{"requests", "music21.corpus", "mido.version"}} & set(sys.modules)
import mido, music21
print(music21.converter.parse("tinynotation: c4 d e").highestTime, mido.bpm2tempo(60))
"""


@pytest.mark.parametrize("first", ["midi2score.writers.musicxml.document", "music21.instrument"])
def test_what_is_not_loaded_still_works_when_it_is_wanted(first):
    command = [sys.executable, "-c", SCRIPT.format(first=first)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["3.0", "1000000"], done.stderr
