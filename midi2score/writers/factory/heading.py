"""What comes before the music: the credits, the page, the instruments and their brackets."""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

from music21 import instrument, interval, layout, metadata

from midi2score.model.parts import Instrument
from midi2score.model.score import Page, Part, Score, Staff
from midi2score.parts.drums import drum

DRUM_CHANNEL = 9  # counted from 0
STAFF_TENTHS = 40  # MusicXML measures in tenths of a staff space


class Seat(NamedTuple):
    """A part, with what identifies it in a file and to a synthesiser."""

    part: Part
    id: str
    channel: int  # counted from 0


class Tablature(layout.StaffLayout):
    """A staff with a line for each string. music21 has no place for their tuning."""

    tuning: tuple[int, ...] = ()  # sounding MIDI numbers, from the highest string


def seats(score: Score) -> Iterator[Seat]:
    channels = cycle(channel for channel in range(16) if channel != DRUM_CHANNEL)
    for number, part in enumerate(score.parts, 1):
        yield Seat(part, f"P{number}", DRUM_CHANNEL if part.instrument.drums else next(channels))


def make_metadata(score: Score) -> metadata.Metadata:
    made = metadata.Metadata()
    for name in ("title", "composer", "copyright"):
        if text := getattr(score, name):
            made.add(name, text)
    if score.subtitle:
        made.add("movementName", score.subtitle)
    made.add("software", "midi2score")
    return made


def make_layout(page: Page) -> layout.ScoreLayout:
    width, height, margin = (round(mm * STAFF_TENTHS / page.staff_mm) for mm in page[:3])
    sheet = layout.PageLayout(pageWidth=width, pageHeight=height)
    sheet.leftMargin = sheet.rightMargin = sheet.topMargin = sheet.bottomMargin = margin
    return layout.ScoreLayout(
        scalingMillimeters=page.staff_mm, scalingTenths=STAFF_TENTHS, pageLayout=sheet
    )


def make_bracket(score: Score, members: range) -> layout.StaffGroup:
    """It has no staves yet."""
    made = layout.StaffGroup(symbol="bracket")
    # Barlines would run through the words.
    made.barTogether = not any(score.parts[index].sung for index in members)
    return made


def make_tablature(staff: Staff) -> Tablature:
    made = Tablature(staffLines=len(staff.tuning))
    made.tuning = staff.tuning
    return made


def make_instrument(seat: Seat) -> instrument.Instrument:
    played = seat.part.instrument
    made = (
        instrument.UnpitchedPercussion()
        if played.drums
        else instrument.instrumentFromMidiProgram(played.program)
    )
    if isinstance(made, instrument.UnpitchedPercussion) and not played.drums:
        made = instrument.Instrument()  # such as the woodblock program, which is played at pitch
    made.partId, made.instrumentId = seat.id, f"{seat.id}-I1"
    made.partName = made.instrumentName = played.name
    made.partAbbreviation = made.instrumentAbbreviation = played.abbreviation or None
    made.midiChannel, made.midiProgram = seat.channel, played.program
    made.transposition = make_transposition(played)
    return made


def make_transposition(played: Instrument) -> interval.Interval | None:
    """From written to sounding pitch."""
    if not played.semitones:
        return None
    steps = interval.GenericInterval(interval.convertStaffDistanceToInterval(played.steps))
    return interval.intervalFromGenericAndChromatic(steps, played.semitones)


def drum_id(part_id: str, number: int) -> str:
    return f"{part_id}-I{number + 1}"


def make_drums(seat: Seat) -> dict[int, instrument.UnpitchedPercussion]:
    """An instrument for each drum that the part uses, in order of MIDI number."""
    if not seat.part.instrument.drums:
        return {}
    used = {
        head.drum or 0
        for measure in seat.part.staves[0].measures
        for events in measure.voices.values()
        for event in events
        for head in event.heads
    }
    drums = {}
    for number in sorted(used):
        made = drums[number] = instrument.UnpitchedPercussion()
        made.instrumentName, made.instrumentAbbreviation = drum(number).name, None
        made.instrumentId, made.percMapPitch = drum_id(seat.id, number), number
    return drums
