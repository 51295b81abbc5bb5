"""Keep only some bars, with their numbers and all that is in force where they start."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from midi2score.errors import OptionError
from midi2score.model.editing import in_order, retimed, with_rows
from midi2score.model.rhythm import TempoMark
from midi2score.model.signatures import bar_numbers
from midi2score.model.transcription import (
    ChordSymbol,
    Hairpin,
    Jump,
    KeyChange,
    Label,
    Pedal,
    Repeat,
    Technique,
    Transcription,
    WrittenPart,
)

Lasting = TypeVar("Lasting", ChordSymbol, Label, Technique, TempoMark)
Line = TypeVar("Line", Hairpin, Pedal)


def excerpt(music: Transcription, first: int, last: int | None) -> Transcription:
    """The bars with these printed numbers, and the parts that play in them.

    A repeat or a jump is kept only if all of it lies within them.
    """
    numbers = bar_numbers(music.bars)
    chosen = [i for i, n in enumerate(numbers) if first <= n and (last is None or n <= last)]
    if not chosen:
        raise OptionError(f"--bars: the score has bars {numbers[0]} to {numbers[-1]}")
    upbeat = chosen[0] == 1 and music.bars[0].pickup  # goes with the first full bar
    low, high = chosen[0] - upbeat, chosen[-1] + 1
    ticks = range(music.bars[low].start, music.bars[high - 1].end)
    parts = [own for part in music.parts if len((own := _part(part, ticks)).notes)]
    if not parts:
        raise OptionError("--bars: nobody plays in those bars")
    bars = [replace(bar, start=bar.start - ticks.start) for bar in music.bars[low:high]]
    bars[0] = replace(bars[0], skipped=numbers[low] - (not bars[0].pickup))
    key = music.keys[int(music.key_at([ticks.start])[0])].key
    order = music.playing_order()
    cut = replace(
        music,
        parts=tuple(parts),
        bars=tuple(bars),
        keys=(KeyChange(0, key), *(KeyChange(i - low, k) for i, k in music.keys if low < i < high)),
        tempos=_from_the_one_in_force(music.tempos, ticks),
        playback_tempos=tuple(mark for mark in music.playback_tempos if mark.onset in ticks),
        tempo_words=tuple(mark for mark in music.tempo_words if mark.onset in ticks),
        rehearsal_marks=tuple(mark for mark in music.rehearsal_marks if mark.onset in ticks),
        fermatas=tuple(tick for tick in music.fermatas if tick in ticks),
        chords=_from_the_one_in_force(music.chords, ticks),
        repeats=tuple(_repeats(music.repeats, low, high)),
        jump=_jump(music, low, high),
        excerpt_start=sum(music.bars[bar].length for bar in order[: order.index(low)]),
    )
    return retimed(cut, lambda times: times - ticks.start)


def _part(part: WrittenPart, ticks: range) -> WrittenPart:
    """A note that is held into the excerpt starts with it, and one that is held on ends with it."""
    notes = part.notes
    onset = np.maximum(notes.onset, ticks.start)
    value = np.minimum(notes.onset + notes.value, ticks.stop) - onset
    struck = (ticks.start <= notes.onset) & (notes.onset < ticks.stop)
    held = (value > 0) & (not part.instrument.drums)
    entry = int(onset[struck | held].min(initial=ticks.stop))  # a rest has no level
    part = replace(
        part,
        notes=replace(notes, onset=onset, value=value),
        lyrics=tuple(lyric for lyric in part.lyrics if struck[lyric.row]),
        pedal=tuple(_within(part.pedal, ticks)),
        hairpins=tuple(_within(part.hairpins, ticks)),
        dynamics=_from_the_one_in_force(part.dynamics, range(entry, ticks.stop)),
        techniques=_from_the_one_in_force(part.techniques, ticks),
        expressions=tuple(mark for mark in part.expressions if mark.onset in ticks),
    )
    return in_order(with_rows(part, np.flatnonzero(struck | held)))


def _from_the_one_in_force(marks: Sequence[Lasting], ticks: range) -> tuple[Lasting, ...]:
    first = max(0, bisect_right([mark.onset for mark in marks], ticks.start) - 1)
    return tuple(
        mark._replace(onset=max(mark.onset, ticks.start))
        for mark in marks[first:]
        if mark.onset < ticks.stop
    )


def _within(lines: Iterable[Line], ticks: range) -> Iterator[Line]:
    for line in lines:
        if (start := max(line.start, ticks.start)) < (end := min(line.end, ticks.stop)):
            yield line._replace(start=start, end=end)


def _repeats(repeats: Iterable[Repeat], low: int, high: int) -> Iterator[Repeat]:
    for body, endings, passes in repeats:
        if low <= body.start and (body, *endings)[-1].stop <= high:
            body, *moved = (range(own.start - low, own.stop - low) for own in (body, *endings))
            yield Repeat(body, tuple(moved), passes)


def _jump(music: Transcription, low: int, high: int) -> Jump | None:
    if music.jump is None or music.jump.target < low:
        return None
    target, leave, origin = music.jump
    whole = high >= min(origin + 2, len(music.bars))
    return Jump(target - low, leave - low, origin - low) if whole else None
