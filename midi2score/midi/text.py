"""Find a file's title, names, markers, chord names and lyrics."""

import re
from collections import defaultdict
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import NamedTuple

from midi2score.midi import markup
from midi2score.midi.chords import are_chords, named_chord, xf_chord
from midi2score.midi.encoding import clean, declared_encodings, decode
from midi2score.midi.events import Text
from midi2score.midi.syllables import Piece, syllables
from midi2score.midi.timeline import Timeline
from midi2score.model.performance import Marker, StatedChord, Syllable

NO_TITLE = re.compile(
    r"(untitled|unnamed|(tempo|conductor|control|master|system)( ?track)?|track|seq(uence)?"
    r"|soft karaoke|words|midi(file.*|[\W\d_].*)?|new song|piano)?[\s\d_-]*",
    re.IGNORECASE,
)
COMPOSER = re.compile(
    r"(?:(?:composer|(?:composed |(?:words and )?music )?by)\b[:\s]|music\s*:)\s*(.+)",
    re.IGNORECASE,
)
COPYRIGHT = re.compile(r"(©|\(c\)|copyright)\s*(©|\(c\))?\s*\d{4}", re.IGNORECASE)
LANGUAGE = re.compile(
    "english|french|german|italian|spanish|portuguese|dutch|japanese|chinese|korean", re.IGNORECASE
)
MARKED_CHORD = re.compile(r"\s*(?:%\s*(\S+)\s*$|\[([^\[\]]+)\]|[Cc]hord\s*:\s*(\S+)\s*$)")
LEAST_KARAOKE_LINES = 4

Place = tuple[int, int]  # track and channel


@dataclass
class Words:
    names: dict[int, str] = field(default_factory=dict)  # by track
    instruments: dict[Place, str] = field(default_factory=dict)
    title: str = ""
    composer: str = ""
    copyright: str = ""
    markers: list[Marker] = field(default_factory=list)
    chords: list[StatedChord] = field(default_factory=list)
    syllables: list[Syllable] = field(default_factory=list)


class _Said(NamedTuple):
    event: Text
    seconds: float
    raw: str


def find_words(
    texts: Sequence[Text], encoding: str | None, places: Set[Place], timeline: Timeline
) -> Words:
    """`places` holds the tracks and channels that have notes."""
    words = Words()
    texts = sorted(texts, key=lambda text: text.tick)
    timed = list(zip(texts, timeline.seconds([text.tick for text in texts]).tolist(), strict=True))
    xf = [xf_chord(at, text.data) for text, at in timed if text.kind == "sequencer_specific"]
    timed = [pair for pair in timed if pair[0].kind != "sequencer_specific"]
    texts = [text for text, _ in timed]
    read = decode([text.data for text in texts], encoding, declared_encodings(texts))
    said = [_Said(*pair, raw) for pair, raw in zip(timed, read, strict=True)]
    said, named = _without_chords(said)
    words.chords = [chord for chord in xf if chord] or named
    said = _without_preface(said, words)
    karaoke = _find_headings(said, {track for track, _ in places}, words)
    words.instruments = _instrument_names(said, places)
    information: dict[str, str] = {}
    for track, lines in _sung(said, karaoke, information).items():
        words.syllables += syllables(lines, track)
    words.syllables.sort(key=lambda syllable: syllable.seconds)
    words.title = clean(information.get("title", "")) or words.title
    words.composer = clean(information.get("composer", "")) or words.composer
    words.composer = words.composer or clean(information.get("artist", ""))
    return words


def _without_chords(said: list[_Said]) -> tuple[list[_Said], list[StatedChord]]:
    """Chord names are all that a track says in one kind of event, or are marked: %Am or [Am]."""
    kinds: dict[tuple[int, str], list[int]] = defaultdict(list)
    for index, (event, _, raw) in enumerate(said):
        if event.kind in ("text", "marker", "cue_marker", "lyrics") and raw.strip():
            kinds[event.track, event.kind].append(index)
    chords: list[StatedChord] = []
    for (_, kind), rows in kinds.items():
        bare, marked = {}, {}
        for row in rows:
            _, seconds, raw = said[row]
            if chord := named_chord(seconds, raw.strip(" \0\r\n")):
                bare[row] = chord, ""
            elif (mark := MARKED_CHORD.match(raw)) and (
                chord := named_chord(seconds, "".join(mark.groups("")))
            ):
                marked[row] = chord, raw[mark.end() :]
        for found, texts, sung in ((bare, len(rows), kind == "lyrics"), (marked, 0, False)):
            if are_chords([chord for chord, _ in found.values()], texts, sung=sung):
                for row, (chord, rest) in found.items():
                    chords.append(chord)
                    said[row] = said[row]._replace(raw=rest)
    once = {chord.seconds: chord for chord in reversed(chords)}
    return [one for one in said if one.raw], [once[seconds] for seconds in sorted(once)]


