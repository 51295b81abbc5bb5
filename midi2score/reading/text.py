"""The bytes of text events as legible strings."""

import codecs
import re
from typing import NamedTuple

from midi2score.errors import OptionError
from midi2score.reading.encodings import detect_encoding
from midi2score.reading.messages import RawText
from midi2score.reading.repairs import Repairs

# What XML forbids or a page cannot show. Line ends stay, for they divide lyrics.
_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufeff\ufffe\uffff]")
_UTF16_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)


class Text(NamedTuple):
    tick: int
    track: int
    kind: str  # mido's name for it
    text: str

    @property
    def line(self) -> str:
        """The text on one line, with single spaces."""
        return " ".join(self.text.split())


def decode_texts(texts: list[RawText], encoding: str | None, repairs: Repairs) -> list[Text]:
    """The texts in order of time. Without an encoding, each is UTF-8 or the file's other one."""
    if encoding is None:
        legacy = [raw.data for raw in texts if _unicode(raw.data) is None]
        # A syllable or two of a legacy encoding may be valid UTF-8 by chance.
        chance = [raw.data for raw in texts if not raw.data.isascii() and len(raw.data) <= 2]
        codec = detect_encoding(legacy) if legacy else "utf-8"
        doubted = set(chance) if len(legacy) > len(set(chance) - set(legacy)) else set()
        strings = [
            (raw.data not in doubted and _unicode(raw.data)) or raw.data.decode(codec, "replace")
            for raw in texts
        ]
    else:
        codec = encoding
        try:
            b"a".decode(codec, "replace")
            strings = [raw.data.decode(codec, "replace") for raw in texts]
        except (LookupError, ValueError) as error:
            raise OptionError(
                f"unknown text encoding {encoding!r}: try utf-8, cp1252 or shift_jis"
            ) from error
    if any("\ufffd" in string for string in strings):
        repairs.add(f"some text is not valid {codec}; name its encoding with --encoding")
    decoded = [
        Text(raw.tick, raw.track, raw.kind, _UNPRINTABLE.sub("", string))
        for raw, string in zip(texts, strings, strict=True)
    ]
    return sorted(decoded, key=lambda text: text.tick)


def _unicode(data: bytes) -> str | None:
    try:
        return data.decode("utf-16" if data.startswith(_UTF16_MARKS) else "utf-8")
    except UnicodeError:
        return None
