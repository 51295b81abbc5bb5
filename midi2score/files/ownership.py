"""Whose a file is. Only what we wrote, and nobody has changed, is ours to replace or delete."""

import contextlib
import itertools
import os
import re
from pathlib import Path

from midi2score.files import names
from midi2score.files.seals import read_seal, seal_of

_MIDI_HEADER = b"MThd\0\0\0"
_CORRECTIONS = re.compile(rb"(?im)^[\s\x80-\xff]*midi2score\s+corrections,?\s+version")
_REACH = 4096  # bytes in which a header is sought: RIFF and MacBinary put theirs first


def is_corrections(path: Path) -> bool:
    """Whether it has the heading of a corrections file, in UTF-8 or UTF-16."""
    return os.path.isfile(path) and bool(_CORRECTIONS.search(_opening(path).replace(b"\0", b"")))


def _opening(path: Path) -> bytes:
    with contextlib.suppress(OSError), open(path, "rb") as file:
        return file.read(_REACH)
    return b""


def is_midi(path: Path) -> bool:
    """Whether the name is a MIDI file's, or a file of that name holds one."""
    if any(Path(name).suffix.lower() in names.MIDI_SUFFIXES for name in (path, path.resolve())):
        return True
    return os.path.isfile(path) and _MIDI_HEADER in _opening(path)


def is_ours(path: Path, role: str) -> bool:
    """Whether we wrote the file for that role, and it is still as we wrote it."""
    seal = read_seal(path)
    return seal is not None and seal.intact and seal.role == role


def is_in_the_way(path: Path, data: bytes) -> bool:
    """Whether writing the data there would lose somebody's work."""
    if not os.path.exists(path):
        return False
    if (seal := seal_of(data)) and is_ours(path, seal.role):
        return False
    with contextlib.suppress(OSError):
        return path.stat().st_size != len(data) or path.read_bytes() != data
    return True


def move_aside(path: Path) -> Path:
    """Give the file, or the link, the first backup name that is free, and return that."""
    for backup in names.backup_paths(path):
        with contextlib.suppress(FileExistsError):
            backup.touch(exist_ok=False)  # so that no other run takes the same name
            break
    try:
        path.replace(backup)
    except BaseException:
        if os.path.lexists(path):  # else the move was made, and the backup is all there is
            backup.unlink()
        raise
    return backup


def moved_aside(path: Path, backup: Path) -> str:
    """The warning that a backup was made."""
    return f"{path} may hold work of yours, so it is kept as {backup.name}"


def page_role(role: str, number: int) -> str:
    """
    >>> page_role("score", 1), page_role("part", 2)
    ('score', 'part-page2')
    """
    return role if number == 1 else f"{role}-page{number}"


def remove_later_pages(first: Path, role: str, count: int) -> None:
    """Remove our pages past `count`, which an earlier, longer score has left."""
    for number in itertools.count(count + 1):
        page = names.page_path(first, number)
        if not os.path.lexists(page):
            return
        if is_ours(page, page_role(role, number)):
            with contextlib.suppress(OSError):
                page.unlink()
