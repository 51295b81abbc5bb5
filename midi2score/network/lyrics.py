"""What the network is told about a sung syllable. No language is assumed."""

import re
import zlib
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.performance import Syllable

# `syllable` is a hash of the text, from 1. The network knows the usual stress of the common ones.
LYRIC = ("syllable", "starts_word", "ends_word", "starts_line", "ends_line", "letters")
HASH_BUCKETS = 1 << 15

_PAUSE = re.compile(r"[.,;:!?…。、，！？]\W*$")
_NO_LETTER = re.compile(r"[\W\d_]")


def fullest_verse(syllables: Sequence[Syllable]) -> list[Syllable]:
    verses: defaultdict[tuple[int, int], list[Syllable]] = defaultdict(list)
    for syllable in syllables:
        verses[syllable.track, syllable.verse].append(syllable)
    return max(verses.values(), key=len, default=[])


def lyric_features(syllables: Sequence[Syllable]) -> Floats:
    """A row for each of one singer's syllables, with the columns of `LYRIC`."""
    letters = [_NO_LETTER.sub("", syllable.text).lower() for syllable in syllables]
    ends_word = np.array([syllable.ends_word for syllable in syllables], bool)
    ends_line = np.array([s.ends_line or bool(_PAUSE.search(s.text)) for s in syllables], bool)
    starts_word = np.roll(ends_word, 1)
    hashes = [
        1 + zlib.crc32(f"{starts:d}{ends:d}{text}".encode()) % (HASH_BUCKETS - 1)
        for starts, ends, text in zip(starts_word, ends_word, letters, strict=True)
    ]
    lengths = [min(len(text), 7) for text in letters]
    columns = hashes, starts_word, ends_word, np.roll(ends_line, 1), ends_line, lengths
    return np.column_stack(columns).astype(float)
