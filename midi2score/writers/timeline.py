"""All that stands on a staff at a time and not on a note, bar by bar, in the order of writing."""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from typing import Literal, NamedTuple, TypeAlias

from midi2score.model.score import Mark, Part, Score, Spanner


class LineEnd(NamedTuple):
    """Where a `Spanner` starts or stops, in ticks from the barline."""

    offset: int
    kind: str
    role: Literal["start", "stop"]
    octaves: int = 0
    text: str = ""  # the tempo words that dashes carry on, at their start


Point: TypeAlias = Mark | LineEnd

# What stands at one time is in the order that music21 would sort it into.
_KINDS = (
    "segno", "coda", "jump", "aside",
    "technique", "bend", "rehearsal", "words", "tempo words", "expression", "clef",
    "tempo", "playback tempo", "dynamic", "chord", "octave", "crescendo", "dashes", "una corda",
    "sostenuto", "sustain",
)  # fmt: skip
_ORDER = {kind: place for place, kind in enumerate(_KINDS)}
_ORDER["diminuendo"] = _ORDER["crescendo"]


def timeline(score: Score, part: Part, index: int) -> dict[int, list[Point]]:
    """The points of one staff, by bar. The top staff has the whole score's too.

    Of lines that follow each other, one stops before the next starts.
    """
    staff, top = part.staves[index], part is score.parts[0] and not index
    points: dict[int, list[Point]] = defaultdict(list)
    for bar, measure in enumerate(staff.measures):
        if measure.marks:
            points[bar] += measure.marks
    for bar, frame in enumerate(score.frames if top else ()):
        if frame.marks:
            points[bar] += frame.marks
    lines: list[Spanner] = staff.spanners + score.spanners if top else staff.spanners
    starts = [bar.start for bar in score.bars] if lines else []
    for start, end, kind, octaves in sorted(lines):
        # A line that ends on a barline ends in the bar before it.
        first, last = bisect_right(starts, start) - 1, bisect_left(starts, end) - 1
        if kind == "una corda" and end < score.bars[-1].end:  # it ends with words, on the next note
            last = bisect_right(starts, end) - 1
        offset = start - starts[first]
        text = _take_words(points[first], offset, "tempo words") if kind == "dashes" else ""
        points[first].append(LineEnd(offset, kind, "start", octaves, text))
        points[last].append(LineEnd(end - starts[last], kind, "stop", octaves))
    for own in points.values():
        if len(own) > 1:
            own.sort(key=lambda point: (point.offset, _ORDER[point.kind]))
    return dict(points)


def _take_words(points: list[Point], offset: int, kind: str) -> str:
    for point in points:
        if point[:2] == (offset, kind):
            points.remove(point)
            return point.text
    return ""
