"""From a file's bytes to legible text."""

import codecs
import re
from collections.abc import Sequence

from midi2score.midi.events import Text

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
LATIN = ("cp1252", "cp1250", "cp1254")
OTHERS = (
    *("cp932", "euc_jis_2004", "gb18030", "big5hkscs", "cp949"),
    *("cp1251", "koi8-r", "cp1253", "cp1255", "cp1256", "cp874"),
)
LONGEST_SAMPLE = 20_000  # bytes
LEAST_ACCENTS = 6  # fewer cannot tell one Latin code page from another

_TAG = re.compile(rb"\{@([\w-]+)\}")
_TAGS = {b"LATIN": "cp1252", b"JP": "cp932"}
_MARKS = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}
_KANA = re.compile("[\u3041-\u30ff]{2}|[\u3041-\u30ff]$", re.MULTILINE)
_WORD_OF_HIGH_BYTES = re.compile(rb"[\x80-\xff]{4,}")
# In DOS, these bytes are ü, é, ä, ç, ê, ë and ö. Windows has no letters there.
_DOS_ACCENT = re.compile(rb"(?<![\x80-\xff])[A-Za-z][\x81\x82\x84\x87-\x89\x94][a-z\xe1]")
_NOT_WESTERN = re.compile("[^\x00-\x7fÀ-ÿŒœŠšŽž©®™°ºª‘’“”„–—…«»¡¿´·€£§½¼¾\xa0]")


def declared_encodings(texts: Sequence[Text]) -> list[str | None]:
    """By RP-026, a tag or a byte-order mark sets the encoding of the lyrics that follow it.

    A tag holds for all tracks, and a mark for its own. `texts` are in order of time.
    """
    declared: list[str | None] = []
    tagged, marked = None, dict[int, str]()
    for _, track, kind, data, _ in texts:
        if kind == "lyrics" and (tag := _TAG.search(data)):
            tagged = _TAGS.get(tag[1].upper())
            marked.pop(track, None)
        elif kind == "lyrics" and data[:2] in _MARKS:
            marked[track] = _MARKS[data[:2]]
        wide = marked.get(track) if len(data) % 2 == 0 else None
        declared.append(wide or tagged if kind == "lyrics" else None)
    return declared


def decode(
    texts: Sequence[bytes], encoding: str | None, declared: Sequence[str | None]
) -> list[str]:
    """Unless `encoding` is named, texts that show theirs keep it, and the rest share one."""
    if encoding:
        return [text.decode(encoding, "replace") for text in texts]
    evident = [_declared(text, own) for text, own in zip(texts, declared, strict=True)]
    unknown = [text for text, read in zip(texts, evident, strict=True) if read is None]
    code_page = _code_page(b"\n".join(unknown)) if unknown else "utf-8"
    if code_page in OTHERS and len(unknown) > sum(not e.isascii() for e in evident if e):
        # A short syllable of such a text can be valid UTF-8 by chance.
        evident = [
            read if own or text.isascii() else None
            for text, read, own in zip(texts, evident, declared, strict=True)
        ]
    return [
        text.decode(code_page, "replace") if read is None else read
        for text, read in zip(texts, evident, strict=True)
    ]


def _declared(text: bytes, encoding: str | None) -> str | None:
    """Programs that write UTF-8 may still declare Latin, since RP-026 has no tag for it."""
    if encoding is None:
        return _evident(text)
    shown = _evident(text) if encoding == "cp1252" or text[:2] in _MARKS else None
    return text.decode(encoding, "replace") if shown is None else shown


def _evident(text: bytes) -> str | None:
    if text[:2] in _MARKS:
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
    if _DOS_ACCENT.search(sample) and 4 * high < len(sample) and _only_letters(sample, "cp850"):
        return "cp850"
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


def _only_letters(data: bytes, encoding: str) -> bool:
    return all(sign.isascii() or sign.isalpha() for sign in data.decode(encoding))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return ""


def clean(text: str) -> str:
    """The text on one line, without control characters."""
    return " ".join(CONTROLS.sub(" ", text).split())
