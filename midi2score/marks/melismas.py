"""Melismas: syllables that are sung on several notes."""

import re
from collections.abc import Sequence
from itertools import pairwise

from midi2score.marks.touch import StruckChords
from midi2score.model.signatures import QUARTER
from midi2score.model.transcription import Lyric, VoicedNotes

# Judgements. More wordless notes than this after a word's end are an interlude.
MOST_NOTES, LONGEST = 12, 8 * QUARTER
VOWELS = r"[aeiouyà-åè-ïò-öø-üаеёиоуыэюя]+"
MUTE_ENDING = r"(?<=[^aeiouyl])e[sd]?\W*$|(?<=[aeiou]l)e[sd]?\W*$"  # as in "loved" and "smile"


def with_melismas(
    lyrics: Sequence[Lyric], notes: VoicedNotes, chords: StruckChords
) -> tuple[Lyric, ...]:
    """Carry each syllable over the wordless notes that follow it without a rest."""
    if not lyrics:
        return ()
    chord_of, row, joined = chords.of_row.tolist(), chords.row.tolist(), chords.joined.tolist()
    onset, pitch = chords.onset.tolist(), notes.pitch[chords.row].tolist()
    carried = []
    for lyric, following in zip(lyrics, [*lyrics[1:], None], strict=True):
        goes_on = following is not None and following.verse == lyric.verse
        until = notes.onset[following.row] if following and goes_on else chords.end.max()
        first = last = chord_of[lyric.row]
        while joined[last] and onset[last + 1] < until:
            last += 1
        in_word = lyric.syllabic in ("begin", "middle")
        short = last - first < MOST_NOTES and onset[last] - onset[first] <= LONGEST
        # A note that is struck again wants a syllable of its own, which the file has left out.
        moves = all(a != b for a, b in pairwise(pitch[first : last + 1]))
        sung = last > first and (in_word or (short and moves)) and is_one_syllable(lyric.text)
        carried.append(lyric._replace(last=row[last]) if sung and lyric.last is None else lyric)
    return tuple(carried)


def is_one_syllable(text: str) -> bool:
    """Some files give a whole word or line at once. Scripts without these vowels go by length."""
    vowels = re.findall(VOWELS, re.sub(MUTE_ENDING, "", text.lower()))
    return len(vowels) == 1 or (not vowels and sum(map(str.isalpha, text)) <= 3)
