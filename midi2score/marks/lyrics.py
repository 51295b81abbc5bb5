"""Put each verse's syllables under the part whose notes begin with them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.marks.fragments import whole_syllables
from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, Syllable
from midi2score.model.rhythm import Sign
from midi2score.model.transcription import Lyric, Syllabic, VoicedNotes, WrittenPart
from midi2score.model.windows import true_runs
from midi2score.parts.syllables import EXACT_SECONDS, TUNE_WEIGHT, in_step, nearest, shares_met

# Judgements. A part's match is the share of the syllables that meet its notes, plus these.
OWN_TRACK_BONUS = 0.3
SINGER_BONUS = 0.15  # for a name or a sound that suggests one
LEAD_BONUS = 0.04  # less than `TAKEN_COST`
BASS_COST = 0.25
COPY_COST = 0.1
TAKEN_COST = 0.05  # for a part that has other words, so that each singer of a choir gets some
SINGER = re.compile("voc|voi|vox|melod|solo|lead|sing|sopran", re.IGNORECASE)
# So many syllables in a row, each this far from the part's notes, are another part's solo.
LEAST_SOLO, STRAY_SECONDS = 4, 1.0
MOST_VERSES = 12
NEXT_NOTE_SECONDS = 0.4  # how far a syllable may move to a note of its own
# By whether the syllable begins a word, and whether it ends one.
SYLLABIC: dict[tuple[bool, bool], Syllabic] = {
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
        """The place in `rows` of the note nearest to each time, and how many seconds away it is."""
        return nearest(self.seconds, times)

    def in_step(self, syllables: Sequence[Syllable]) -> Floats:
        return in_step(self.seconds, np.array([syllable.seconds for syllable in syllables]))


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
    for (track, _), pieces in sorted(sung.items()) if tunes else ():
        syllables = whole_syllables(pieces)
        tune = singers[track] = singers.get(track) or _best(tunes, syllables, verses)
        own, solos = _without_solos(syllables, tune)
        for singer, words in [(tune, own), *((_best(tunes, s, verses), s) for s in solos)]:
            _add(verses[singer.part], _lyrics(words, singer))
    return tuple(
        tuple(verse[row]._replace(verse=n) for n, verse in enumerate(own) for row in sorted(verse))
        for own in verses
    )


def spoken(text: str) -> str:
    """A syllable without its case, its punctuation and its verse's number.

    >>> spoken("2. Home,") == spoken("home")
    True
    """
    return re.sub(r"^\d+[.)]|[\W_]", "", text.casefold())


def as_sung(part: WrittenPart, lyrics: tuple[Lyric, ...]) -> WrittenPart:
    """The part with its words. Its gaps are consonants and breaths, and so no staccato."""
    sung = np.full(len(part.notes), part.instrument.staves == 1)
    sung[[lyric.row for lyric in lyrics]] = True
    sung |= (part.notes.staff == 0) & np.isin(part.notes.onset, part.notes.onset[sung])
    notes = replace(part.notes, signs=part.notes.signs & ~(Sign.STACCATO * sung))
    return replace(part, notes=notes, lyrics=lyrics)


def _tune(index: int, part: PlayedPart, notes: VoicedNotes) -> _Tune:
    full = notes.grace == 0
    rows = np.flatnonzero(full & (notes.staff == notes.staff[full].min()))
    rows = rows[np.diff(notes.onset[rows], append=-1) != 0]
    seconds = np.maximum.accumulate(part.notes.onset_seconds[notes.source[rows]])
    family, name = part.instrument.family, part.instrument.name
    bonus = SINGER_BONUS * bool(family == "voice" or SINGER.search(name))
    bonus += LEAD_BONUS * part.lead
    bonus -= BASS_COST * (family == "bass") + COPY_COST * part.copy
    return _Tune(index, rows, seconds, frozenset(part.notes.track.tolist()), bonus)


def _best(
    tunes: Sequence[_Tune], syllables: Sequence[Syllable], verses: Sequence[Sequence[object]]
) -> _Tune:
    def match(tune: _Tune) -> float:
        words, notes = shares_met(tune.seconds, np.array([own.seconds for own in syllables]))
        return (
            words
            + TUNE_WEIGHT * notes
            + OWN_TRACK_BONUS * (syllables[0].track in tune.tracks)
            - TAKEN_COST * bool(verses[tune.part])
            + tune.bonus
        )

    return max(tunes, key=match)


def _without_solos(
    syllables: list[Syllable], tune: _Tune
) -> tuple[list[Syllable], list[list[Syllable]]]:
    """The syllables that the tune can carry, and each passage in which it is silent."""
    stray = tune.nearest(tune.in_step(syllables))[1] > STRAY_SECONDS
    solos = [range(start, end) for start, end in true_runs(stray) if end - start >= LEAST_SOLO]
    taken = {index for solo in solos for index in solo}
    own = [syllable for index, syllable in enumerate(syllables) if index not in taken]
    return own, [syllables[solo.start : solo.stop] for solo in solos]


def _rows(syllables: Sequence[Syllable], tune: _Tune) -> list[int]:
    """The nearest notes. Of two syllables that are nearest to one, one takes a free neighbour."""
    if not syllables:
        return []
    times = tune.in_step(syllables)
    index, distance = tune.nearest(times)
    taken = set(index.tolist())
    for i in np.flatnonzero((np.diff(index) == 0) & (np.diff(times) > EXACT_SECONDS)).tolist():
        mover, way = (i + 1, 1) if distance[i + 1] >= distance[i] else (i, -1)
        place, beyond = index[mover] + way, index[mover + way : mover + way + 1]
        free = 0 <= place < len(tune.rows) and place not in taken and index[mover] not in beyond
        if free and abs(tune.seconds[place] - times[mover]) <= NEXT_NOTE_SECONDS:
            index[mover] = place
            taken.add(place)
    rows: list[int] = tune.rows[index].tolist()
    return rows


def _lyrics(syllables: Sequence[Syllable], tune: _Tune) -> dict[int, Lyric]:
    """By row. Syllables that fall on one note are joined."""
    joined: dict[int, list[Syllable]] = defaultdict(list)
    for syllable, row in zip(syllables, _rows(syllables, tune), strict=True):
        joined[row].append(syllable)
    lyrics, begins = {}, True
    lead = tune.in_step(syllables)[0] - syllables[0].seconds if syllables else 0
    for row, own in joined.items():
        text = "".join(syllable.text + " " * syllable.ends_word for syllable in own).rstrip()
        last = row
        if (until := own[-1].held_seconds) is not None:
            last = int(tune.rows[tune.nearest(np.array([until + lead]))[0][0]])
        syllabic = SYLLABIC[begins, own[-1].ends_word]
        lyrics[row] = Lyric(row, text, syllabic, last=last if last > row else None)
        begins = own[-1].ends_word
    return lyrics


def _add(verses: list[dict[int, Lyric]], lyrics: dict[int, Lyric]) -> None:
    """Put the lyrics in the first verse that has no other words on their notes."""
    for verse in verses:
        if all(spoken(verse.get(row, own).text) == spoken(own.text) for row, own in lyrics.items()):
            verse.update(lyrics | verse)
            return
    if len(verses) < MOST_VERSES:
        verses.append(lyrics)
