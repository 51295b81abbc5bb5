"""The verses under a staff. Each syllable has its own duration, and so can be in any voice."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise

from music21 import note

from midi2score.writers.factory.notes import Extender
from midi2score.writers.lilypond.walk import StaffBar, Timed
from midi2score.writers.lilypond.words import duration, quoted

_Text = tuple[str, str]  # of a syllable: what comes before its duration, and after

_BLANK = '""', ""


def lyrics_lines(bars: Sequence[StaffBar]) -> Iterator[tuple[int, list[str]]]:
    """For each verse, the voice that sings most of it, and its bars."""
    verses: dict[int, list[dict[int, _Text]]] = defaultdict(lambda: [{} for _ in bars])
    singers: dict[int, Counter[int]] = defaultdict(Counter)
    ended: dict[int, list[int]] = {}  # by voice, the verses whose extenders its last note ended
    for index, bar in enumerate(bars):
        for voice, notes in reversed(bar.voices.items()):
            for timed in notes:
                # LilyPond carries an extender on to the next syllable.
                if timed.note.isRest:
                    continue
                for verse in ended.get(voice, ()):
                    verses[verse][index].setdefault(timed.start, _BLANK)
                ended[voice] = _extenders(timed, "stop")
                for lyric in timed.note.lyrics:
                    extended = lyric.number in _extenders(timed, "start")
                    verses[lyric.number][index][timed.start] = _syllable(lyric, extended)
                    singers[lyric.number][voice] += 1
    for verse, sung in sorted(verses.items()):
        texts = [_bar(own, bar.length) for own, bar in zip(sung, bars, strict=True)]
        yield singers[verse].most_common(1)[0][0], texts


def _extenders(timed: Timed, end: str) -> list[int]:
    """The verses whose extenders start, or stop, at a note."""
    return [line.verse for line, role in timed.links if role == end and isinstance(line, Extender)]


def _syllable(lyric: note.Lyric, extended: bool) -> _Text:
    number = re.match(r"\d{1,2}\. (?=.)", lyric.text)
    text = quoted(lyric.text[number.end() :] if number else lyric.text)
    if "~" in text:  # which would be printed as an elision
        text = rf"\markup {{ {text} }}"
    if number:
        text = rf"\set stanza = {quoted(number[0].strip())} {text}"
    return text, " --" if lyric.syllabic in ("begin", "middle") else " __" * extended


def _bar(syllables: dict[int, _Text], length: int) -> str:
    ticks = sorted({0, length, *syllables}) if syllables else []
    return " ".join(
        duration(b - a).join(syllables.get(a, (r"\skip ", ""))) for a, b in pairwise(ticks)
    )
