"""The instruments of orchestral exports, beside those of their published scores."""

import re
import zipfile
from pathlib import Path

import pytest
from lxml import etree

from tests.parts.finding import parts

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "data" / "orchestra"
# All its tracks are in C, as they would also be at concert pitch with the usual instruments.
UNTOLD_KEYS = "orchestra-beethoven-op-21-3"


def published(path):
    """The sound and transposition of each staff."""
    with zipfile.ZipFile(path) as archive:
        name = next(name for name in archive.namelist() if not name.startswith(("META", "mime")))
        root = etree.fromstring(archive.read(name))
    for listed, part in zip(root.iter("score-part"), root.findall("part"), strict=True):
        semitones, octaves = (
            int(part.findtext(f".//{t}", "0")) for t in ("chromatic", "octave-change")
        )
        sound = listed.findtext(".//instrument-sound", "drum.group")
        yield from [(sound, semitones + 12 * octaves)] * int(part.findtext(".//staves", "1"))


def as_general_midi_tells(sound):
    sound = sound.replace("natural", "french").replace("viol.violone", "contrabass")
    return re.sub(r"\.(a|bflat|c|d)$", "", sound)


def test_each_part_has_the_instrument_of_the_published_score():
    if not (paths := sorted(FOLDER.glob("*.mid"))):
        pytest.skip("needs the orchestra set")
    for path in paths:
        staves = list(published(path.with_suffix(".mxl")))
        for part in parts(path):
            sound, semitones = staves[min(part.tracks) - 2]
            assert as_general_midi_tells(part.instrument.sound) == as_general_midi_tells(sound)
            assert part.instrument.semitones == semitones or path.stem == UNTOLD_KEYS
