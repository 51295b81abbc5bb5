"""Mark the bars in which a part plays again what it played one or two bars before."""

from collections.abc import Hashable, Iterator, Sequence, Set
from itertools import chain

from midi2score.engraving.landmarks import under_octave_lines
from midi2score.model.rhythm import TOUCH
from midi2score.model.score import Event, HeadMarks, Mark, Measure, Part, Shorthand
from midi2score.model.signatures import Bar

# Judgements.
FEWEST_STRIKES = 2  # in a bar; a lone note is as quickly read as the sign
MOST_OTHER_TOUCH = 1 / 3  # the share of notes whose accents or dots may differ
COUNT_EVERY = 4  # bars, counting the one that is written out


class _Bar:
    """One bar of all the staves of a part."""

    def __init__(self, measures: Sequence[Measure], bar: Bar, free: bool) -> None:
        voices = [(n, *voice) for n, own in enumerate(measures) for voice in own.voices.items()]
        events = [event for _, _, own in voices for event in own]
        self.notes = bar.metre, [(*place, [*map(_look, own)]) for *place, own in voices]
        self.metre = bar.metre
        self.touch = [_touch(event) for event in events if event.heads]
        self.tied_back = any(own[0].tied_back for *_, own in voices)
        self.tied_on = any(own[-1].tied_on for *_, own in voices)
        self.links = [
            (link.kind, *place, link.end == "start")
            for *place, own in voices
            for event in own
            for link in (event.marks.links if event.marks else ())
        ]
        self.free = free and not any(own.shorthand for own in measures)
        self.free &= not any(event.marks and event.marks.fermata for event in events)
        self.sung = any(event.lyrics for event in events)
        self.clef = any(mark.kind == "clef" for own in measures for mark in own.marks)

    def repeats(self, model: "_Bar") -> bool:
        if not (self.free and model.free) or self.sung or model.sung or self.clef:
            return False
        differing = sum(a != b for a, b in zip(self.touch, model.touch, strict=False))
        return self.notes == model.notes and differing <= MOST_OTHER_TOUCH * len(self.touch)


def _look(event: Event) -> Hashable:
    heads = tuple(
        (head.step, head.alter, head.drum, (head.marks or HeadMarks())[2:]) for head in event.heads
    )
    ties = event.tied_back, event.tied_on
    return event.figure[:5], heads, ties, event.signs & ~TOUCH, event.marks, event.crossed


def _touch(event: Event) -> Hashable:
    return event.signs & TOUCH, tuple(bool(h.marks and h.marks.ghost) for h in event.heads)


def add_bar_repeats(part: Part, bars: Sequence[Bar], landmarks: Set[int]) -> None:
    """The notes stay, for playback. A pattern is written out again at each landmark."""
    barred = under_octave_lines(part, bars)
    own = [
        _Bar([staff.measures[index] for staff in part.staves], bar, index not in barred)
        for index, bar in enumerate(bars)
    ]
    fresh = {*landmarks, *part.keys, len(bars)}
    index = written = 0  # `written` is the first bar since the last sign or landmark
    while index < len(bars):
        written = index if index in fresh else written
        size, times = max(
            ((size, _times(own, index, size, fresh)) for size in (1, 2) if index - size >= written),
            key=lambda way: way[0] * way[1] - way[0] / 2,
            default=(1, 0),
        )
        if not times:
            index += 1
            continue
        signs: list[Shorthand] = ["one bar"] if size == 1 else ["first of two", "second of two"]
        for played, sign in enumerate(signs * times, size + 1):
            for staff in part.staves:
                measure = staff.measures[index]
                measure.shorthand = sign
                measure.marks = tuple(mark for mark in measure.marks if mark.kind != "bend")
            left = size * (times + 1) - played
            if (played % COUNT_EVERY == 0 and times > 1 and left != 1) or (
                not left and played > COUNT_EVERY
            ):
                count = Mark(bars[index].length // 2, "aside", f"({played})")
                part.staves[0].measures[index].marks += (count,)
            index += 1
        written = index


def _times(bars: Sequence[_Bar], start: int, size: int, fresh: Set[int]) -> int:
    """How often the bars before `start` come again. Nothing is tied or slurred out of them."""
    pattern = bars[start - size : start]
    if pattern[0].tied_back or pattern[-1].tied_on or not all(_closed(pattern)):
        return 0
    if pattern[0].metre != pattern[-1].metre:  # its sign would stand on the time signature
        return 0
    if not all(bar.touch for bar in pattern) or sum(len(b.touch) for b in pattern) < FEWEST_STRIKES:
        return 0
    stop = start
    while stop not in fresh and bars[stop].repeats(pattern[(stop - start) % size]):
        stop += 1
    return (stop - start) // size


def _closed(pattern: Sequence[_Bar]) -> Iterator[bool]:
    """Whether each line from note to note both starts and stops within these bars."""
    going: dict[Hashable, bool] = {}
    for *line, starts in chain.from_iterable(bar.links for bar in pattern):
        yield going.get(tuple(line), False) != starts
        going[tuple(line)] = bool(starts)
    yield not any(going.values())
