"""Put each verse's syllables under the part whose notes begin with them."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from midi2score.marks.series import median
from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import Instrument, PlayedPart
from midi2score.model.performance import Performance, Syllable
from midi2score.model.rhythm import Sign
from midi2score.model.transcription import Lyric, Syllabic, VoicedNotes, WrittenPart
from midi2score.model.windows import true_runs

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
# A lead counts if it brings so many of the syllables this near to notes.
LONGEST_LEAD_SECONDS, LEAST_LED, EXACT_SECONDS = 0.5, 0.8, 0.03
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
        index = np.searchsorted((self.seconds[1:] + self.seconds[:-1]) / 2, times)
        return index, np.abs(self.seconds[index] - times)

    def in_step(self, syllables: Sequence[Syllable]) -> Floats:
        """The times of the syllables, less any lead by which a karaoke file shows them early."""
        times = np.array([syllable.seconds for syllable in syllables])
        following = self.seconds[self.seconds[:-1].searchsorted(times)]
        lead = min(max(median(following - times), 0), LONGEST_LEAD_SECONDS)
        met = [float(np.mean(self.nearest(times + by)[1] < EXACT_SECONDS)) for by in (0, lead)]
        return times + lead if met[1] > max(met[0], LEAST_LED) else times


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
        tuple(verse[row]._replace(verse=n) for n, verse in enumerate(own) for row in sorted(verse))
        for own in verses
    )


def as_sung(part: WrittenPart, lyrics: tuple[Lyric, ...], *, asked: bool = False) -> WrittenPart:
    """The part with its words. Its gaps are consonants and breaths, and so no staccato."""
    sung = np.full(len(part.notes), part.instrument.staves == 1)
    sung[[lyric.row for lyric in lyrics]] = True
    sung |= (part.notes.staff == 0) & np.isin(part.notes.onset, part.notes.onset[sung])
    notes = replace(part.notes, signs=part.notes.signs & ~(Sign.STACCATO * sung))
    instrument = part.instrument if asked else _singer(part.instrument)
    return replace(part, instrument=instrument, notes=notes, lyrics=lyrics)


def _singer(instrument: Instrument) -> Instrument:
    """A singer reads sounding pitch, though the file plays the tune on a saxophone."""
    if not instrument.semitones % 12:
        return instrument
    return replace(
        instrument.at_concert_pitch(),
        name="Voice",
        abbreviation="Voice",
        family="voice",
        own_name="Voice",
        sound="voice.vocals",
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


def _best(
    tunes: Sequence[_Tune], syllables: Sequence[Syllable], verses: Sequence[Sequence[object]]
) -> _Tune:
    def match(tune: _Tune) -> float:
        rows, distance = tune.nearest(tune.in_step(syllables))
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
