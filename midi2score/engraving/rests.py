"""Leave out the rests that a reader does not need, where voices share a staff.

The fullest voice of a bar keeps its rests. Another keeps those within a phrase, within a beat or
a tuplet, and those without which its entry could not be placed.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from midi2score.engraving.figures import WrittenBar
from midi2score.engraving.metre import Shape
from midi2score.model.transcription import VOICES_PER_STAFF

PHRASE_GAP = 0.5  # of a bar: a voice that is silent for longer has dropped out

# By voice and bar: the place of the bar's first symbol among those of the part, and the bar.
VoiceBars = Mapping[tuple[int, int], tuple[int, WrittenBar]]


def needless_rests(bars: VoiceBars, shapes: Sequence[Shape]) -> list[int]:
    """Their places among the symbols of a part."""
    measures: dict[tuple[int, int], dict[int, WrittenBar]] = defaultdict(dict)
    for (voice, index), (_, written) in bars.items():
        measures[voice // VOICES_PER_STAFF, index][voice] = written
    found = []
    for (_, index), voices in measures.items():
        if len(voices) < 2 or not any(written.silences for written in voices.values()):
            continue
        shape = shapes[index]
        main = max(voices, key=lambda voice: voices[voice].sounding_time)
        dropped = {
            voice: set(_beside(voices[main], written, shape, *_margins(bars, voice, index, shapes)))
            for voice, written in voices.items()
            if voice != main and written.silences
        }
        others = [
            (own, dropped.get(voice, set())) for voice, own in voices.items() if voice != main
        ]
        dropped[main] = set(_handed_over(voices[main], others))
        found += [bars[voice, index][0] + rest for voice in dropped for rest in dropped[voice]]
    return found


def _margins(bars: VoiceBars, voice: int, index: int, shapes: Sequence[Shape]) -> tuple[int, int]:
    """The ticks for which a voice is silent before a bar and after it, up to about a bar."""
    before = shapes[index].length
    after = before if index + 1 < len(shapes) else 0
    if (voice, index - 1) in bars:
        before = shapes[index - 1].length - bars[voice, index - 1][1].notes[-1].end
    if (voice, index + 1) in bars:
        after = bars[voice, index + 1][1].notes[0].start
    return before, after


def _beside(
    main: WrittenBar, written: WrittenBar, shape: Shape, silent_before: int, silent_after: int
) -> Iterator[int]:
    """The rests that a voice does not need beside the main one."""
    cues = {figure.end for figure in main.figures}
    shared = {main.figures[rest][:2] for run in main.silences for rest in run}
    beats = {0, shape.length, *(beat.start for beat in shape.beats)}
    for run in written.silences:
        start, end = written.figures[run[0]].start, written.figures[run[-1]].end
        silence = end - start + silent_before * (start == 0) + silent_after * (end == shape.length)
        out = silence > PHRASE_GAP * shape.metre.length
        placed = False  # whether the other voice shows where this one goes on
        for rest in reversed(run):
            figure = written.figures[rest]
            placed = placed or figure.end in cues
            whole_beats = figure.start in beats and figure.end in beats
            if not figure.tuplet and ((out and placed and whole_beats) or figure[:2] in shared):
                yield rest


def _handed_over(main: WrittenBar, others: list[tuple[WrittenBar, set[int]]]) -> Iterator[int]:
    """The rests for which another voice takes over the line and gives it back."""
    for run in main.silences:
        start, end = main.figures[run[0]].start, main.figures[run[-1]].end
        for other, dropped in others:
            if start <= other.notes[0].start and other.notes[-1].end <= end:
                shown = sum(
                    figure.end - figure.start
                    for place, figure in enumerate(other.figures)
                    if start <= figure.start < end and place not in dropped
                )
                if shown == end - start and not any(main.figures[rest].tuplet for rest in run):
                    yield from run
