"""Find and read the pieces of a corpus."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from midi2score.errors import InputError
from midi2score.musicxml import SUFFIXES
from midi2score.spelling.comparison.musicxml import read_musicxml
from midi2score.spelling.comparison.opnd import read_opnd
from midi2score.spelling.comparison.piece import Piece

READERS: dict[str, Callable[[Path], Piece]] = {
    ".opnd-m": read_opnd,
    **dict.fromkeys(SUFFIXES, read_musicxml),
}


def find_pieces(corpus: Path) -> list[Path]:
    """The file itself, or the scores at any depth in a folder. Hidden files are left out."""
    if not corpus.exists():
        raise InputError(f"{corpus}: no such file or folder")
    paths = sorted(corpus.rglob("[!.]*")) if corpus.is_dir() else [corpus]
    found = [path for path in paths if path.suffix.lower() in READERS and path.is_file()]
    if not found:
        raise InputError(f"{corpus}: no score here; a corpus is of {', '.join(READERS)} files")
    return found


def read_pieces(corpus: Path, paths: Iterable[Path]) -> tuple[list[Piece], list[str]]:
    """The pieces, named by their paths in the corpus, and a line for each file left out."""
    pieces, faults = [], []
    for path in paths:
        try:
            piece = READERS[path.suffix.lower()](path)
        except (InputError, OSError) as error:
            faults.append(f"{path}: {getattr(error, 'strerror', None) or error}")
        else:
            name = path.name if path == corpus else path.relative_to(corpus).as_posix()
            pieces.append(replace(piece, name=name))
    if not pieces:
        raise InputError(faults[0] if len(faults) == 1 else f"no file can be read; {faults[0]}")
    return pieces, faults
