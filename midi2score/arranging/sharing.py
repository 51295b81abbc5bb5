"""Lines that share a staff: as chords where they move together, and otherwise as voices."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Ints, groups
from midi2score.model.editing import runs, with_rows
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import Bar
from midi2score.model.transcription import Slur, VoicedNotes, WrittenPart
from midi2score.model.windows import covered

# For so many lines, the voice of each from the highest. Even voices have their stems up.
VOICES = ((), (0,), (0, 1), (0, 2, 1), (0, 2, 3, 1))


def pooled(parts: Sequence[WrittenPart]) -> tuple[WrittenPart, Ints]:
    """The first part with the notes, words and slurs of all in turn, and whose each note is."""
    played = [part.played for part in parts if part.played is not None]
    sources = np.cumsum([0, *map(len, played)]).tolist()
    firsts = np.cumsum([0, *(len(part.notes) for part in parts)]).tolist()
    placed = list(zip(parts, firsts, sources, strict=False))
    part = replace(
        parts[0],
        notes=VoicedNotes.join([replace(p.notes, source=p.notes.source + n) for p, _, n in placed]),
        fifths=np.concatenate([part.fifths for part in parts]),
        played=PlayedNotes.join(played),
        lyrics=tuple(
            lyric._replace(row=lyric.row + first, last=lyric.last and lyric.last + first)
            for part, first, _ in placed
            for lyric in part.lyrics
        ),
        slurs=tuple(Slur(a + n, b + n) for part, n, _ in placed for a, b in part.slurs),
    )
    return part, np.repeat(np.arange(len(parts)), np.diff(firsts))


def passages(notes: VoicedNotes, bars: Sequence[Bar]) -> list[Ints]:
    """The rows of each bar of each staff. Bars that a tie joins are one passage."""
    first = bar_at(bars, notes.onset)
    last = bar_at(bars, notes.onset + np.maximum(notes.value - 1, 0))
    passage = np.zeros(len(notes), np.int64)
    for rows in groups(notes.staff):
        tied = covered(first[rows] + 1, last[rows] + 1, len(bars) + 1)
        passage[rows] = (~tied).cumsum()[first[rows]]
    return groups(passage + (len(bars) + 2) * notes.staff)


def rhythm_of(notes: VoicedNotes, rows: Ints) -> set[tuple[int, ...]]:
    columns = notes.onset, notes.value, notes.grace, notes.signs
    return set(zip(*(column[rows].tolist() for column in columns), strict=True))


def in_chords(part: WrittenPart) -> tuple[WrittenPart, int]:
    """The part in order, with each voice a row of chords; and how many notes that cut short.

    Of notes that are the same in one voice, the earliest row stays.
    """
    notes = part.notes
    order = np.lexsort((notes.pitch, -notes.grace, notes.onset, notes.voice_number))
    keys = notes.voice_number, notes.onset, notes.grace, notes.pitch
    order = order[runs(*(key[order] for key in keys))[0]]
    voice, onset, held = (own[order] for own in (notes.voice_number, notes.onset, notes.value))
    first, stop = runs(voice, onset)
    longest = np.maximum.reduceat(held, first)
    room = np.where(np.diff(voice[first], append=-1), longest, np.diff(onset[first], append=0))
    value = notes.value.copy()
    value[order] = np.minimum(longest, room).repeat(stop - first) * (held > 0)
    changed = int(np.count_nonzero(value != notes.value))
    order = order[np.lexsort((notes.pitch[order], -notes.grace[order], onset))]
    return with_rows(replace(part, notes=replace(notes, value=value)), order), changed
