"""Turn stems: away from another voice, and otherwise towards the middle of the staff."""

from collections.abc import Callable
from dataclasses import dataclass

from midi2score.model.score import Event, Measure, Stem


@dataclass(slots=True)
class Group:
    """Notes whose stems point one way: a beam, or a chord alone. Grace notes go with theirs."""

    voice: int
    start: int  # ticks from the barline
    end: int
    lowest: int  # steps
    highest: int
    events: list[Event]  # with any rests under the beam


def stem_groups(measure: Measure) -> list[Group]:
    """The groups of all voices, in order of their starts."""
    groups = []
    for number, events in measure.voices.items():
        group = None
        for event in events:
            figure, heads = event.figure, event.heads
            if not heads:
                if group:
                    group.events.append(event)
                continue
            if group is None:
                group = Group(number, figure.start, 0, heads[0].step, heads[-1].step, [])
                groups.append(group)
            group.events.append(event)
            if heads[0].step < group.lowest:
                group.lowest = heads[0].step
            if heads[-1].step > group.highest:
                group.highest = heads[-1].step
            if figure.end > figure.start and (not figure.beams or figure.beams[0] == "stop"):
                group.end, group = figure.end, None
    if len(measure.voices) > 1:
        groups.sort(key=lambda group: group.start)
    return groups


def turn_stems(
    measure: Measure, groups: list[Group], middle_line: Callable[[int], int], drums: bool
) -> None:
    """Set each event's stem and side. `middle_line` gives its step at ticks from the barline."""
    sides = _sides(measure, groups) if len(measure.voices) > 1 or drums else {}
    if len(sides) > 1:
        for number, events in measure.voices.items():
            others = [e.figure for n, v in measure.voices.items() if n != number for e in v]
            _mark_shared(events, sorted(figure[:2] for figure in others), sides[number])
    for group in groups:
        side = None
        if drums or (sides and any(event.side for event in group.events)):
            side = sides[group.voice]
        stem = side or _natural_stem(group, middle_line(group.start))
        for event in group.events:
            event.side = side
            if event.heads:
                event.stem = stem if event.figure.end > event.figure.start else side or "up"


def _sides(measure: Measure, groups: list[Group]) -> dict[int, Stem]:
    """Even voices go up and odd ones down, unless that would turn them all one way."""
    sides: dict[int, Stem] = {n: "down" if n % 2 else "up" for n in measure.voices}
    if len(sides) > 1 and len(set(sides.values())) == 1:
        top = max(groups, key=lambda group: group.highest).voice
        return {number: "up" if number == top else "down" for number in sides}
    return sides


def _mark_shared(events: list[Event], others: list[tuple[int, int]], side: Stem) -> None:
    """Give a side to each event during which another voice prints something."""
    index = reach = 0
    for event in events:
        while index < len(others) and others[index][0] < event.figure.end:
            reach = max(reach, others[index][1])
            index += 1
        if reach > event.figure.start:
            event.side = side


def _natural_stem(group: Group, middle: int) -> Stem:
    """The note furthest from the middle line decides, and failing that the majority."""
    lowest, highest = group.lowest, group.highest
    if len(group.events) > 1:
        notes = [e.heads for e in group.events if e.heads and e.figure.end > e.figure.start]
        if len(notes) < len(group.events):
            lowest, highest = min(h[0].step for h in notes), max(h[-1].step for h in notes)
    balance = lowest + highest - 2 * middle
    if not balance:
        balance = sum(head.step - middle for event in group.events for head in event.heads)
    return "up" if balance < 0 else "down"
