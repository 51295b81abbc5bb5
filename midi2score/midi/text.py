"""Find a file's title, names, markers and lyrics."""

import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from midi2score.midi.encoding import clean, decode
from midi2score.midi.events import Text
from midi2score.midi.syllables import syllables
from midi2score.model.performance import Marker, Syllable

NO_TITLE = re.compile(
    r"(untitled|unnamed|(tempo|conductor|control|master|system)( ?track)?|track|seq(uence)?"
    r"|soft karaoke|words|midi.*|new song|piano)?[\s\d_-]*",
    re.IGNORECASE,
)
COMPOSER = re.compile(
    r"(?:(?:composer|(?:composed |(?:words and )?music )?by)\b[:\s]|music\s*:)\s*(.+)",
    re.IGNORECASE,
)
COPYRIGHT = re.compile(r"(©|\(c\)|copyright)\s*(©|\(c\))?\s*\d{4}", re.IGNORECASE)
LEAST_KARAOKE_LINES = 4


@dataclass
class Words:
    names: dict[int, str] = field(default_factory=dict)  # by track
    title: str = ""
    composer: str = ""
    copyright: str = ""
    markers: list[Marker] = field(default_factory=list)
    syllables: list[Syllable] = field(default_factory=list)


def find_words(
    texts: Sequence[Text], encoding: str | None, sounding: set[int], seconds: Callable[[int], float]
) -> Words:
    """`sounding` holds the tracks that have notes."""
    read = decode([text.data for text in texts], encoding)
    decoded = sorted(zip(texts, read, strict=True), key=lambda pair: pair[0].tick)
    words, tags, karaoke = Words(), [], False
    for text, raw in decoded:
        line = clean(raw)
        credit = COMPOSER.fullmatch(line) if not text.tick or text.kind == "marker" else None
        if text.kind == "track_name" and line:
            words.names.setdefault(text.track, line)
        elif text.kind == "copyright" or (text.kind == "text" and COPYRIGHT.match(line)):
            words.copyright = words.copyright or line
        elif credit and text.kind in ("text", "marker"):
            words.composer = words.composer or credit[1]
        elif text.kind == "marker" and line:
            words.markers.append(Marker(seconds(text.tick), line))
        elif text.kind == "text" and line[:2] in ("@T", "@K", "@L"):
            karaoke = True
            tags += [line[2:].strip()] * (line[1] == "T")
    if 0 not in sounding or len(sounding) == 1:  # the first track's name is then the sequence's
        name = words.names.get(0, "")
        if not NO_TITLE.fullmatch(name):
            words.title = words.names.pop(0)
    words.title = tags[0] if tags else words.title
    if len(tags) > 1:
        credits = [credit[1] for tag in tags[1:] if (credit := COMPOSER.fullmatch(tag))]
        words.composer = credits[0] if credits else tags[1]
    for track, sung in _sung(decoded, karaoke).items():
        words.syllables += syllables([(seconds(tick), raw) for tick, raw in sung], track)
    words.syllables.sort(key=lambda syllable: syllable.seconds)
    return words


def _sung(decoded: Sequence[tuple[Text, str]], karaoke: bool) -> dict[int, list[tuple[int, str]]]:
    """The lyric events of each track, or a karaoke file's text events if they say far more."""
    lyrics: dict[int, list[tuple[int, str]]] = defaultdict(list)
    texts: dict[int, list[tuple[int, str]]] = defaultdict(list)
    for text, raw in decoded:
        if text.kind == "lyrics" and not raw.startswith(("{@", "{#")):  # tags, not words
            lyrics[text.track].append((text.tick, raw))
        elif text.kind == "text" and not raw.startswith("@"):
            texts[text.track].append((text.tick, raw))
    track, busiest = max(texts.items(), key=lambda item: len(item[1]), default=(0, []))
    # Many karaoke files lack the tags, but still mark the start of each line.
    karaoke |= sum(raw.startswith(("/", "\\")) for _, raw in busiest) >= LEAST_KARAOKE_LINES
    said = sum(bool(clean(raw)) for sung in lyrics.values() for _, raw in sung)
    return {track: busiest} if karaoke and len(busiest) > 2 * said else dict(sorted(lyrics.items()))
