"""What the network is told about the words that are sung. Times are in eighths, as in `features`.

No language is assumed. The one thing learnt of particular words is a table of how much stronger a
beat each common syllable takes than its neighbours: "the" and "ge-" weaker, "love" stronger.
"""

import re
import zlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from midi2score.fitted.weights import load_weights
from midi2score.model.columns import Floats, Ints, groups
from midi2score.model.performance import Syllable
from midi2score.model.windows import Features
from midi2score.rhythm.metre.features import EARLY, LONGEST, GridNotes

SLOTS = 1 << 15  # of the table of stress; syllables share them by their hash
TRAITS = 10  # of a syllable's text
COLUMNS = 2 * (TRAITS + 4)
LONGEST_LEAD = 1.0  # by which a karaoke file may show a syllable before its note

_PAUSE = re.compile(r"[.,;:!?…。、，！？]\W*$")
_NO_LETTER = re.compile(r"[\W\d_]")


class Sung(NamedTuple):
    """The syllables of one singer, in order."""

    onset: Floats
    traits: Floats  # a row for each


def stress_slots(syllables: Sequence[Syllable]) -> Ints:
    """A syllable is known by its letters, and by whether it starts or ends its word."""
    starts = [True, *(syllable.ends_word for syllable in syllables)]
    names = (
        f"{start:d}{syllable.ends_word:d}{_NO_LETTER.sub('', syllable.text).lower()}"
        for start, syllable in zip(starts, syllables, strict=False)
    )
    return np.array([zlib.crc32(name.encode()) % SLOTS for name in names], np.int64)


def traits_of(syllables: Sequence[Syllable]) -> Floats:
    """Where each stands in its word and its line, its length in letters, and its usual stress."""
    ends_word = np.array([syllable.ends_word for syllable in syllables], bool)
    ends_line = np.array([s.ends_line or bool(_PAUSE.search(s.text)) for s in syllables], bool)
    letters = np.array([len(_NO_LETTER.sub("", syllable.text)) for syllable in syllables])
    starts_word, starts_line = np.roll(ends_word, 1), np.roll(ends_line, 1)
    return np.column_stack(
        [
            starts_word & ends_word,
            starts_word & ~ends_word,
            ~starts_word & ends_word,
            ~ends_word & np.roll(ends_word, -1),
            starts_line,
            np.roll(starts_line, 1),
            ends_line,
            np.roll(ends_line, -1),
            np.minimum(letters, 7) / 2 - 1.5,
            2 * load_weights("stress")["stress"][stress_slots(syllables)],
        ]
    ).astype(float)


def describe_lyrics(sung: Sung, notes: GridNotes, count: int) -> Features:
    """A row for each of `count` eighths, with the syllable that begins in each of its halves."""
    onset, melisma = _on_singers_notes(sung.onset, notes)
    lasts = np.log1p(np.minimum(np.diff(onset, append=np.inf), LONGEST))
    longer = np.tanh(2 * np.diff(lasts, prepend=lasts[:1]))
    rows = np.column_stack([np.ones(len(onset)), lasts, longer, np.log1p(melisma), sung.traits])
    eighth = np.floor(onset + EARLY).astype(np.int64)
    inside = (eighth >= 0) & (eighth < count)
    table = np.zeros((2 * count, COLUMNS // 2), np.float32)
    table[(2 * eighth + (onset - eighth > EARLY))[inside]] = rows[inside]
    return table.reshape(count, COLUMNS)


def _on_singers_notes(times: Floats, notes: GridNotes) -> tuple[Floats, Ints]:
    """Each syllable's onset, and the number of further notes that are sung to it.

    The singer is the part that has a note for the most syllables, and the fewest others.
    """
    best, found = 0.0, (times, np.zeros(len(times), np.int64))
    for rows in groups(notes.part):
        onsets = np.unique(notes.onset[rows[~notes.drum[rows]]])
        note = np.searchsorted(onsets, times - EARLY)
        onset = np.append(onsets, np.inf)[note]
        met = onset - times < LONGEST_LEAD
        if (match := len(np.unique(note[met])) ** 2 / (len(onsets) + 1)) > best:
            further = np.clip(np.diff(note, append=note[-1]) - 1, 0, LONGEST)
            best, found = match, (np.where(met, onset, times), further)
    return found
