"""From a file's bytes to legible text."""

import codecs
import re
from collections.abc import Sequence

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
LATIN = ("cp1252", "cp1250", "cp1254")
OTHERS = (
    *("cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"),
    *("cp1251", "koi8-r", "cp1253", "cp1255", "cp1256", "cp874"),
)
LONGEST_SAMPLE = 20_000  # bytes
LEAST_ACCENTS = 6  # fewer cannot tell one Latin code page from another

_KANA = re.compile("[\u3041-\u30ff]{2}|[\u3041-\u30ff]$", re.MULTILINE)
_WORD_OF_HIGH_BYTES = re.compile(rb"[\x80-\xff]{4,}")
_NOT_WESTERN = re.compile("[^\x00-\x7fÀ-ÿŒœŠšŽž©®™°ºª‘’“”„–—…«»¡¿´·€£§½¼¾\xa0]")


def decode(texts: Sequence[bytes], encoding: str | None) -> list[str]:
    """Unless `encoding` is named, texts that show theirs keep it, and the rest share one."""
    if encoding:
        return [text.decode(encoding, "replace") for text in texts]
    evident = [_evident(text) for text in texts]
    unknown = [text for text, read in zip(texts, evident, strict=True) if read is None]
    code_page = _code_page(b"\n".join(unknown)) if unknown else "utf-8"
    if code_page in OTHERS and len(unknown) > sum(not e.isascii() for e in evident if e):
        # A short syllable of such a text can be valid UTF-8 by chance.
        evident = [e if e and t.isascii() else None for t, e in zip(texts, evident, strict=True)]
    return [
        text.decode(code_page, "replace") if read is None else read
        for text, read in zip(texts, evident, strict=True)
    ]


def _evident(text: bytes) -> str | None:
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return text.decode("utf-16", "ignore")
    if b"\x1b$B" in text:
        return text.decode("iso2022_jp", "replace")
    try:
        # Programs cut a name to a fixed length, even in the middle of its last character.
        read = codecs.getincrementaldecoder("utf-8")().decode(text)
    except UnicodeError:
        return None
    return read if text.isascii() or not read.isascii() else None


def _code_page(sample: bytes) -> str:
    """Western text has a few usual accents among plain letters, and is by far the commonest."""
    high = sum(byte > 127 for byte in sample)
    if _KANA.search(_decoded(sample, "cp932")):
        return "cp932"
    western = _decoded(sample, "cp1252")
    latin = 2 * sum(map(len, _WORD_OF_HIGH_BYTES.findall(sample))) <= high
    plain = bool(western) and not _NOT_WESTERN.search(western)
    latin &= 3 * high < 2 * len(b"".join(sample.split())) or high < LEAST_ACCENTS
    if latin and plain and high < LEAST_ACCENTS:
        return "cp1252"
    import chardet

    likely = LATIN if latin and plain else LATIN + OTHERS
    found = chardet.detect(sample[:LONGEST_SAMPLE], include_encodings=likely, compat_names=False)
    return codecs.lookup(found["encoding"] or "latin-1").name


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def clean(text: str) -> str:
    """The text on one line, without control characters."""
    return " ".join(CONTROLS.sub(" ", text).split())
