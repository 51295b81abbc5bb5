"""Put each track's syllables under the part whose notes begin with them."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, Syllable
from midi2score.model.transcription import Lyric, VoicedNotes

TOGETHER_SECONDS = 0.08
OWN_TRACK_BONUS = 0.3  # added to the match, from 0 to 1, of a part in the syllables' own track
# By whether the syllable begins a word, and whether it ends one.
SYLLABIC: dict[tuple[bool, bool], Literal["single", "begin", "middle", "end"]] = {
    (True, True): "single",
    (True, False): "begin",
    (False, False): "middle",
    (False, True): "end",
}


def place_lyrics(
    performance: Performance, parts: Sequence[PlayedPart], voiced: Sequence[VoicedNotes]
) -> tuple[tuple[Lyric, ...], ...]:
    """The lyrics of each part. A part takes one track's words at most."""
    lyrics: list[tuple[Lyric, ...]] = [()] * len(parts)
    tracks = sorted({syllable.track for syllable in performance.syllables})
    for track in tracks:
        syllables = [syllable for syllable in performance.syllables if syllable.track == track]
        times = np.array([syllable.seconds for syllable in syllables])
        offers = []
        for index, (part, notes) in enumerate(zip(parts, voiced, strict=True)):
            if part.instrument.drums or lyrics[index]:
                continue
            rows, seconds = _tune(part, notes)
            nearest = np.searchsorted((seconds[1:] + seconds[:-1]) / 2, times)
            met = np.sum(np.abs(seconds[nearest] - times) < TOGETHER_SECONDS)
            match = met / len(times) + met / len(notes) / 2
            match += OWN_TRACK_BONUS * (track in part.notes.track)
            offers.append((match, index, rows[nearest].tolist()))
        if offers:
            _, index, chosen = max(offers, key=lambda offer: offer[0])
            lyrics[index] = _lyrics(syllables, chosen)
    return tuple(lyrics)


def _tune(part: PlayedPart, notes: VoicedNotes) -> tuple[Ints, Floats]:
    """The top note of each onset on the highest staff, and when it was played."""
    full = notes.grace == 0
    rows = np.flatnonzero(full & (notes.staff == notes.staff[full].min()))
    rows = rows[np.diff(notes.onset[rows], append=-1) != 0]
    return rows, np.maximum.accumulate(part.notes.onset_seconds[notes.source[rows]])


def _lyrics(syllables: Sequence[Syllable], rows: Sequence[int]) -> tuple[Lyric, ...]:
    """Syllables that fall on one note are joined."""
    joined: dict[int, tuple[str, bool]] = {}
    for syllable, row in zip(syllables, rows, strict=True):
        text, ended = joined.get(row, ("", False))
        joined[row] = text + " " * ended + syllable.text, syllable.ends_word
    lyrics, begins = [], True
    for row, (text, ends) in joined.items():
        lyrics.append(Lyric(row, text, SYLLABIC[begins, ends]))
        begins = ends
    return tuple(lyrics)
