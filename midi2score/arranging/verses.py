"""Verses: stacked from a repeat's passes, numbered, and given to each voice of a choir."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count, groupby, takewhile

import numpy as np

from midi2score.arranging.repeats import Passes
from midi2score.marks.lyrics import SYLLABIC, as_sung, spoken
from midi2score.marks.melismas import with_melismas
from midi2score.marks.touch import struck_chords
from midi2score.marks.underlay import tune_of
from midi2score.model.columns import Ints
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Lyric, Transcription, WrittenPart
from midi2score.options import Options

SHORTEST_REFRAIN = 8  # syllables; a judgement
WITHIN_WORD = ("middle", "end")
# Judgements.
LEAST_SHARED = 0.8  # of a voice's syllables or notes, for it to sing another's words
LEAST_STACKED = 4  # syllables, for a line to be a verse with a number
NUMBERED = re.compile(r"\d{1,2}[.)]")
KANA = re.compile("[\u3041-\u30ff]+")


def stacked_verses(
    lyrics: Sequence[Lyric], bar: Ints, twin: Sequence[int], repeats: Sequence[Passes]
) -> Iterator[Lyric]:
    """The lyrics with their printed verses. For each row, `twin` is the one that is printed."""
    # By repeat, by the verse that they had, and by pass.
    lines: dict[tuple[int, int], dict[int, list[Lyric]]] = defaultdict(lambda: defaultdict(list))
    starts = [passes.start for passes in repeats]
    line: list[Lyric] = []
    for lyric in sorted(lyrics, key=lambda lyric: (lyric.verse, lyric.row)):
        at = int(bar[lyric.row])
        if (index := bisect_right(starts, at) - 1) >= 0 and at < repeats[index].stop:
            line = lines[index, lyric.verse][(at - starts[index]) // repeats[index].length]
        elif not (line and lyric.syllabic in WITHIN_WORD and lyric.verse == line[0].verse):
            line = []  # else a word that runs on out of the repeat stays on its line
            yield lyric
            continue
        line.append(lyric)
    numbers: dict[int, Iterator[int]] = defaultdict(count)
    for (index, _), passes in lines.items():
        fork = starts[index] + repeats[index].body
        bodies = [[s for s in own if bar[twin[s.row]] < fork] for own in passes.values()]
        refrain = _refrain(bodies, twin)
        first, *later = passes.values()
        top = next(numbers[index])
        yield from (lyric._replace(verse=top) for lyric in first)
        for own, body in zip(later, bodies[1:], strict=True):
            ending = own[len(body) :]
            if refrain and ending and bar[ending[0].row] >= repeats[index].stop:
                yield from (lyric._replace(verse=top) for lyric in ending)  # of the refrain's word
                ending = []
            if kept := body[: len(body) - refrain] + ending:
                verse = next(numbers[index])
                yield from (lyric._replace(verse=verse) for lyric in kept)


def _refrain(bodies: Sequence[Sequence[Lyric]], twin: Sequence[int]) -> int:
    """The syllables, in whole words, with which all the passes end alike; 0 if they are few."""
    ends = zip(*map(reversed, bodies), strict=False)
    alike = list(
        takewhile(lambda own: len({(twin[s.row], spoken(s.text)) for s in own}) == 1, ends)
    )
    if all(len(body) == len(alike) for body in bodies):
        return len(alike)
    while alike and alike[-1][0].syllabic in WITHIN_WORD:
        alike.pop()
    return len(alike) if len(alike) >= SHORTEST_REFRAIN else 0


def with_verse_numbers(music: Transcription) -> Transcription:
    return replace(music, parts=tuple(_numbered(part, music) for part in music.parts))


def _numbered(part: WrittenPart, music: Transcription) -> WrittenPart:
    """Lines that stand under each other are numbered where they begin, and again at each return."""
    lyrics = sorted(part.lyrics, key=lambda lyric: (lyric.verse, lyric.row))
    later = [lyric for lyric in lyrics if lyric.verse]
    if not later or part.own_words or any(NUMBERED.match(lyric.text) for lyric in lyrics):
        return part
    top = [lyric for lyric in lyrics if not lyric.verse]
    if all(KANA.fullmatch(own.text) for own in later) and not all(
        KANA.fullmatch(own.text) for own in top
    ):
        return part  # they spell the ideographs above
    returns = [repeat.body[0] for repeat in music.repeats]
    returns += [music.jump.target] if music.jump else []
    starts = [music.bars[bar].start for bar in sorted(returns)]

    def section(lyric: Lyric) -> int:
        return bisect_right(starts, part.notes.onset[lyric.row])

    lines = [list(own) for _, own in groupby(lyrics, lambda lyric: (lyric.verse, section(lyric)))]
    firsts = [
        next((lyric for lyric in line if lyric.syllabic not in WITHIN_WORD), line[0])
        for line in lines
        if len(line) >= LEAST_STACKED
    ]
    stacked = {section(first) for first in firsts if first.verse}
    numbered = {
        first: first._replace(text=f"{first.verse + 1}. {first.text}")
        for first in firsts
        if section(first) in stacked and first.syllabic not in WITHIN_WORD
    }
    return replace(part, lyrics=tuple(numbered.get(lyric, lyric) for lyric in lyrics))


def same_words(part: WrittenPart, other: WrittenPart) -> bool:
    """Whether nearly all its syllables come in the other part too, within a beat or two."""
    theirs: dict[tuple[int, str], list[int]] = defaultdict(list)
    for lyric in other.lyrics:
        theirs[lyric.verse, spoken(lyric.text)].append(int(other.notes.onset[lyric.row]))
    onsets = part.notes.onset.tolist()
    shared = sum(
        any(abs(at - onsets[own.row]) <= 2 * QUARTER for at in theirs[own.verse, spoken(own.text)])
        for own in part.lyrics
    )
    return shared >= LEAST_SHARED * len(part.lyrics)


def under_each_voice(parts: Sequence[WrittenPart], options: Options) -> list[WrittenPart]:
    """A choir's voice that has no words gets those of another, if it moves with them."""
    sung = [part for part in parts if part.lyrics]
    if not sung:
        return list(parts)
    model = max(sung, key=lambda part: (part.instrument.in_choir, len(part.lyrics)))
    return [
        _with_words_of(model, part, slurs=options.slurs)
        if part.instrument.in_choir and not part.lyrics
        else part
        for part in parts
    ]


