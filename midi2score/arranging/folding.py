"""Print each repeat and reprise once: lay later passes over the first, and stack their words."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import compress, groupby, pairwise
from operator import itemgetter
from typing import TypeVar

import numpy as np

from midi2score.arranging.repeats import MOST_PASSES, Form, Passes, Reprise, find_form
from midi2score.arranging.verses import SHORTEST_REFRAIN, stacked_verses
from midi2score.marks.lyrics import spoken
from midi2score.model.columns import Bools, Ints
from midi2score.model.editing import retimed, with_rows
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import Bar
from midi2score.model.transcription import (
    ChordSymbol,
    Hairpin,
    Jump,
    KeyChange,
    Label,
    Lyric,
    Pedal,
    Repeat,
    Transcription,
    WrittenPart,
)

ORDINALS = ("2nd", "3rd", *(f"{turn}th" for turn in range(4, MOST_PASSES + 1)))

Line = TypeVar("Line", Pedal, Hairpin)
Timed = TypeVar("Timed", bound=tuple[object, ...])


def with_repeats(music: Transcription) -> Transcription:
    """The music in its printed bars."""
    repeats, reprise = form = find_form(music)
    if not (repeats or reprise):
        return music
    model = np.arange(len(music.bars))  # for each bar, the first that is printed as it is
    for passes in repeats:
        later = np.arange(passes.start, passes.stop)
        model[later] = passes.start + (later - passes.start) % passes.length
    if reprise:
        model[reprise.start : reprise.stop] = model[list(reprise.models)]
    return _folded(music, form, model)


def _folded(music: Transcription, form: Form, model: Ints) -> Transcription:
    kept = model == np.arange(len(model))
    printed = (kept.cumsum() - 1)[model]
    bars: list[Bar] = []
    for index in np.flatnonzero(kept).tolist():
        bars.append(replace(music.bars[index], start=bars[-1].end if bars else 0))
    starts = np.array([bar.start for bar in music.bars])
    shift = np.array([bar.start for bar in bars])[printed] - starts
    jumps = starts[1:][np.diff(shift) != 0].tolist()

    parts = tuple(_part(part, music.bars, form, model, jumps) for part in music.parts)
    words = tuple(w._replace(end=_first_after(w.onset, w.end, jumps)) for w in music.tempo_words)
    chords = _printed_chords(music, kept, jumps)
    marks = _agreed_marks(music, kept, printed)
    moved = retimed(
        replace(music, parts=parts, tempo_words=words, chords=chords, rehearsal_marks=marks),
        lambda ticks: ticks + shift[starts[1:].searchsorted(ticks, "right")],
    )
    changes = np.searchsorted([bar for bar, _ in music.keys], np.flatnonzero(kept), "right") - 1
    keys = [music.keys[change].key for change in changes.tolist()]
    return replace(
        _without_doubles(moved),
        bars=tuple(bars),
        keys=tuple(KeyChange(i, key) for i, key in enumerate(keys) if not i or key != keys[i - 1]),
        repeats=tuple(_repeat(passes, int(printed[passes.start])) for passes in form.repeats),
        jump=form.reprise and _jump(form.reprise, printed),
    )


def _agreed_marks(music: Transcription, kept: Bools, printed: Ints) -> tuple[Label, ...]:
    """Where the passes have the same mark a bar or two apart, the first pass has its way."""
    marks = music.rehearsal_marks
    bars = bar_at(music.bars, np.array([mark.onset for mark in marks], np.int64)).tolist()
    placed = list(zip(bars, marks, strict=True))
    taken = {
        (printed[bar] + away, mark.text)
        for bar, mark in placed
        if kept[bar]
        for away in (-2, -1, 1, 2)
    }
    return tuple(
        mark for bar, mark in placed if kept[bar] or (printed[bar], mark.text) not in taken
    )


def _printed_chords(music: Transcription, kept: Bools, jumps: list[int]) -> tuple[ChordSymbol, ...]:
    """Those of the first pass. The one in force is said again wherever a player jumps to."""
    onsets = [chord.onset for chord in music.chords]
    chords = dict(music.chords)
    for tick in jumps:
        if place := bisect_right(onsets, tick):
            chords[tick] = music.chords[place - 1].harmony
    shown = kept[bar_at(music.bars, np.array(list(chords), np.int64))].tolist()
    return tuple(ChordSymbol(*chord) for chord in sorted(compress(chords.items(), shown)))


def _jump(reprise: Reprise, printed: Ints) -> Jump:
    target, leave = printed[[reprise.start, reprise.stop - 1]].tolist()
    return Jump(target, leave, int(printed[: reprise.start].max()))


def _repeat(passes: Passes, start: int) -> Repeat:
    """The bracket of the last ending is one bar long."""
    fork, back = start + passes.body, start + passes.length
    endings = (range(fork, back), range(back, back + 1)) if fork < back else ()
    return Repeat(range(start, fork), endings, passes.times)


def _part(
    part: WrittenPart, bars: Sequence[Bar], form: Form, model: Ints, jumps: list[int]
) -> WrittenPart:
    """The part with only the notes that are printed, but still at their own times."""
    onset, rows = part.notes.onset, np.arange(len(part.notes))
    starts = [bar.start for bar in bars]
    bar, first_row = bar_at(bars, onset), onset.searchsorted(starts)
    twin: list[int] = (rows - first_row[bar] + first_row[model[bar]]).tolist()
    stretch = np.searchsorted(jumps, onset, "right")  # a slur cannot cross a jump

    def moved(lyric: Lyric) -> Lyric:
        whole = lyric.last is not None and stretch[lyric.last] == stretch[lyric.row]
        return lyric._replace(row=twin[lyric.row], last=twin[lyric.last or 0] if whole else None)

    def printed(tick: int) -> bool:
        index = bisect_right(starts, tick, 1) - 1
        return bool(model[index] == index)

    dynamics, asides = _dynamics(part.dynamics, form.repeats, bars)
    again = range(form.reprise.start, form.reprise.stop) if form.reprise else range(0)
    once = [lyric for lyric in part.lyrics if bar[lyric.row] not in again]
    lyrics = [*map(moved, stacked_verses(once, bar, twin, form.repeats))]
    lyrics += _new_verses([moved(s) for s in part.lyrics if bar[s.row] in again], lyrics)
    if again and again.stop < len(bars):
        dynamics = _with_level_at(starts[again.stop], dynamics)
    part = replace(
        part,
        lyrics=tuple(lyrics),
        slurs=tuple(slur for slur in part.slurs if stretch[slur.first] == stretch[slur.last]),
        pedal=tuple(line for line in _cut(part.pedal, jumps) if printed(line.start)),
        hairpins=tuple(line for line in _cut(part.hairpins, jumps) if printed(line.start)),
        dynamics=tuple(mark for mark in dynamics if printed(mark.onset)),
        expressions=(*(mark for mark in part.expressions if printed(mark.onset)), *asides),
    )
    return with_rows(part, rows[model[bar] == bar])


def _new_verses(sung: Sequence[Lyric], printed: Sequence[Lyric]) -> list[Lyric]:
    """The words of a reprise, under all others. A long run that is there already is left out."""
    known = {(lyric.row, spoken(lyric.text)) for lyric in printed}
    new: list[Lyric] = []
    for old, group in groupby(sung, lambda lyric: (lyric.row, spoken(lyric.text)) in known):
        if len(run := list(group)) < min(SHORTEST_REFRAIN, len(sung)) or not old:
            new += run
    rows = {lyric.row for lyric in new}
    below = max((lyric.verse + 1 for lyric in printed if lyric.row in rows), default=0)
    return [lyric._replace(verse=below + lyric.verse) for lyric in new]


def _with_level_at(coda: int, marks: list[Label]) -> list[Label]:
    """The coda states its level, unless the whole piece has one."""
    earlier = [mark for mark in marks if mark.onset <= coda]
    if len({mark.text for mark in earlier}) < 2 or earlier[-1].onset == coda:
        return marks
    return sorted([*marks, earlier[-1]._replace(onset=coda)])


def _dynamics(
    marks: Sequence[Label], repeats: Sequence[Passes], bars: Sequence[Bar]
) -> tuple[list[Label], list[Label]]:
    """The first pass's level wherever any pass has a mark, and words for those that differ."""
    onsets = [mark.onset for mark in marks]
    dynamics, asides = set(marks), []
    for passes in repeats:
        start, stop = bars[passes.start].start, bars[passes.stop - 1].end
        period = bars[passes.start + passes.length].start - start
        for tick in {start + (at - start) % period for at in onsets if start <= at < stop}:
            places = [bisect_right(onsets, at) for at in range(tick, stop, period)]
            first, *later = (marks[place - 1].text if place else "" for place in places)
            if first:
                dynamics.add(Label(tick, first))
            times = defaultdict(list)
            for ordinal, level in zip(ORDINALS, later, strict=False):
                if level != first:
                    times[level].append(ordinal)
            if words := "; ".join(f"{', '.join(own)} time {level}" for level, own in times.items()):
                asides.append(Label(tick, f"({words})"))
    return sorted(dynamics), asides


def _cut(lines: Iterable[Line], jumps: Sequence[int]) -> Iterator[Line]:
    for line in lines:
        cuts: list[int] = [jump for jump in jumps if line.start < jump < line.end]
        for start, end in pairwise([line.start, *cuts, line.end]):
            yield line._replace(start=start, end=end)


def _first_after(start: int, end: int | None, jumps: Sequence[int]) -> int | None:
    return end and min([end, *(jump for jump in jumps if jump > start)])


def _without_doubles(music: Transcription) -> Transcription:
    """Each pass has brought its tempo, words and chords to the same printed bars."""
    parts = tuple(replace(part, techniques=_once(part.techniques)) for part in music.parts)
    return replace(
        music,
        parts=parts,
        tempos=_once(music.tempos),
        playback_tempos=_once(music.playback_tempos),
        tempo_words=_once(music.tempo_words),
        rehearsal_marks=_once(music.rehearsal_marks),
        chords=_once(music.chords),
        fermatas=tuple(sorted(set(music.fermatas))),
    )


def _once(marks: Iterable[Timed]) -> tuple[Timed, ...]:
    return tuple(sorted(dict.fromkeys(marks), key=itemgetter(0)))
