"""Apply the corrections of syllables, chord symbols and section marks."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

import numpy as np

from midi2score.arranging.verses import with_verse_numbers
from midi2score.corrections.checking import ids_of, locate
from midi2score.marks.chords import names
from midi2score.midi.chords import named_chord
from midi2score.model.corrections import by_row
from midi2score.model.rhythm import bar_at
from midi2score.model.transcription import (
    ChordSymbol,
    Harmony,
    Label,
    Lyric,
    Syllabic,
    Transcription,
    WrittenPart,
)

Texts = Mapping[int, Mapping[int, str]]
Arranged = tuple[Transcription, tuple[str, ...]]  # with its warnings

_VERSE_NUMBER = re.compile(r"^(\d+\. )?")  # as arranging puts it before a first syllable
HELD = "_"  # in place of a syllable: the one before goes on

# By whether a word goes on from the syllable before, and to the one after.
_SYLLABIC: Mapping[tuple[bool, bool], Syllabic] = {
    (False, False): "single",
    (False, True): "begin",
    (True, True): "middle",
    (True, False): "end",
}


def with_chords(music: Transcription, chords: Texts) -> Transcription:
    """Before the music is arranged, since they are transposed with it."""
    symbols: dict[int, Harmony | None] = dict(music.chords)
    for tick, text in _placed(music, chords):
        symbols[tick] = harmony_of(text)
    own = tuple(ChordSymbol(at, one) for at in sorted(symbols) if (one := symbols[at]))
    return replace(music, chords=own)


def arranged_with_text(
    arrange: Callable[[Transcription], Arranged],
    music: Transcription,
    lyrics: Texts,
    sections: Texts,
) -> Arranged:
    """These are set on the printed score, since arranging copies, moves and adds such text.

    If it folds away notes that have syllables, it gets the first verse beforehand too, to stack it.
    """
    score, warnings = arrange(music)
    if score.repeats and len(locate(score, [*lyrics])) < len(locate(music, [*lyrics])):
        first = {note: {0: texts[0]} for note, texts in lyrics.items() if 0 in texts}
        score, warnings = arrange(_with_lyrics(music, first))
    marks = dict(score.rehearsal_marks)
    for tick, text in _placed(score, sections):
        marks[score.bars[int(bar_at(score.bars, np.array(tick)))].start] = text
    own = tuple(Label(*mark) for mark in sorted(marks.items()) if mark[1])
    return with_verse_numbers(_with_lyrics(replace(score, rehearsal_marks=own), lyrics)), warnings


def _with_lyrics(music: Transcription, lyrics: Texts) -> Transcription:
    parts = []
    for part in music.parts:
        for verse, texts in sorted(_by_verse(part, lyrics).items()):
            part = _with_verse(part, verse, texts)
        parts.append(part)
    return replace(music, parts=tuple(parts))


def _placed(music: Transcription, texts: Texts) -> Iterator[tuple[int, str]]:
    """Each text whose note is written, at its tick."""
    for note, found in locate(music, [*texts]).items():
        for offset, text in texts[note].items():
            if 0 <= found.onset + offset < music.bars[-1].end:
                yield found.onset + offset, text


def harmony_of(text: str) -> Harmony | None:
    if not (chord := named_chord(0, text)):
        return None
    _, root, suffix, bass = chord
    return names.NO_CHORD if root is None else names.harmony(root, suffix, bass)


def as_typed(lyric: Lyric) -> str:
    """A hyphen at its end says that the word goes on."""
    return _VERSE_NUMBER.sub("", lyric.text) + "-" * _goes_on(lyric)


def _by_verse(part: WrittenPart, lyrics: Texts) -> dict[int, dict[int, str]]:
    verses: dict[int, dict[int, str]] = {}
    for row, texts in by_row(lyrics, ids_of(part)).items():
        for verse, text in texts.items():
            if not part.notes.grace[row]:
                verses.setdefault(verse, {})[row] = text
    return verses


def _with_verse(part: WrittenPart, verse: int, texts: Mapping[int, str]) -> WrittenPart:
    """A syllable replaces any that its chord has, and may change how the next joins it."""
    onset, voice = part.notes.onset.tolist(), part.notes.voice_number.tolist()
    old = {(onset[one.row], voice[one.row]): one for one in part.lyrics if one.verse == verse}
    new = {(onset[row], voice[row]): row for row in texts}
    lyrics: list[Lyric] = []
    follows_a_change = False
    for chord in sorted(old.keys() | new.keys()):
        lyric, row = old.get(chord), new.get(chord)
        before = lyrics[-1] if lyrics else None
        if row is not None and texts[row] in ("", HELD):
            if texts[row] and before and voice[before.row] == voice[row]:
                lyrics[-1] = before._replace(last=row)
            follows_a_change = True
            continue
        if row is not None:
            goes_on = len(texts[row]) > 1 and texts[row].endswith("-")
            text = texts[row][:-1] if goes_on else texts[row]
            text = (_VERSE_NUMBER.findall(lyric.text)[0] if lyric else "") + text
            lyric = Lyric(row, text, _SYLLABIC[False, goes_on], verse, lyric and lyric.last)
            if before and before.last is not None and onset[before.last] >= onset[row]:
                lyrics[-1] = before._replace(last=None)
        assert lyric
        if row is not None or follows_a_change:
            lyric = lyric._replace(syllabic=_SYLLABIC[_goes_on(before), _goes_on(lyric)])
        lyrics.append(lyric)
        follows_a_change = row is not None
    if follows_a_change and lyrics and _goes_on(last := lyrics[-1]):  # there is nothing to join
        lyrics[-1] = last._replace(syllabic=_SYLLABIC[last.syllabic == "middle", False])
    others = [lyric for lyric in part.lyrics if lyric.verse != verse]
    return replace(part, lyrics=tuple(sorted(others + lyrics, key=lambda one: one.verse)))


def _goes_on(lyric: Lyric | None) -> bool:
    return lyric is not None and lyric.syllabic in ("begin", "middle")
