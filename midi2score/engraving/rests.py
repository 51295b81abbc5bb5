"""Leave out the rests that a reader does not need, where voices share a staff.

The fullest voice of a bar keeps its rests. Another keeps those within a phrase, within a beat or
a tuplet, and those without which its entry could not be placed.
"""

from collections.abc import Sequence

from midi2score.engraving.metre import Shape
from midi2score.model.score import Event, Measure

PHRASE_GAP = 0.5  # of a bar: a voice that is silent for longer has dropped out


def thin_rests(measures: Sequence[Measure], shapes: Sequence[Shape]) -> None:
    """Remove rests from the measures of one staff."""
    # The silence before and after each voice of each measure, taken while all rests are there.
    margins = [
        {number: _margins(events, shape.length) for number, events in measure.voices.items()}
        for measure, shape in zip(measures, shapes, strict=True)
    ]
    for index, (measure, shape) in enumerate(zip(measures, shapes, strict=True)):
        voices = measure.voices
        if len(voices) < 2:
            continue
        main = max(voices, key=lambda number: _sounding_time(voices[number]))
        cues = {tick for event in voices[main] for tick in event.figure[:2]}
        shared = {event.figure[:2] for event in voices[main] if not event.heads}
        away = (shape.length, shape.length)
        for number in voices.keys() - {main}:
            before = margins[index - 1].get(number, away)[1] if index else shape.length
            after = margins[index + 1].get(number, away)[0] if margins[index + 1 : index + 2] else 0
            voices[number] = _needed(voices[number], shape, before, after, cues, shared)
        voices[main] = _without_handovers(voices[main], [v for n, v in voices.items() if n != main])


def _sounding_time(events: list[Event]) -> int:
    return sum(event.figure.end - event.figure.start for event in events if event.heads)


def _margins(events: list[Event], length: int) -> tuple[int, int]:
    first = next((event.figure.start for event in events if event.heads), length)
    last = next((event.figure.end for event in reversed(events) if event.heads), 0)
    return first, length - last


def _silences(events: list[Event]) -> list[list[Event]]:
    """The runs of rests."""
    runs: list[list[Event]] = [[]]
    for event in events:
        if not event.heads:
            runs[-1].append(event)
        elif runs[-1]:
            runs.append([])
    return [run for run in runs if run]


def _needed(
    events: list[Event],
    shape: Shape,
    silent_before: int,
    silent_after: int,
    cues: set[int],
    shared: set[tuple[int, int]],
) -> list[Event]:
    dropped: set[int] = set()
    beats = {0, shape.length, *(beat.start for beat in shape.beats)}
    for run in _silences(events):
        start, end = run[0].figure.start, run[-1].figure.end
        silence = end - start + silent_before * (start == 0) + silent_after * (end == shape.length)
        out = silence > PHRASE_GAP * shape.metre.length
        placed = False  # whether the other voice shows where this one goes on
        for rest in reversed(run):
            figure = rest.figure
            placed = placed or figure.end in cues
            whole_beats = figure.start in beats and figure.end in beats
            if not figure.tuplet and ((out and placed and whole_beats) or figure[:2] in shared):
                dropped.add(id(rest))
    return [event for event in events if id(event) not in dropped]


def _without_handovers(events: list[Event], others: list[list[Event]]) -> list[Event]:
    """Drop the rests for which another voice takes over the line and gives it back."""
    dropped: set[int] = set()
    for run in _silences(events):
        start, end = run[0].figure.start, run[-1].figure.end
        for other in others:
            notes = [event.figure for event in other if event.heads]
            within = all(start <= note.start and note.end <= end for note in notes)
            shown = [event.figure for event in other if start <= event.figure.start < end]
            filled = sum(figure.end - figure.start for figure in shown) == end - start
            if within and filled and not any(rest.figure.tuplet for rest in run):
                dropped.update(map(id, run))
    return [event for event in events if id(event) not in dropped]
