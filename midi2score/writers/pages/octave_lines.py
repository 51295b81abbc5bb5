"""The notes under each octave line of a MusicXML score, by their times."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from midi2score.writers.pages.times import timed, with_staves

_DIRECTIONS = {"down": 1, "up": -1, "stop": 0}  # "down" is how an 8va moves the printed notes


class OctaveLine(NamedTuple):
    staff: int  # from 1, through the whole score
    octaves: int  # 1 for 8va, -1 for 8vb
    notes: list[str]  # ids, in order of time


def find(score: Any) -> list[OctaveLine]:
    """Every note must have an id. A line without a stop runs to the end."""
    lines = []
    for part, staves in with_staves(score):
        if part.find("measure/direction/direction-type/octave-shift") is not None:
            for staff, octaves, notes in _lines(part):
                lines.append(OctaveLine(staves[staff - 1], octaves, [n.get("id") for n in notes]))
    return lines


def _lines(part: Any) -> Iterator[tuple[int, int, list[Any]]]:
    notes: dict[int, list[tuple[Fraction, Any]]] = defaultdict(list)
    ends: dict[int, list[tuple[Fraction, int]]] = defaultdict(list)
    for time, _, element in timed(part):
        staff = int(element.findtext("staff", 1))
        if element.find("pitch") is not None:
            notes[staff].append((time, element))
        for shift in element.iterfind("direction-type/octave-shift"):
            if (sign := _DIRECTIONS.get(shift.get("type"))) is not None:
                ends[staff].append((time, sign * (int(shift.get("size", 8)) // 7)))
    for staff, own in ends.items():
        own.sort(key=lambda end: (end[0], abs(end[1])))
        ordered = sorted(notes[staff], key=lambda note: (note[0], note[1].find("grace") is None))
        places = [bisect_left(ordered, time, key=lambda note: note[0]) for time, _ in own]
        for (_, octaves), first, last in zip(own, places, [*places[1:], None], strict=True):
            if octaves and (under := ordered[first:last]):
                yield staff, octaves, [note for _, note in under]
