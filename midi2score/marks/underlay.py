"""Set typed verses under the tune, a syllable to a note."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from midi2score.marks.lyrics import SYLLABIC
from midi2score.model.columns import Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.summary import counted
from midi2score.model.transcription import Lyric, VoicedNotes
from midi2score.options.verses import TypedSyllable, Verse
from midi2score.parts.melody import tunefulness

# Judgements.
ALIKE = 0.9  # of the notes, for the tune to come again
SPARE_NOTES = 0.15  # of a verse, by which its count may be off and still find its place
CHORDAL = 1.3  # notes for each onset


def set_verses(
    verses: Sequence[Verse], parts: Sequence[PlayedPart], voiced: Sequence[VoicedNotes]
) -> tuple[list[tuple[Lyric, ...]], list[str]]:
    """The lyrics of each part, and a warning for each verse that does not fit the tune."""
    lyrics: list[tuple[Lyric, ...]] = [()] * len(parts)
    pitched = [index for index, part in enumerate(parts) if not part.instrument.drums]
    if not pitched:
        return lyrics, ["the typed verses are not used: there are only drums"]
    singer = _singer(pitched, parts, voiced)
    rows = tune_of(voiced[singer])
    places = _places(verses, voiced[singer].pitch[rows])
    warnings = []
    for index, (verse, (start, stop)) in enumerate(zip(verses, places, strict=True)):
        line = sum(other == start for other, _ in places[:index])
        label = f"{verse.number}. " * (len(verses) > 1 or verse.number > 1)
        sung = verse.syllables + verse.refrain * (not line)
        lyrics[singer] += _verse(sung, rows[start:stop].tolist(), line, label)
        count, room = len(verse.syllables + verse.refrain), stop - start
        if count > room:
            lost = [syllable.text for syllable in sung[room:] if syllable.text]
            end = f', from "{lost[0]}" on' if lost else ""
            warnings.append(
                f"verse {verse.number} is {counted(count - room, 'syllable')} longer than the "
                f"tune's {room} notes; left out{end}"
            )
        elif count < room:
            warnings.append(
                f"verse {verse.number} ends {counted(room - count, 'note')} before the tune; "
                "_ holds a syllable over a further note"
            )
    lyrics[singer] = tuple(sorted(lyrics[singer], key=lambda lyric: (lyric.verse, lyric.row)))
    return lyrics, warnings


def _singer(pitched: list[int], parts: Sequence[PlayedPart], voiced: Sequence[VoicedNotes]) -> int:
    """The lead, the highest singer, or else the part whose top line is most like a tune."""
    for singers in (
        [index for index in pitched if parts[index].lead],
        [index for index in pitched if parts[index].instrument.family == "voice"],
    ):
        if singers:
            return singers[0]
    tunes = [parts[n].notes.take(np.sort(voiced[n].source[tune_of(voiced[n])])) for n in pitched]
    sizes = [np.sum(voiced[n].staff == 0) / len(own) for n, own in zip(pitched, tunes, strict=True)]
    chordal = np.array(sizes) > CHORDAL
    return pitched[int(np.argmax(np.array(tunefulness(tunes)) - 4 * chordal))]


def tune_of(notes: VoicedNotes) -> Ints:
    """The rows of the top notes on the highest staff, but for those that move under a held one."""
    full = notes.grace == 0
    rows = np.flatnonzero(full & (notes.staff == notes.staff[full].min()))
    kept: list[int] = []
    for row in rows[np.diff(notes.onset[rows], append=-1) != 0].tolist():
        last = kept[-1] if kept else None
        held = last is not None and notes.onset[last] + notes.value[last] > notes.onset[row]
        if not held or notes.pitch[row] > notes.pitch[last]:
            kept.append(row)
    return np.array(kept)


def _places(verses: Sequence[Verse], pitch: Ints) -> list[tuple[int, int]]:
    """The first note of each verse, and the one after those that it may take.

    A file that plays the tune again has a verse for each time, and any others under the last.
    """
    counts = [len(verse.syllables + verse.refrain) for verse in verses]
    longest, notes = max(counts), len(pitch)
    if longest >= (1 - SPARE_NOTES) * notes:
        return [(0, notes)] * len(verses)
    for period in range(max(4, round((1 - SPARE_NOTES) * longest)), notes // 2 + 2):
        times = round(notes / period)
        whole = times > 1 and abs(notes - times * period) <= SPARE_NOTES * period
        if whole and np.mean(pitch[period:] == pitch[:-period]) >= ALIKE:
            starts = [period * min(index, times - 1) for index in range(len(verses))]
            return [(n, notes if n == period * (times - 1) else n + period) for n in starts]
    if sum(counts) > notes * (1 + SPARE_NOTES) or sum(counts) < notes * (1 - 2 * SPARE_NOTES):
        return [(0, notes)] * len(verses)
    edges = [*np.minimum(np.cumsum([0, *counts[:-1]]), notes).tolist(), notes]
    return list(pairwise(edges))


def _verse(
    syllables: Sequence[TypedSyllable], rows: list[int], line: int, label: str
) -> tuple[Lyric, ...]:
    lyrics: list[Lyric] = []
    begins = True
    for row, (text, ends_word) in zip(rows, syllables, strict=False):
        if text:
            lyrics.append(
                Lyric(row, text if lyrics else label + text, SYLLABIC[begins, ends_word], line)
            )
            begins = ends_word
        elif lyrics:
            lyrics[-1] = lyrics[-1]._replace(last=row)
    if lyrics and not begins:  # the tune ends within a word
        lyrics[-1] = lyrics[-1]._replace(syllabic=SYLLABIC[lyrics[-1].syllabic == "begin", True])
    return tuple(lyrics)