def _without_preface(said: list[_Said], words: Words) -> list[_Said]:
    """By RP-017, a first lyric event at tick 0 may hold a copyright notice or name the language."""
    first = next((one for one in said if one.event.kind == "lyrics"), None)
    if first is None or first.event.tick:
        return said
    if COPYRIGHT.match(line := clean(first.raw)):
        words.copyright = line
    elif not LANGUAGE.fullmatch(line):
        return said
    return [one for one in said if one is not first]


def _find_headings(said: Sequence[_Said], sounding: Set[int], words: Words) -> bool:
    """Fill in the names, credits and markers, and say whether the file has karaoke tags."""
    tags, karaoke = [], False
    for text, seconds, raw in said:
        if text.kind == "lyrics":
            continue
        line = clean(raw)
        credit = COMPOSER.fullmatch(line) if not text.tick or text.kind == "marker" else None
        if text.kind == "track_name" and line:
            words.names.setdefault(text.track, line)
        elif text.kind == "copyright" or (text.kind == "text" and COPYRIGHT.match(line)):
            words.copyright = words.copyright or line
        elif credit and text.kind in ("text", "marker"):
            words.composer = words.composer or credit[1]
        elif text.kind == "marker" and line:
            words.markers.append(Marker(seconds, line))
        elif text.kind == "text" and line[:2] in ("@T", "@K", "@L"):
            karaoke = True
            tags += [line[2:].strip()] * (line[1] == "T")
    if 0 not in sounding or len(sounding) == 1:  # the first track's name is then the sequence's
        channels = [s.event.channel for s in said if s.event[1:3] == (0, "track_name")]
        by_channel = len(set(channels)) > 1 and channels[0] is not None
        if not NO_TITLE.fullmatch(words.names.get(0, "")) and not by_channel:
            words.title = words.names.pop(0)
    words.title = tags[0] if tags else words.title
    if len(tags) > 1:
        credits = [credit[1] for tag in tags[1:] if (credit := COMPOSER.fullmatch(tag))]
        words.composer = credits[0] if credits else tags[1]
    return karaoke


def _instrument_names(said: Sequence[_Said], places: Set[Place]) -> dict[Place, str]:
    """A name belongs to the channel of its prefix, or else to a track that has one channel."""
    named: dict[tuple[int | None, int | None], str] = {}  # by track, channel or both
    sounding: dict[int, int] = defaultdict(int)
    for track, _ in places:
        sounding[track] += 1
    for text, _, raw in sorted(said, key=lambda one: one.event.kind != "instrument_name"):
        prefixed = text.channel is not None
        if text.kind == "instrument_name" or (text.kind == "track_name" and prefixed):
            own = text.track if text.track in sounding else None
            if sounding.get(text.track) == 1:
                named.setdefault((own, None), clean(raw))
            elif prefixed:
                named.setdefault((own, text.channel), clean(raw))
    found = {
        (track, channel): named.get((track, channel))
        or named.get((track, None))
        or named.get((None, channel))
        for track, channel in places
    }
    return {place: name for place, name in found.items() if name}


def _sung(
    said: Sequence[_Said], karaoke: bool, information: dict[str, str]
) -> dict[int, list[list[Piece]]]:
    """The lyric events of each track, or a karaoke file's text events if they say far more."""
    lyrics: dict[int, list[Piece]] = defaultdict(list)
    texts: dict[int, list[Piece]] = defaultdict(list)
    for text, seconds, raw in said:
        if text.kind == "lyrics":
            lyrics[text.track].append((seconds, markup.without_tags(raw, information)))
        elif text.kind == "text" and not raw.startswith("@"):
            texts[text.track].append((seconds, raw))
    track, busiest = max(texts.items(), key=lambda item: len(item[1]), default=(0, []))
    # Many karaoke files lack the tags, but still mark the start of each line.
    karaoke |= sum(raw.startswith(("/", "\\")) for _, raw in busiest) >= LEAST_KARAOKE_LINES
    count = sum(bool(clean(raw)) for sung in lyrics.values() for _, raw in sung)
    if karaoke and len(busiest) > 2 * count:
        return {track: [busiest]}
    xf = any(raw.startswith(markup.XF_HEADER) for _, _, raw in said)
    return {
        track: markup.readings(markup.without_xf_signs(pieces, xf))
        for track, pieces in sorted(lyrics.items())
    }
