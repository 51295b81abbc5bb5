"""Find where a song's sections begin, and name them.

Each barline gets a novelty score: whether a passage that comes again starts or stops there, as in
Serrà, Müller, Grosche and Arcos, "Unsupervised music structure annotation by time series structure
features and segment similarity" (2014), and whether the players, their figures or the signatures
change, words begin, or a drum fill ends. Dynamic programming then takes the barlines that score
best and give sections of usual lengths.
"""

from collections.abc import Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from itertools import combinations, pairwise
from string import ascii_uppercase
from typing import Literal

import numpy as np

from midi2score.marks.lyrics import spoken
from midi2score.model.columns import Floats, Ints
from midi2score.model.rhythm import bar_at
from midi2score.model.transcription import Label, Transcription, WrittenPart

# All by judgement.
SHORTEST, LONGEST = 4, 32  # bars in a section, but for the first and the last
MOST_SECTIONS, BARS_TO_A_SECTION = 15, 12  # a longer piece may have one for so many bars
WINDOW = 4  # bars that are compared on each side of a barline
FARTHEST = 256  # bars between a passage and its return
SLOTS = 16  # in a bar, for rhythms
CRASHES = (49, 52, 55, 57)
# The weights of the evidence, each of which runs from 0 to 1.
RETURN, END, PLAYERS, FIGURES, WORDS, SIGNATURE = 1.0, 0.6, 0.9, 0.3, 0.6, 0.5
NEW, FILL, CRASH = 0.4, 0.6, 0.15
SECTION_COST = 0.5
SHORT_COST = 0.35  # for a section of the fewest bars, and less up to eight
ODD_COST, UNEVEN_COST = 0.25, 0.1  # for a length that two, or four, does not divide
LONG_COST = 0.08  # for each bar past twelve
SAME_WORDS, SAME_MUSIC = 0.7, 0.75  # similarities
FEWEST_SYLLABLES = 8


