"""Put each verse's syllables under the part whose notes begin with them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Performance, Syllable
from midi2score.model.transcription import Lyric, VoicedNotes

# Judgements. A part's match is the share of the syllables that meet its notes, plus these.
TOGETHER_SECONDS = 0.12
TUNE_WEIGHT = 0.5  # of the share of its own onsets that meet a syllable
OWN_TRACK_BONUS = 0.3
SINGER_BONUS = 0.15  # for a name or a sound that suggests one
BASS_COST = 0.25
COPY_COST = 0.1
TAKEN_COST = 0.05  # for a part that has other words, so that each singer of a choir gets some
SINGER = re.compile("voc|voi|vox|melod|solo|lead|sing|sopran", re.IGNORECASE)
# So many syllables in a row, each this far from the part's notes, are another part's solo.
LEAST_SOLO, STRAY_SECONDS = 4, 1.0
MOST_VERSES = 12
# By whether the syllable begins a word, and whether it ends one.
SYLLABIC: dict[tuple[bool, bool], Literal["single", "begin", "middle", "end"]] = {
    (True, True): "single",
    (True, False): "begin",
    (False, False): "middle",
    (False, True): "end",
}


class _Tune(NamedTuple):
    """The top note of each onset on a part's highest staff."""

    part: int
    rows: Ints
    seconds: Floats
    tracks: frozenset[int]
    bonus: float

    def nearest(self, times: Floats) -> tuple[Ints, Floats]:
        """The row of the note nearest to each time, and how many seconds away it is."""
        index = np.searchsorted((self.seconds[1:] + self.seconds[:-1]) / 2, times)
        return self.rows[index], np.abs(self.seconds[index] - times)


def place_lyrics(
    performance: Performance, parts: Sequence[PlayedPart], voiced: Sequence[VoicedNotes]
) -> tuple[tuple[Lyric, ...], ...]:
    """The lyrics of each part. Words that meet others on one part become a further verse."""
    verses: list[list[dict[int, Lyric]]] = [[] for _ in parts]
    sung: dict[tuple[int, int], list[Syllable]] = defaultdict(list)
    for syllable in performance.syllables:
        sung[syllable.track, syllable.verse].append(syllable)
    pairs = enumerate(zip(parts, voiced, strict=True))
    tunes = [_tune(i, *pair) for i, pair in pairs if sung and not pair[0].instrument.drums]
    singers: dict[int, _Tune] = {}  # by track
    for (track, _), syllables in sorted(sung.items()) if tunes else ():
        tune = singers[track] = singers.get(track) or _best(tunes, syllables, verses)
        own, solos = _without_solos(syllables, tune)
        for singer, words in [(tune, own), *((_best(tunes, s, verses), s) for s in solos)]:
            _add(verses[singer.part], _lyrics(words, singer))
    return tuple(
        tuple(lyric._replace(verse=n) for n, verse in enumerate(own) for lyric in verse.values())
        for own in verses
    )


def as_sung(instrument: Instrument) -> Instrument:
    """A singer reads sounding pitch, though the file plays the tune on a saxophone."""
    if not instrument.semitones % 12:
        return instrument
    return replace(
        instrument.at_concert_pitch(), name="Voice", abbreviation="Voice", family="voice"
    )


def _tune(index: int, part: PlayedPart, notes: VoicedNotes) -> _Tune:
    full = notes.grace == 0
    rows = np.flatnonzero(full & (notes.staff == notes.staff[full].min()))
    rows = rows[np.diff(notes.onset[rows], append=-1) != 0]
    seconds = np.maximum.accumulate(part.notes.onset_seconds[notes.source[rows]])
    family, name = part.instrument.family, part.instrument.name
    bonus = SINGER_BONUS * bool(family == "voice" or SINGER.search(name))
    bonus -= BASS_COST * (family == "bass") + COPY_COST * part.copy
    return _Tune(index, rows, seconds, frozenset(part.notes.track.tolist()), bonus)


def _times(syllables: Sequence[Syllable]) -> Floats:
    return np.array([syllable.seconds for syllable in syllables])


def _best(
    tunes: Sequence[_Tune], syllables: Sequence[Syllable], verses: Sequence[Sequence[object]]
) -> _Tune:
    times = _times(syllables)

    def match(tune: _Tune) -> float:
        rows, distance = tune.nearest(times)
        met = distance < TOGETHER_SECONDS
        return (
            float(met.mean())
            + TUNE_WEIGHT * len(np.unique(rows[met])) / len(tune.rows)
            + OWN_TRACK_BONUS * (syllables[0].track in tune.tracks)
            - TAKEN_COST * bool(verses[tune.part])
            + tune.bonus
        )

    return max(tunes, key=match)


def _without_solos(
    syllables: list[Syllable], tune: _Tune
) -> tuple[list[Syllable], list[list[Syllable]]]:
    """The syllables that the tune can carry, and each passage in which it is silent."""
    stray = tune.nearest(_times(syllables))[1] > STRAY_SECONDS
    runs = np.flatnonzero(np.diff(stray, prepend=False, append=False)).reshape(-1, 2).tolist()
    solos = [range(start, end) for start, end in runs if end - start >= LEAST_SOLO]
    taken = {index for solo in solos for index in solo}
    own = [syllable for index, syllable in enumerate(syllables) if index not in taken]
    return own, [syllables[solo.start : solo.stop] for solo in solos]


def _lyrics(syllables: Sequence[Syllable], tune: _Tune) -> dict[int, Lyric]:
    """By row. Syllables that fall on one note are joined."""
    joined: dict[int, list[Syllable]] = defaultdict(list)
    for syllable, row in zip(syllables, tune.nearest(_times(syllables))[0].tolist(), strict=True):
        joined[row].append(syllable)
    lyrics, begins = {}, True
    for row, own in joined.items():
        text = "".join(syllable.text + " " * syllable.ends_word for syllable in own).rstrip()
        lyrics[row] = Lyric(row, text, SYLLABIC[begins, own[-1].ends_word])
        begins = own[-1].ends_word
    return lyrics


def _add(verses: list[dict[int, Lyric]], lyrics: dict[int, Lyric]) -> None:
    """Put the lyrics in the first verse that has no other words on their notes."""
    for verse in verses:
        if all(verse.get(row, lyric).text == lyric.text for row, lyric in lyrics.items()):
            verse.update(lyrics)
            return
    if len(verses) < MOST_VERSES:
        verses.append(lyrics)
