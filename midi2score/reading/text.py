"""Decode a file's text, and find its title, names, markers and lyrics."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from midi2score.model.performance import Marker, Syllable
from midi2score.reading.events import Text

CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
NO_TITLE = re.compile(
    r"(untitled|unnamed|(tempo|conductor|control|master|system)( ?track)?|track|seq(uence)?"
    r"|soft karaoke|words|midi.*|new song|piano)?[\s\d_-]*",
    re.IGNORECASE,
)
COMPOSER = re.compile(r"(?:composer|composed by|music by|by)\b[:\s]+(.+)", re.IGNORECASE)


@dataclass
class Words:
    names: dict[int, str] = field(default_factory=dict)  # by track
    title: str = ""
    composer: str = ""
    copyright: str = ""
    markers: list[Marker] = field(default_factory=list)
    syllables: list[Syllable] = field(default_factory=list)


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


def _clean(text: str) -> str:
    return " ".join(CONTROLS.sub(" ", text).split())


def find_words(
    texts: Sequence[Text], encoding: str | None, sounding: set[int], seconds: Callable[[int], float]
) -> Words:
    """`sounding` holds the tracks that have notes."""
    encoding = encoding or detect_encoding([text.data for text in texts])
    decoded = sorted(
        ((text, text.data.decode(encoding, "replace")) for text in texts), key=lambda x: x[0].tick
    )
    words, tags, karaoke = Words(), [], False
    for text, raw in decoded:
        line = _clean(raw)
        if text.kind == "track_name" and line:
            words.names.setdefault(text.track, line)
        elif text.kind == "copyright":
            words.copyright = words.copyright or line
        elif text.kind == "marker" and line:
            words.markers.append(Marker(seconds(text.tick), line))
        elif text.kind == "text" and line[:2] in ("@T", "@K", "@L"):
            karaoke = True
            tags += [line[2:].strip()] * (line[1] == "T")
        elif text.kind == "text" and not text.tick and (credit := COMPOSER.fullmatch(line)):
            words.composer = words.composer or credit[1]
    if 0 not in sounding or len(sounding) == 1:  # the first track's name is then the sequence's
        name = words.names.get(0, "")
        if not NO_TITLE.fullmatch(name):
            words.title = words.names.pop(0)
    words.title = tags[0] if tags else words.title
    words.composer = tags[1] if len(tags) > 1 else words.composer

    sung = [pair for pair in decoded if pair[0].kind == "lyrics" and _clean(pair[1])]
    if sung:
        sung = [pair for pair in decoded if pair[0].kind == "lyrics"]
    elif karaoke:
        sung = [pair for pair in decoded if pair[0].kind == "text" and not pair[1].startswith("@")]
        busiest = Counter(text.track for text, _ in sung).most_common(1)
        sung = [pair for pair in sung if pair[0].track == busiest[0][0]]
    for track in sorted({text.track for text, _ in sung}):
        line_up = [(seconds(text.tick), raw) for text, raw in sung if text.track == track]
        words.syllables += _syllables(line_up, track)
    words.syllables.sort(key=lambda syllable: syllable.seconds)
    return words


def _syllables(pieces: Sequence[tuple[float, str]], track: int) -> list[Syllable]:
    """Words end at spaces and line marks; where a track has none, they go on only after hyphens."""
    texts = [re.sub(r"^[/\\]+|[/\\]+$|[\r\n]", " ", raw) for _, raw in pieces]
    spaced = sum(text != text.strip() for text in texts) > len(texts) / 5
    found = []
    for (seconds, _), text, following in zip(pieces, texts, [*texts[1:], " "], strict=True):
        core = _clean(text)
        ends = not spaced or text[-1:].isspace() or following[:1].isspace()
        if core.strip("-_"):
            found.append(Syllable(seconds, core.strip("-"), ends and core[-1] != "-", track))
    return found