def with_sections(music: Transcription) -> Transcription:
    """The music with a mark at each section. It says "Verse" or the like, or is still empty."""
    first = int(music.bars[0].pickup)
    count = len(music.bars) - first
    if count < 2 * SHORTEST:
        return music
    alike = _similarity(music)
    novelty = _novelty(music, alike)[first:]
    most, cost = max(MOST_SECTIONS, count // BARS_TO_A_SECTION), SECTION_COST
    while len(starts := _best_starts(novelty, cost)) > most:
        cost += SECTION_COST / 5
    starts = [first + start for start in starts]
    names = _names(music, starts, alike)
    marks = {music.bars[bar].start: name for bar, name in zip(starts, names, strict=True)}
    marks |= dict(music.rehearsal_marks)
    return replace(music, rehearsal_marks=tuple(Label(*mark) for mark in sorted(marks.items())))


def lettered(music: Transcription, own: Sequence[Label]) -> Transcription:
    """Letter the sections in their printed order. The file's `own` marks keep their words."""
    texts = {mark.text for mark in own}
    marks: list[Label] = []
    last = -SHORTEST
    onsets = np.array([mark.onset for mark in music.rehearsal_marks], np.int64)
    for bar, mark in zip(bar_at(music.bars, onsets).tolist(), music.rehearsal_marks, strict=True):
        # Several passes may have brought their marks close together. An introduction may be short.
        if bar - last >= (SHORTEST // 2 if len(marks) == 1 or mark.text in texts else SHORTEST):
            marks.append(mark)
            last = bar
        elif mark.text in texts:
            marks[-1] = mark
    found = [place for place, mark in enumerate(marks) if mark.text not in {*texts, "Intro"}]
    for number, place in enumerate(found):
        times, letter = divmod(number, len(ascii_uppercase))
        text = f"{ascii_uppercase[letter] * (times + 1)} {marks[place].text}".strip()
        marks[place] = marks[place]._replace(text=text)
    return replace(music, rehearsal_marks=tuple(marks))


def _places(part: WrittenPart, music: Transcription) -> tuple[Ints, Ints]:
    """The bar of each note, and its slot there."""
    bar = bar_at(music.bars, part.notes.onset)
    downbeat, length = np.array([(own.downbeat, own.metre.length) for own in music.bars])[bar].T
    return bar, (part.notes.onset - downbeat) * SLOTS // length


def _table(
    music: Transcription, bar: Ints, column: Ints, width: int, weight: Ints | None = None
) -> Floats:
    cells = np.bincount(bar * width + column, weight, len(music.bars) * width)
    table: Floats = np.sqrt(cells).reshape(-1, width)
    return table


def _unit(table: Floats) -> Floats:
    rows: Floats = table / np.maximum(np.linalg.norm(table, axis=1, keepdims=True), 1e-9)
    return rows


def _similarity(music: Transcription) -> Floats:
    """For each distance and bar, how like the bar that far on it is, in harmony and in lines."""
    count = len(music.bars)
    harmony, lines = np.zeros((count, 24)), []
    for part in music.parts:
        (bar, slot), notes = _places(part, music), part.notes
        if not part.instrument.drums:
            halves = 12 * (2 * slot // SLOTS) + notes.pitch % 12
            harmony += _table(music, bar, halves, 24, notes.value)
        own = 12 * (slot // 2) + notes.pitch % 12
        line = _unit(_table(music, bar, own, 6 * SLOTS))
        lines.append(line)
    features = np.hstack([_unit(harmony), _unit(np.hstack(lines))]).astype(np.float32)
    alike = np.zeros((min(count, FARTHEST), count))
    for distance in range(1, len(alike)):
        alike[distance, :-distance] = (features[:-distance] * features[distance:]).sum(axis=1) / 2
    return alike


def _windows(
    values: Floats, beyond: Literal["constant", "reflect"] = "reflect"
) -> tuple[Floats, Floats]:
    """The means of the bars before and after the start of each bar, along the last axis."""
    padding = [(0, 0)] * (values.ndim - 1) + [(WINDOW + 1, WINDOW)]
    sums = np.pad(values, padding, beyond).cumsum(axis=-1)
    means = (sums[..., WINDOW:] - sums[..., :-WINDOW]) / WINDOW
    return means[..., : values.shape[-1]], means[..., WINDOW : WINDOW + values.shape[-1]]


def _scaled(values: Floats) -> Floats:
    """So that the clearest barlines have about 1."""
    top = max(float(np.quantile(values, 0.95)), 0.15)
    return np.clip(values / top, 0, 1.25)


def _peaks(values: Floats) -> Floats:
    """A window also sees a change from the bars beside it, which count for less."""
    around = np.maximum(np.roll(values, 1), np.roll(values, -1))
    return np.where(values >= around, values, values / 2)


def _novelty(music: Transcription, alike: Floats) -> Floats:
    """For the barline at the start of each bar."""
    before, after = _windows(np.clip(2 * alike - 1, 0, 1), "constant")
    opens, closes, signature = np.zeros((3, len(music.bars)))
    for distance in range(SHORTEST, len(alike)):
        change = (after - before)[distance, :-distance]
        for bars in (slice(None, -distance), slice(distance, None)):
            opens[bars] = np.maximum(opens[bars], change)
            closes[bars] = np.maximum(closes[bars], -change)
    signature[[bar for bar, _ in music.keys]] = 1
    signature[bar_at(music.bars, np.array([mark.onset for mark in music.tempos], np.int64))] = 1
    novelty = RETURN * _scaled(_peaks(opens)) + END * _scaled(_peaks(closes))
    novelty += NEW * _scaled(_peaks(np.abs(np.subtract(*_windows(_familiarity(alike))))))
    novelty += SIGNATURE * signature + _changes_in_the_parts(music)
    shared = _shared(novelty, np.minimum(before, after))
    return shared - float(np.median(shared))


def _familiarity(alike: Floats) -> Floats:
    """For each bar, how like it the likest bar of another passage is."""
    best = np.zeros(alike.shape[1])
    for distance in range(SHORTEST, len(alike)):
        for bars in (slice(None, -distance), slice(distance, None)):
            best[bars] = np.maximum(best[bars], alike[distance, :-distance])
    return best


def _changes_in_the_parts(music: Transcription) -> Floats:
    count, playing, figures = len(music.bars), [], []
    crash, fill, words = np.zeros((3, count))
    for part in music.parts:
        (bar, slot), pitch, drums = _places(part, music), part.notes.pitch, part.instrument.drums
        # An upbeat is no entry: a part plays in a bar if it does so before the last beats.
        playing.append(np.bincount(bar[slot < SLOTS * 5 // 8], minlength=count) > 0)
        column, width = (SLOTS * (pitch % 12) + slot, 12 * SLOTS) if drums else (slot, SLOTS)
        figures.append(own := _unit(_table(music, bar, column, width)))
        if drums:
            crash[bar[np.isin(pitch, CRASHES) & (slot == 0)]] = 1
            new = 1 - (own * np.roll(own, 1, axis=0)).sum(axis=1)  # beside the bar before
            fill = np.maximum(fill, np.roll(np.minimum(new, np.roll(new, -1)) * playing[-1], 1))
        if sung := sorted({lyric.row for lyric in part.lyrics}):
            at = bar[sung] + slot[sung] / SLOTS
            words[np.rint(at[np.diff(at, prepend=-np.inf) > 1]).astype(int).clip(0, count - 1)] = 1

    def change(table: Floats) -> Floats:
        distance = np.linalg.norm(np.subtract(*_windows(table)), axis=0)
        return _scaled(_peaks(distance / np.sqrt(len(music.parts))))

    texture = PLAYERS * change(np.array(playing, float)) + FIGURES * change(np.hstack(figures).T)
    return texture + FILL * _scaled(fill) + CRASH * crash + WORDS * words


def _shared(novelty: Floats, alike: Floats) -> Floats:
    """Barlines amid the same music share their scores, so that each verse is divided alike."""
    sums, weights = novelty.copy(), np.ones(len(novelty))
    for distance in range(2 * SHORTEST, len(alike)):
        weight = alike[distance, :-distance] ** 4 / 2
        sums[:-distance] += weight * novelty[distance:]
        sums[distance:] += weight * novelty[:-distance]
        weights[:-distance] += weight
        weights[distance:] += weight
    return sums / weights


def _best_starts(novelty: Floats, cost: float) -> list[int]:
    count, lengths = len(novelty), np.arange(LONGEST + 1)
    costs = cost + LONG_COST * np.maximum(lengths - 12, 0)
    outer = np.where(lengths < SHORTEST // 2, np.inf, costs)  # an introduction or an ending
    costs += ODD_COST * (lengths % 2) + UNEVEN_COST * (lengths % 4 > 0)
    costs += SHORT_COST * np.clip((8 - lengths) / (8 - SHORTEST), 0, 1)
    first = np.where(lengths < SHORTEST, outer, (outer + costs) / 2)
    costs[:SHORTEST], first[1] = np.inf, outer[2] + SHORT_COST
    last = np.where(lengths < SHORTEST, np.inf, outer + SHORT_COST * (lengths < 8))
    best, previous = np.zeros(count + 1), np.zeros(count + 1, np.int64)
    for stop in range(1, count + 1):
        starts = np.arange(max(0, stop - LONGEST), stop)
        own = (last if stop == count else costs)[stop - starts]
        totals = best[starts] - np.where(starts == 0, first[stop - starts], own)
        previous[stop] = starts[totals.argmax()]
        best[stop] = totals.max() + (novelty[stop] if stop < count else 0)
    path = [count]
    while path[-1]:
        path.append(int(previous[path[-1]]))
    return path[:0:-1]


def _names(music: Transcription, starts: list[int], alike: Floats) -> list[str]:
    """The music that returns most with its words is the chorus; with other words, a verse."""
    singer = max(music.parts, key=lambda part: len(part.lyrics))
    sections = [range(*ends) for ends in pairwise([*starts, len(music.bars)])]
    bar = bar_at(music.bars, singer.notes.onset).tolist()
    syllables: list[list[str]] = [[] for _ in sections]
    for lyric in singer.lyrics:
        place = max(0, int(np.searchsorted(starts, bar[lyric.row], "right")) - 1)
        syllables[place].append(spoken(lyric.text))
    sung = [place for place, own in enumerate(syllables) if len(own) >= FEWEST_SYLLABLES]
    verses = set[int]()  # all to the first such music
    returns = {place: {place} for place in sung}
    for one, other in combinations(sung, 2):
        distance, length = (
            starts[other] - starts[one],
            min(len(sections[one]), len(sections[other])),
        )
        if distance < len(alike) and alike[distance, starts[one] :][:length].mean() > SAME_MUSIC:
            runs = SequenceMatcher(None, syllables[one], syllables[other], autojunk=False)
            shared = sum(run.size for run in runs.get_matching_blocks())
            if shared > SAME_WORDS * min(len(syllables[one]), len(syllables[other])):
                joined = returns[one] | returns[other]
                returns |= dict.fromkeys(joined, joined)
            elif not verses or one in verses:
                verses |= {one, other}
    most = max(map(len, returns.values()), default=0)
    choruses = {place for place in sung if len(returns[place]) == most}
    sure = 1 < most == len(choruses) < len(sung)  # no other music returns as often
    names = [
        "Verse" if place in verses else "Chorus" if place in choruses and sure else ""
        for place in range(len(sections))
    ]
    return ["Intro", *names[1:]] if sung and sung[0] else names
