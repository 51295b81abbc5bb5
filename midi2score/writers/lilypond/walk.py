"""Walk a music21 Score from `assemble`, in ticks."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from music21 import bar, chord, instrument, note, spanner, stream
from music21.base import Music21Object

from midi2score.model.signatures import QUARTER


class LinePoint(NamedTuple):
    """Where an octave line or a pedal line starts or stops."""

    line: spanner.Spanner
    role: Literal["start", "stop"]
    anchor: Music21Object


Marking = Music21Object | LinePoint


class Timed(NamedTuple):
    start: int  # ticks from the barline
    end: int
    note: note.GeneralNote


class StaffBar(NamedTuple):
    measure: stream.Measure
    length: int
    voices: dict[int, list[Timed]]  # by music21's number, which counts on through a part's staves
    marks: list[tuple[int, Marking]]  # all else, in order of time
    barline: bar.Barline | None


class Player(NamedTuple):
    """A part, with its one or two staves."""

    instrument: instrument.Instrument
    streams: list[stream.Part]
    staves: list[list[StaffBar]]


def players(score: stream.Score) -> list[Player]:
    found: dict[str | None, Player] = {}
    for staff in score.parts:
        elements = staff.elements
        played = next(e for e in elements if isinstance(e, instrument.Instrument))
        player = found.setdefault(played.partId, Player(played, [], []))
        points = {
            id(point.anchor): point
            for line in elements
            if isinstance(line, spanner.Spanner)
            for point in _points(line)
        }
        player.streams.append(staff)
        player.staves.append([_bar(e, points) for e in elements if isinstance(e, stream.Measure)])
    return list(found.values())


def _points(line: spanner.Spanner) -> list[LinePoint]:
    first, last = line.getSpannedElements()
    return [LinePoint(line, "start", first), LinePoint(line, "stop", last)]


def _bar(measure: stream.Measure, points: dict[int, LinePoint]) -> StaffBar:
    voices: dict[int, list[Timed]] = {}
    marks: list[tuple[int, Marking]] = []
    barline = None
    for element in measure.elements:
        if isinstance(element, stream.Voice):
            voices[int(element.id)] = timed = []
            for made in element.elements:
                start = round(float(element.elementOffset(made)) * QUARTER)
                length = round(float(made.duration.quarterLength) * QUARTER)
                timed.append(Timed(start, start + length, made))
        elif isinstance(element, bar.Barline):
            barline = element
        else:
            ticks = round(measure.elementOffset(element) * QUARTER)
            marks.append((ticks, points.get(id(element), element)))
    length = max(timed[-1].end for timed in voices.values())
    return StaffBar(measure, length, voices, marks, barline)


def host_voice(staff_bar: StaffBar, tick: int) -> int:
    """The voice in which to write something that stands at a tick: one with a note there."""
    voices = staff_bar.voices
    if tick and len(voices) > 1:
        for edge in (0, 1):
            for number, timed in voices.items():
                if any(entry[edge] == tick for entry in timed):
                    return number
    return next(iter(voices))


def heads_of(made: note.GeneralNote) -> Sequence[note.NotRest]:
    """The notes of a chord, a note alone, or none for a rest."""
    if isinstance(made, chord.ChordBase):
        return made.notes
    return (made,) if isinstance(made, note.NotRest) else ()


def drums_of(player: Player) -> list[instrument.UnpitchedPercussion]:
    """The drums that a part uses, by MIDI number."""
    if not isinstance(player.instrument, instrument.UnpitchedPercussion):
        return []
    found = {
        drum.percMapPitch or 0: drum
        for staff_bar in player.staves[0]
        for voice in staff_bar.voices.values()
        for timed in voice
        for head in heads_of(timed.note)
        if isinstance(drum := head.storedInstrument, instrument.UnpitchedPercussion)
    }
    return [found[number] for number in sorted(found)]