def _with_words_of(model: WrittenPart, part: WrittenPart, *, slurs: bool) -> WrittenPart:
    """Each syllable goes to the first note that begins while the model sings it."""
    rows = tune_of(part.notes)
    onsets, lyrics = part.notes.onset[rows], []
    for _, verse in groupby(
        sorted(model.lyrics, key=lambda s: (s.verse, s.row)), lambda s: s.verse
    ):
        own = list(verse)
        starts = model.notes.onset[[lyric.row for lyric in own]]
        lasts = [lyric.last or lyric.row for lyric in own]
        ends = (model.notes.onset + model.notes.value)[lasts]
        places = onsets.searchsorted(starts)
        met = np.append(onsets, ends.max())[places] < np.minimum(
            ends, np.append(starts[1:], ends[-1])
        )
        begins = True
        for index in np.flatnonzero(met).tolist():
            lyric = own[index]
            ends_word = lyric.syllabic in ("single", "end") or not met[index + 1 : index + 2].any()
            syllabic = SYLLABIC[begins, ends_word]
            lyrics.append(Lyric(int(rows[places[index]]), lyric.text, syllabic, lyric.verse))
            begins = ends_word
    # Where the voice sounds, it must have a note for nearly every syllable.
    starts = model.notes.onset[[lyric.row for lyric in model.lyrics]]
    before = onsets.searchsorted(starts, "right") - 1
    sounding = (before >= 0) & ((onsets + part.notes.value[rows])[before] > starts)
    if not lyrics or len(lyrics) < LEAST_SHARED * sounding.sum() or part.played is None:
        return part
    if slurs:
        lyrics = list(with_melismas(lyrics, part.notes, struck_chords(part.notes, part.played)))
    return replace(as_sung(part, tuple(lyrics)), slurs=())
