"""Keep what was read from a data folder, since a full reading takes minutes.

The cache is in `$MIDI2SCORE_CACHE`, or else in `midi2score` under the user's cache folder. An entry
holds while the folder's files keep their names and sizes, and their reader keeps its version. It
does not depend on where the folder or the code lies. Entries can be deleted at any time.
"""

import hashlib
import os
import tempfile
import zipfile
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from midi2score.errors import InputError

Tables = dict[str, np.ndarray]  # one piece; each table has the same dtype in every piece


def cache_folder() -> Path:
    if folder := os.environ.get("MIDI2SCORE_CACHE"):
        return Path(folder)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "midi2score")


def read_all(paths: Sequence[Path], read: Callable[[Path], Tables], version: str) -> list[Tables]:
    """The tables of each file. Change `version` whenever `read` comes to give something else."""
    listing = [(path.name, path.stat().st_size) for path in paths]
    digest = hashlib.sha256(repr(listing).encode()).hexdigest()[:16]
    entry = cache_folder() / f"{paths[0].parent.name}-{version}-{digest}.npz"
    try:
        return _load(entry)
    except (OSError, EOFError, ValueError, zipfile.BadZipFile):  # absent or damaged
        pieces = [_read(path, read) for path in paths]
    _save(entry, pieces)
    return pieces


def _read(path: Path, read: Callable[[Path], Tables]) -> Tables:
    try:
        return read(path)
    except InputError as error:
        raise SystemExit(f"{path}: {error}") from error


def _load(entry: Path) -> list[Tables]:
    with np.load(entry) as stored:
        names = [name for name in stored.files if not name.endswith(".ends")]
        columns = [np.split(stored[name], stored[f"{name}.ends"][:-1]) for name in names]
    return [dict(zip(names, tables, strict=True)) for tables in zip(*columns, strict=True)]


def _save(entry: Path, pieces: list[Tables]) -> None:
    arrays = {}
    for name in pieces[0]:
        arrays[name] = np.concatenate([piece[name] for piece in pieces])
        arrays[f"{name}.ends"] = np.cumsum([len(piece[name]) for piece in pieces])
    entry.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=entry.parent) as folder:
        partial = Path(folder, entry.name)
        np.savez(partial, **arrays)
        partial.replace(entry)
