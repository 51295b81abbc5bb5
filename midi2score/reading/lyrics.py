"""Syllables, and where words end, from lyric events or the text events of a karaoke file.

Files mark words in one of two ways: a space or line mark between words (`Twin`, `kle `), or a
hyphen inside them (`Twin-`, `kle`). With neither, each event is a word.
"""

import re
from collections import defaultdict

from midi2score.model.performance import Syllable
from midi2score.reading.text import Text
from midi2score.reading.timing import Timing

LONGEST_SYLLABLE = 60  # characters
SPACED_SHARE = 0.2  # of events that have a space at an edge, where spaces divide the words
FEWEST_SUNG = 8  # short text events at different times, to be lyrics in a file not tagged karaoke

_BREAKS = " \t\r\n/\\\u3000"
_NOT_SUNG = re.compile(r"\s*(?:@|%|\{[@#].*\}?|\[[^\]]*\]\s*$)")  # tags, chords and section names
_CLAUSE_END = tuple(",.;:!?")
_UNSPACED_SCRIPT = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff]")


def syllables(texts: list[Text], timing: Timing) -> tuple[Syllable, ...]:
    found = [
        Syllable(timing.second(tick), text, ends_word, track)
        for track, events in _sung_tracks(texts).items()
        for tick, text, ends_word in _divide(events)
    ]
    return tuple(sorted(found, key=lambda syllable: syllable.seconds))


def _sung_tracks(texts: list[Text]) -> dict[int, list[Text]]:
    """The events that hold the words, by track. Where a file has both kinds, the fuller wins."""
    lyrics: dict[int, list[Text]] = defaultdict(list)
    plain: dict[int, list[Text]] = defaultdict(list)
    for text in texts:
        if text.kind in ("lyrics", "text") and not _NOT_SUNG.match(text.text):
            (lyrics if text.kind == "lyrics" else plain)[text.track].append(text)
    tagged = any(text.kind == "text" and text.text.startswith(("@K", "@T", "@L")) for text in texts)
    candidates = [_after_preamble(events) for events in plain.values()]
    karaoke = max((c for c in candidates if _is_karaoke(c, tagged)), key=len, default=[])
    if len(karaoke) > 2 * sum(map(len, lyrics.values())):
        return {karaoke[0].track: karaoke}
    return lyrics


def _after_preamble(events: list[Text]) -> list[Text]:
    """Without the remarks at tick 0: there, only the last text may be sung, if it is one word."""
    opening = [event for event in events if event.tick == 0]
    sung = [event for event in opening[-1:] if event.text[:1] in "/\\" or " " not in event.line]
    return sung + events[len(opening) :]


def _is_karaoke(events: list[Text], tagged: bool) -> bool:
    times = len({event.tick for event in events})
    if tagged:
        return times > 1
    return times >= FEWEST_SUNG and sum(e.text.startswith(("/", "\\")) for e in events) > 1


def _divide(events: list[Text]) -> list[tuple[int, str, bool]]:
    """Tick, text, and whether a word ends there."""
    raws = [event.text for event in events]
    sung = [raw for raw in raws if raw.strip(_BREAKS)]
    spaces = sum(raw != raw.strip(" ") for raw in sung) + raws.count(" ")
    spaced = spaces >= SPACED_SHARE * len(sung)
    result = []
    for event, following in zip(events, [*raws[1:], " "], strict=True):
        text = " ".join(event.text.strip(_BREAKS).split())
        bare = text.strip("-_ ")
        if not bare or len(bare) > LONGEST_SYLLABLE:
            continue
        if text.endswith("-") or (following.startswith("-") and following.strip("- ")):
            ends_word = False
        elif spaced and not _UNSPACED_SCRIPT.match(bare[-1]):
            divided = event.text[-1] in _BREAKS or following[:1] in _BREAKS
            ends_word = divided or bare.endswith(_CLAUSE_END)
        else:
            ends_word = True
        result.append((event.tick, bare, ends_word))
    return result
