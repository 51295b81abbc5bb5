"""Find the passages that can be printed once, between repeat signs.

Two bars are alike if they are written alike, but for their words and dynamics. A repeat is a run
of passes that are alike, up to their endings. Of all the repeats that do not overlap, those that
save the most bars are chosen, by dynamic programming from the last bar back.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import Bar
from midi2score.model.transcription import Technique, Transcription, WrittenPart
from midi2score.model.windows import covered

# In bars, all by judgement.
REPEAT_COST = 3.5  # so that a repeat saves four bars at least
ENDINGS_COST = 1.25
SECTION_BONUS = 0.2  # for starting at the beginning or at a rehearsal mark
SHORTEST_BODY = 2
LONGEST_ENDING = 8  # and no longer than half the body
LONGEST_PASS = 400
MOST_PASSES = 8


class Passes(NamedTuple):
    """A repeat, in the bars of the music as it is played out."""

    start: int
    length: int  # of each pass but the last
    body: int  # the bars that all passes share; any others are the first ending
    times: int

    @property
    def stop(self) -> int:
        """The bar after the last pass's body, where any second ending starts."""
        return self.start + (self.times - 1) * self.length + self.body


def find_repeats(music: Transcription) -> list[Passes]:
    """In order of time. No note is tied over a barline at which the player jumps."""
    kinds, count = _kinds_of_bar(music), len(music.bars)
    struck, untied = _struck_and_untied(music)
    last_untied = np.maximum.accumulate(np.where(untied, np.arange(count + 1), 0))
    sections = {0, *bar_at(music.bars, np.array([m.onset for m in music.rehearsal_marks])).tolist()}
    saved = np.zeros(count + 2)  # the most that can be saved from each bar on
    chosen: dict[int, Passes] = {}
    alike = np.zeros(LONGEST_PASS, np.int64)  # by distance, less 1: the bars from here that match
    for start in reversed(range(count)):
        later = kinds[start + 1 : start + 1 + LONGEST_PASS]
        alike[: len(later)] = (alike[: len(later)] + 1) * (later == kinds[start])
        saved[start] = saved[start + 1]
        length = np.flatnonzero(alike >= SHORTEST_BODY) + 1
        if not (untied[start] and len(length)):
            continue
        # For each length, the most passes that fit: first whole ones, then with endings.
        run = np.minimum(alike[length - 1], (MOST_PASSES - 1) * length)
        times = np.concatenate((run // length + 1, run // length + 2))
        shared = run % length - (start + length + run == count)  # a last ending needs a bar
        body = np.concatenate((length, last_untied[start + shared.clip(0)] - start))
        length = np.tile(length, 2)
        stop, ending = start + (times - 1) * length + body, length - body
        fits = (times > 1) & (body >= SHORTEST_BODY) & untied[start + length] & untied[stop]
        fits &= (ending <= np.minimum(LONGEST_ENDING, body // 2)) & (times <= MOST_PASSES)
        fits &= struck[start + body] - struck[start] > body // 2  # rests are not worth a repeat
        gain = stop - start - length - REPEAT_COST - ENDINGS_COST * (ending > 0)
        total = gain + SECTION_BONUS * (start in sections) + saved[stop + (ending > 0)]
        best = int(np.where(fits, total, -1).argmax())
        if fits[best] and gain[best] > 0 and total[best] >= saved[start]:
            saved[start] = total[best]
            chosen[start] = Passes(start, int(length[best]), int(body[best]), int(times[best]))
    found, free = [], 0
    for start, passes in sorted(chosen.items()):
        if start >= free:
            found.append(passes)
            free = passes.stop + (passes.body < passes.length)
    return found


def _struck_and_untied(music: Transcription) -> tuple[Ints, Bools]:
    """For each barline, the bars before it with a note in them, and whether no tie crosses it."""
    size = len(music.bars) + 1
    onset = np.concatenate([part.notes.onset for part in music.parts])
    value = np.concatenate([part.notes.value for part in music.parts])
    first, last = bar_at(music.bars, onset), bar_at(music.bars, onset + np.maximum(value - 1, 0))
    struck = np.bincount(first + 1, minlength=size) > 0
    return struck.cumsum(), ~covered(first + 1, last + 1, size)


def _kinds_of_bar(music: Transcription) -> Ints:
    """A number for each bar, the same for bars that are alike."""
    bars = music.bars
    keys = [(bars[bar].start, key) for bar, key in music.keys]
    tempos = sorted((*music.playback_tempos, *music.tempos), key=lambda tempo: tempo.onset)
    contents = zip(
        [(bar.length, bar.metre, bar.pickup) for bar in bars],
        _in_force(keys, bars),
        _in_force([(tempo.onset, tempo.beat * tempo.per_minute) for tempo in tempos], bars),
        _in_force(music.chords, bars),
        _within([(tick, tick + 1, "fermata") for tick in music.fermatas], bars),
        _ways_of_writing(music).tolist(),
        *(_notes(part, bars) for part in music.parts),
        strict=True,
    )
    return _numbered(contents)


def _ways_of_writing(music: Transcription) -> Ints:
    """A number for each bar, the same where the notes have the same names, voices and marks."""
    contents: list[Sequence[Hashable]] = []
    for part in music.parts:
        notes, slurred = part.notes, np.zeros(len(part.notes), np.int64)
        for first, last in part.slurs:
            slurred[first] += 1
            slurred[last] += 2
        columns = [part.fifths, notes.voice_number, notes.printed_staff, notes.signs, slurred]
        words = [(onset, onset + 1, text) for onset, text in part.expressions]
        contents.append(_by_bar(part, columns, music.bars))
        contents.append(_within([*part.pedal, *part.hairpins, *words], music.bars))
    return _numbered(zip(*contents, strict=True))


def _numbered(contents: Iterable[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(content, len(numbers)) for content in contents])


def _notes(part: WrittenPart, bars: Sequence[Bar]) -> list[bytes]:
    """For each bar, how the notes that start in it sound."""
    notes, starts = part.notes, np.array([bar.start for bar in bars])
    columns = [notes.onset - starts[bar_at(bars, notes.onset)], notes.value, notes.grace]
    columns += (
        notes.pitch,
        _technique_at(part.techniques, notes.onset),
    )
    if part.played:
        columns += part.played.effects[notes.source], part.played.bend[notes.source]
    return _by_bar(part, columns, bars)


def _by_bar(part: WrittenPart, columns: Sequence[Ints], bars: Sequence[Bar]) -> list[bytes]:
    notes = part.notes
    table = np.column_stack(columns)[
        np.lexsort((notes.value, notes.pitch, notes.grace, notes.onset))
    ]
    cuts = notes.onset.searchsorted([bar.start for bar in bars[1:]])
    return [own.tobytes() for own in np.split(table, cuts)]


def _technique_at(marks: Sequence[Technique], ticks: Ints) -> Ints:
    """A number for the one that is in force at each tick."""
    numbers = _numbered([(), *(mark[1:] for mark in marks)])
    return numbers[np.searchsorted([mark.onset for mark in marks], ticks, "right")]


def _within(lines: Sequence[tuple[int, int, str]], bars: Sequence[Bar]) -> list[Hashable]:
    """For each bar, the pieces of the lines that lie in it."""
    starts, pieces = [bar.start for bar in bars], defaultdict(list)
    for start, end, kind in lines:
        for index in range(bisect_right(starts, start, 1) - 1, bisect_right(starts, end - 1)):
            barline, length = starts[index], bars[index].length
            pieces[index].append((max(start - barline, 0), min(end - barline, length), kind))
    return [frozenset(pieces[index]) for index in range(len(bars))]


def _in_force(changes: Sequence[tuple[int, Hashable]], bars: Sequence[Bar]) -> Iterator[Hashable]:
    """For each bar, what holds at its start, and each change within it."""
    place, state = 0, None
    for bar in bars:
        own: dict[int, Hashable] = {0: state}
        while place < len(changes) and changes[place][0] < bar.end:
            tick, state = changes[place]
            own[max(0, tick - bar.start)] = state
            place += 1
        yield tuple(own.items())
