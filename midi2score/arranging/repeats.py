"""Find the passages that can be printed once: between repeat signs, or by a D.C. or D.S.

Two bars are alike if all parts have the same notes in them, whatever their words and their touch.
A repeat is a run of passes that are alike, up to their endings. Of all the repeats that do not
overlap, those that save the most bars are chosen, by dynamic programming from the last bar back.
The longest passages that come again later are then tried as a jump.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.performance import Effect
from midi2score.model.rhythm import TOUCH, bar_at
from midi2score.model.signatures import Bar
from midi2score.model.transcription import Technique, Transcription, WrittenPart
from midi2score.model.windows import covered

# In bars, all by judgement.
REPEAT_COST = 3.5  # so that a repeat saves four bars at least
ENDINGS_COST = 1.25
SECTION_BONUS = 0.2  # for starting at the beginning or at a rehearsal mark
OUT_OF_STEP_COST = 3.0  # for starting elsewhere, in a piece whose sections are marked
MARKED_ENDING_COST = 8.0  # for a first ending that runs on into another section
SHORTEST_BODY = 2
LONGEST_ENDING = 8  # and no longer than half the body
LONGEST_PASS = 400
MOST_PASSES = 8
JUMP_COST = 15.5  # so that a jump saves sixteen bars at least, a page of a small score
JUMPS_TRIED = 8
MOST_BARS_WITH_A_JUMP = 2000  # the search compares every two bars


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


class Reprise(NamedTuple):
    """The bars that a D.C. or D.S. stands for, in the music as it is played out."""

    start: int
    models: tuple[int, ...]  # for each of them, the earlier bar that is read in its place

    @property
    def stop(self) -> int:
        return self.start + len(self.models)


class Form(NamedTuple):
    repeats: list[Passes]  # in order of time
    reprise: Reprise | None = None


class _Bars(NamedTuple):
    kinds: Ints  # the same number for bars that are alike
    struck: Ints  # for each barline, how many bars before it have a note
    untied: Bools  # for each barline, whether no tie crosses it
    sections: set[int]  # the bars that start one

    @property
    def marked(self) -> bool:
        return len(self.sections) > 2


def find_form(music: Transcription) -> Form:
    """No note is tied over a barline at which the player jumps."""
    marked = bar_at(music.bars, np.array([mark.onset for mark in music.rehearsal_marks]))
    bars = _Bars(_kinds_of_bar(music), *_struck_and_untied(music), {0, *marked.tolist()})
    count = len(music.bars)
    repeats, most = _repeats(bars, 0, count)
    form = Form(repeats)
    for start in _returns(bars) if count <= MOST_BARS_WITH_A_JUMP else ():
        before, saved = _repeats(bars, 0, start)
        if reprise := _reprise(bars, start, before):
            after, saved_after = _repeats(bars, reprise.stop, count)
            saved += saved_after + len(reprise.models) - JUMP_COST
            if (saved := saved + SECTION_BONUS * (start in bars.sections)) > most:
                form, most = Form(before + after, reprise), saved
    return form


def _runs_alike(one: Ints, other: Ints) -> Ints:
    """For each place in the one and each in the other, how many bars match from there on."""
    runs = np.zeros((len(one) + 1, len(other) + 1), np.int64)
    for place in reversed(range(len(one))):
        runs[place, :-1] = (runs[place + 1, 1:] + 1) * (other == one[place])
    return runs[:-1, :-1]


def _returns(bars: _Bars) -> list[int]:
    """The bars at which the longest passages come again."""
    runs, places = _runs_alike(bars.kinds, bars.kinds), np.arange(len(bars.kinds))
    longest = np.minimum(runs, places[:, None] - places).max(axis=1)
    starts = [bar for bar in places.tolist() if bars.untied[bar] and longest[bar] > JUMP_COST / 2]
    opening = [
        bar
        for before, bar in pairwise([0, *starts])
        if bar in bars.sections or longest[bar] + bar - before != longest[before]
    ]
    return sorted(opening, key=lambda bar: -longest[bar])[:JUMPS_TRIED]


def _reprise(bars: _Bars, start: int, repeats: Sequence[Passes]) -> Reprise | None:
    """The most bars from `start` that a player would meet by going back, without the repeats."""
    read, free = np.ones(start, bool), bars.untied[:start].copy()
    for passes in repeats:
        read[passes.start : passes.stop - passes.body] = False
        if passes.body < passes.length and passes.stop < start:
            free[passes.stop] = False  # no segno stands in an ending
    path = np.flatnonzero(read)[:-1]  # the way out lies before the jump
    if not len(path):
        return None
    lengths = _runs_alike(bars.kinds[start:], bars.kinds[path])[0] * free[path]
    first = int((lengths + SECTION_BONUS * np.isin(path, list(bars.sections))).argmax())
    for length in range(int(lengths[first]), 0, -1):
        stop = start + length
        played = bars.struck[stop] - bars.struck[start] > length // 2
        if played and bars.untied[stop] and bars.untied[path[first + length - 1] + 1]:
            return Reprise(start, tuple(path[first : first + length].tolist()))
    return None


def _repeats(bars: _Bars, first: int, end: int) -> tuple[list[Passes], float]:
    """The best among these bars, and what they save."""
    kinds, count = bars.kinds[first:end], end - first
    struck, untied = bars.struck[first : end + 1], bars.untied[first : end + 1]
    marks = np.append(0, np.isin(np.arange(first, end + 1), list(bars.sections)).cumsum())
    last_untied = np.maximum.accumulate(np.where(untied, np.arange(count + 1), 0))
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
        gain -= OUT_OF_STEP_COST * bars.marked * (first + start not in bars.sections)
        gain -= MARKED_ENDING_COST * (marks[start + length] > marks[start + body + (ending > 0)])
        total = gain + SECTION_BONUS * (first + start in bars.sections) + saved[stop + (ending > 0)]
        best = int(np.where(fits, total, -1).argmax())
        if fits[best] and gain[best] > 0 and total[best] >= saved[start]:
            saved[start] = total[best]
            chosen[start] = Passes(start, int(length[best]), int(body[best]), int(times[best]))
    found, free = [], 0
    for start, passes in sorted(chosen.items()):
        if start >= free:
            found.append(passes._replace(start=first + start))
            free = passes.stop + (passes.body < passes.length)
    return found, float(saved[0])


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
        _in_force(music.chords if music.chords_stated else (), bars),
        _within([(tick, tick + 1, "fermata") for tick in music.fermatas], bars),
        *(_notes(part, bars) for part in music.parts),
        strict=True,
    )
    return _numbered(contents)


def _numbered(contents: Iterable[Hashable]) -> Ints:
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(content, len(numbers)) for content in contents])


def _notes(part: WrittenPart, bars: Sequence[Bar]) -> list[bytes]:
    """For each bar, how the notes that start in it sound."""
    notes, starts = part.notes, np.array([bar.start for bar in bars])
    columns = [notes.onset - starts[bar_at(bars, notes.onset)], notes.value, notes.grace]
    columns += notes.pitch, notes.signs & ~TOUCH, _technique_at(part.techniques, notes.onset)
    if part.played:
        effects = part.played.effects[notes.source] & ~(Effect.GHOST | Effect.NO_LENGTH).value
        columns += effects, part.played.bend[notes.source]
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
