"""Read Meredith's .opnd-m files: a Lisp list of (onset "name" duration voice), in milliseconds."""

import re
from functools import cache
from pathlib import Path

import numpy as np

from midi2score.errors import InputError
from midi2score.evaluation.piece import Piece
from midi2score.spelling.names import LETTERS

_TIME = r"(\d{1,12}(?:\.\d*)?)"
_NOTE = re.compile(
    rf'\(\s*{_TIME}\s+"([A-G](?:n|s+|f+)-?\d)"\s+{_TIME}(?:\s+(\d{{1,9}}))?\s*\)', re.IGNORECASE
)
# Meredith's file names run the composer and the work together.
_COMPOSERS = ("bach", "beethoven", "corelli", "handel", "haydn", "mozart", "telemann", "vivaldi")


def read_opnd(path: Path) -> Piece:
    try:
        text = path.read_text(encoding="utf-8-sig", errors="replace")
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from error
    rows = _NOTE.findall(text)
    rest = "".join(_NOTE.sub("", text).split())
    if rest != "()":
        found = f"; found {rest.lstrip('(')[:30]!r}" if rest.strip("()") else ""
        raise InputError(f'{path}: not a list of (onset "name" duration voice){found}')
    table = np.array([(float(t), *_note(n), float(d), int(v or 0)) for t, n, d, v in rows])
    onset, pitch, fifths, duration, voice = table.reshape(-1, 5).T
    order = np.lexsort((voice, duration, pitch, onset))
    pitch, fifths, voice = (column[order].astype(np.int64) for column in (pitch, fifths, voice))
    return Piece(
        path.stem, _composer(path), pitch, onset[order] / 1e3, duration[order] / 1e3, voice, fifths
    )


def _composer(path: Path) -> str:
    word = re.split(r"[-_ .]", path.stem)[0].lower()
    return next((name for name in _COMPOSERS if word[:4] == name[:4]), word).capitalize()


@cache
def _note(name: str) -> tuple[int, int]:
    """The MIDI number and the place on the line of fifths of a name such as Fs5."""
    natural = LETTERS.index(name[0].upper()) - 1
    signs = name[1:].lower()
    alteration = signs.count("s") - signs.count("f")
    octave = int(signs.lstrip("nsf"))
    return 12 * (octave + 1) + 7 * natural % 12 + alteration, natural + 7 * alteration
