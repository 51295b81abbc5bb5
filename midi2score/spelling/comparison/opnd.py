"""Read Meredith's .opnd-m files: a Lisp list of (onset "name" duration voice), in milliseconds."""

import codecs
import re
from functools import cache
from pathlib import Path

from midi2score.errors import InputError
from midi2score.spelling.comparison.piece import Piece, first_word, pitch_and_place

_TIME = r"(\d{1,12}(?:\.\d*)?)"
_NOTE = re.compile(
    rf'\(\s*{_TIME}\s+"([A-G](?:n|s+|f+)-?\d)"\s+{_TIME}(?:\s+(\d{{1,9}}))?\s*\)', re.IGNORECASE
)
# Meredith's file names run the composer, the edition and the work together.
_COMPOSERS = {
    ("bachbg", "bachrasmu"): "Bach",
    ("beetbh",): "Beethoven",
    ("corell",): "Corelli",
    ("handel",): "Handel",
    ("haydn",): "Haydn",
    ("mozart",): "Mozart",
    ("telema",): "Telemann",
    ("vivald",): "Vivaldi",
}


def read_opnd(path: Path) -> Piece:
    data = path.read_bytes()
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = re.sub(r";[^\r\n]*", "", data.decode("utf-16" if wide else "utf-8-sig", "replace"))
    rest = "".join(_NOTE.sub("", text).split())
    if rest != "()":
        found = f"; found {rest.lstrip('(')[:30]!r}" if rest.strip("()") else ""
        raise InputError(f'not a whole list of (onset "name" duration voice){found}')
    rows = [
        (float(onset) / 1000, float(duration) / 1000, int(voice or 0), *_note(name))
        for onset, name, duration, voice in _NOTE.findall(text)
    ]
    word = first_word(path)
    composer = next((full for s, full in _COMPOSERS.items() if word.lower().startswith(s)), word)
    return Piece.of(path.stem, composer, rows)


@cache
def _note(name: str) -> tuple[int, int]:
    """The MIDI number and the place on the line of fifths of a name such as Fs5."""
    signs = name[1:].lower()
    return pitch_and_place(name[0], signs.count("s") - signs.count("f"), int(signs.lstrip("nsf")))
