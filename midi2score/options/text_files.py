"""Read the small text files that options name, as any editor or system saves them."""

import codecs
import os
import re
import unicodedata

LARGEST = 8_000_000  # bytes: about 300,000 beats


def read(path: str | os.PathLike[str]) -> bytes:
    """The file, or enough of it to show that it is too long."""
    try:
        with open(path, "rb") as file:
            return file.read(LARGEST + 1)
    except OSError as error:
        raise ValueError(f"cannot be read ({error.strerror})") from None


def lines_of(data: bytes, *, normalised: bool = True) -> list[str]:
    """The lines of UTF-8 or UTF-16. Of any other code page, only what all agree on is kept."""
    if len(data) > LARGEST:
        raise ValueError(f"is over the limit of {LARGEST // 1_000_000} MB")
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8-sig"
    text = data.decode(encoding, "replace")
    if "\0" in text or text.startswith(("<?xml", "{\\rtf")):
        raise ValueError("is not plain text; save or export it as .txt")
    text = unicodedata.normalize("NFKC", text) if normalised else text
    return re.split(r"\r\n|\r|\n", text.removesuffix("\x1a"))
