"""From a file's bytes to legible text."""

import re
from collections.abc import Sequence

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def detect_encoding(samples: Sequence[bytes]) -> str:
    """One encoding for the whole file. Western text has its accents among plain letters."""
    data = b"\n".join(samples)
    if _decoded(data, "utf-8") is not None:
        return "utf-8"
    high = sum(byte > 127 for byte in data)
    if re.search("[\u3041-\u30ff]{2}|[\u3041-\u30ff]\n", _decoded(data, "cp932") or ""):
        return "cp932"
    if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", data))) > high:
        from charset_normalizer import from_bytes

        likely = ["cp932", "cp1251", "koi8_r", "gb18030", "big5", "cp949", "euc_jp", "cp1253"]
        if best := from_bytes(data, cp_isolation=likely).best():
            return best.encoding
    return "latin-1" if _decoded(data, "cp1252") is None else "cp1252"


def _decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def clean(text: str) -> str:
    """The text on one line, without control characters."""
    return " ".join(CONTROLS.sub(" ", text).split())
