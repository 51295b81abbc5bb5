"""Tell a file that we wrote, and that nobody has changed, from any other.

Such a file carries a *seal*: one line, in a place that its format keeps for comments, with a
checksum of all the rest. So the knowledge travels with the file when it is moved or copied. Any
edit breaks the checksum, and most editors drop the line.

    midi2score-seal role=page2 from=kar sum=<the first 128 bits of a SHA-256, in hexadecimal>
"""

import hashlib
import os
import re
import zlib
from pathlib import Path
from typing import NamedTuple

_LINE = re.compile(rb"midi2score-seal role=([a-z0-9-]{1,30}) from=([a-z]{1,4}) sum=([0-9a-f]{32})")
_DIGITS = 32
_REACH = 1024  # bytes from either end of a file, within which its seal stands
_PNG, _PNG_KEYWORD = b"\x89PNG", b"tEXtComment\0"
_PNG_END = 12  # bytes in the closing chunk


class Seal(NamedTuple):
    role: str  # such as "score", "page2" or "part"
    origin: str  # the input's suffix, which tells the score of a.kar from that of a.mid
    intact: bool


def sealed(data: bytes, format: str, role: str, origin: str = "mid") -> bytes:
    r"""The file with its seal.

    >>> sealed(b"{ c' }\n", "ly", "score").decode().splitlines()[1]  # doctest: +ELLIPSIS
    '% midi2score-seal role=score from=mid sum=...'
    """
    line = f"midi2score-seal role={role} from={origin} sum=".encode()
    before, opening, closing, after = _around(data, format, len(line) + _DIGITS)
    checksum = _checksum(before, opening, line, closing, after)
    crc = zlib.crc32(_PNG_KEYWORD + line + checksum).to_bytes(4) if format == "png" else b""
    return b"".join((before, opening, line, checksum, crc, closing, after))


def seal_of(data: bytes) -> Seal | None:
    """The seal in a file's contents. A title may quote one, so an intact seal comes first."""
    seals, view, crc = [], memoryview(data), 4 * data.startswith(_PNG)
    for found in (*_LINE.finditer(data, 0, _REACH), *_LINE.finditer(data, len(data) - _REACH)):
        checksum = _checksum(view[: found.start(3)], view[found.end(3) + crc :])
        seals.append(Seal(found[1].decode(), found[2].decode(), checksum == found[3]))
    return max(seals, key=lambda seal: seal.intact, default=None)


def read_seal(path: Path) -> Seal | None:
    """None also for what is not a file, or cannot be read. An unsealed file is not read whole."""
    if not os.path.isfile(path):
        return None
    try:
        with open(path, "rb") as file:
            ends = file.read(_REACH)
            file.seek(max(os.fstat(file.fileno()).st_size - _REACH, 0))
            if not _LINE.search(ends + file.read(_REACH)):
                return None
            file.seek(0)
            return seal_of(file.read())
    except OSError:
        return None


def _around(data: bytes, format: str, length: int) -> tuple[memoryview, bytes, bytes, memoryview]:
    """For a comment of that length: the data before it, its opening and closing, and the rest."""
    view = memoryview(data)  # a score may take hundreds of megabytes
    if format == "mxl":  # the archive's comment, whose length is the last field of a zip file
        return view[:-2], length.to_bytes(2, "little"), b"", view[:0]
    if format == "png":
        size = len(_PNG_KEYWORD) - len(b"tEXt") + length
        place, opening, closing = -_PNG_END, size.to_bytes(4) + _PNG_KEYWORD, b""
    elif format == "pdf":  # after all that the cross-references point at
        place, opening, closing = data.rindex(b"startxref"), b"% ", b"\n"
    elif format == "svg":
        place, opening, closing = data.rindex(b"</svg>"), b"<!-- ", b" -->\n"
    elif format in ("musicxml", "xml"):
        place, opening, closing = data.index(b"<score-partwise"), b"<!-- ", b" -->\n"
    else:
        place, opening, closing = len(data), {"ly": b"% ", "scl": b"! "}[format], b"\n"
    return view[:place], opening, closing, view[place:]


def _checksum(*pieces: bytes | memoryview) -> bytes:
    digest = hashlib.sha256()
    for piece in pieces:
        digest.update(piece)
    return digest.hexdigest()[:_DIGITS].encode()
