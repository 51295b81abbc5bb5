"""Reads and writes Scala scale files (.scl) of twelve notes, whose 1/1 is taken to be C.

Lines that begin with "!" are comments. The others are a description, the number of notes, and one
pitch each, ending with the octave: cents if it has a full stop, otherwise a ratio. Text may follow.
"""

import codecs
import math
import os
import re
from pathlib import Path

from midi2score.errors import InputError
from midi2score.files.seals import sealed
from midi2score.files.writing import write_file
from midi2score.temperament.catalogue import A, Temperament
from midi2score.temperament.judging import HEARD_SECONDS
from midi2score.temperament.result import Identification

LARGEST_BYTES = 2**20
OCTAVE_TOLERANCE = 0.5  # cents
WIDEST_SPREAD = 100  # cents between the sharpest and flattest key; beyond it names are ambiguous
# Any text may follow a pitch, but not what would make another number of it, as in 390,225 or 3/2/5.
CENTS = re.compile(r"[-+]?(?:\d++\.\d*+|\.\d++)(?![./]\d|[eE][-+]?\d)")
RATIO = re.compile(r"(\d{1,99})(?:\s*/\s*(\d{1,99})|(?!\s*/\s*\d|,\d|/\s*$))(?!\d|\.\d|/[-+]?\d)")


def read_scala(path: Path) -> Temperament:
    """The file's tuning, under the file's name."""
    lines = [
        (number, line.strip())
        for number, line in enumerate(re.split(r"\r\n|\r|\n", _text(path)), 1)
        if not line.lstrip().startswith("!")
    ]
    filled = [(number, line) for number, line in lines if line]
    if lines and not lines[0][1] and filled and re.match(r"\d+\s*(!|$)|12\s+notes", filled[0][1]):
        filled.insert(0, lines[0])  # the description is blank
    count = re.match(r"\d{1,9}\b", filled[1][1]) if len(filled) > 1 else None
    if not count:
        raise InputError(f"{path}: not a Scala file: no number of notes follows the description")
    if int(count[0]) != 12:
        raise InputError(f"{path}: the scale has {count[0]} notes, and a keyboard needs 12")
    pitches = [_pitch(line, f"{path}, line {number}") for number, line in filled[2:14]]
    if len(pitches) < 12:
        raise InputError(f"{path}: only {len(pitches)} of the 12 pitches are there")
    if abs(pitches[-1] - 1200) > OCTAVE_TOLERANCE:
        raise InputError(f"{path}: the last pitch must be the octave, 2/1")
    cents = [pitch - 100 * step for step, pitch in enumerate([0.0, *pitches[:-1]])]
    if not max(cents) - min(cents) < WIDEST_SPREAD:
        raise InputError(
            f"{path}: the pitches must rise by about a semitone each (cents need a full stop)"
        )
    return Temperament(path.name, tuple(cents))


def unheard(result: Identification) -> list[str]:
    """The pitch classes with too little evidence to tune a key by."""
    return [row.name for row in result.pitch_classes if row.seconds < HEARD_SECONDS]


def save_scala(result: Identification, target: str | os.PathLike[str]) -> None:
    """Write the measured tuning as a Scala file that starts on C.

    A pitch class that was not heard clearly is taken from the temperament named, or else from
    equal temperament, and its line says so.
    """
    write_file(target, scala_bytes(result))


def scala_bytes(result: Identification) -> bytes:
    stand_in = result.ranking[0].cents if result.temperament else (0.0,) * 12
    rows, gaps = result.pitch_classes, unheard(result)
    cents = [
        fill if row.cents is None or row.name in gaps else row.cents
        for row, fill in zip(rows, stand_in, strict=True)
    ]
    labels = [row.name + (" (not heard)" if row.name in gaps else "") for row in rows]
    middle_c = result.a4 * 2 ** ((cents[0] - 100 * A) / 1200)
    lines = [
        f"! 1/1 is C; tune MIDI note 60 to {middle_c:.3f} Hz",
        "!",
        f"Tuning measured by midi2score at A4 = {result.a4:.2f} Hz",
        " 12",
        "!",
        *(f" {100 * step + cents[step] - cents[0]:.3f} ! {labels[step]}" for step in range(1, 12)),
        f" 2/1 ! {labels[0]}",
    ]
    return sealed("".join(f"{line}\n" for line in lines).encode("ascii"), "scl", "tuning")


def _text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(LARGEST_BYTES)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from error
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", "replace")  # only the numbers matter


def _pitch(line: str, place: str) -> float:
    if cents := CENTS.match(line):
        return float(cents[0])
    if ratio := RATIO.match(line):
        upper, lower = int(ratio[1]), int(ratio[2] or 1)
        if upper and lower:
            return 1200 * (math.log2(upper) - math.log2(lower))
    raise InputError(f"{place}: {line[:30]!r} is neither cents (701.955) nor a ratio (3/2)")
