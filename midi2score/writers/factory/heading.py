"""What comes before the music: the credits, the page, the instruments and their brackets."""

from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from music21 import instrument, interval, layout, metadata
from music21.stream.enums import StaffType

from midi2score.model.parts import Instrument
from midi2score.model.score import Page, Part, Score
from midi2score.parts.drums import drum

DRUM_CHANNEL = 9  # counted from 0
CHANNELS = PORTS = 16
STAFF_TENTHS = 40  # MusicXML measures in tenths of a staff space


class ListedPart(NamedTuple):
    """A part, with what identifies it in a file and to a synthesiser."""

    part: Part
    id: str
    port: int  # counted from 0
    channel: int  # counted from 0


class TabLayout(layout.StaffLayout):
    """A staff with a line for each string. music21 has no place for their tuning."""

    tuning: tuple[int, ...] = ()  # MIDI numbers at the notes' written pitch, the highest first


def listed_parts(score: Score) -> Iterator[ListedPart]:
    """Each part has a channel to itself, so a port holds fifteen pitched parts and one kit."""
    pitched, kits = count(), count()
    for number, part in enumerate(score.parts, 1):
        if part.instrument.drums:
            port, channel = next(kits), DRUM_CHANNEL
        else:
            port, channel = divmod(next(pitched), CHANNELS - 1)
            channel += channel >= DRUM_CHANNEL
        yield ListedPart(part, f"P{number}", port % PORTS, channel)


def make_metadata(score: Score) -> metadata.Metadata:
    made = metadata.Metadata()
    for name in ("title", "composer", "copyright"):
        if text := getattr(score, name):
            made.add(name, text)
    if score.subtitle:
        made.add("movementName", score.subtitle)
    made.add("software", "midi2score")
    return made


def in_tenths(page: Page) -> list[int]:
    """Its width, height and margin."""
    return [round(mm * STAFF_TENTHS / page.staff_mm) for mm in page[:3]]


def make_layout(page: Page) -> layout.ScoreLayout:
    width, height, margin = in_tenths(page)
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


def make_tablature(part: Part) -> TabLayout:
    """MuseScore and LilyPond find a fret from the written pitch, so a bass is tuned at that too."""
    tuning = part.staves[-1].tuning
    made = TabLayout(staffLines=len(tuning), staffType=StaffType.ALTERNATE)
    made.tuning = tuple(pitch - part.instrument.semitones for pitch in tuning)
    return made


def make_instrument(listed: ListedPart) -> instrument.Instrument:
    played, program = listed.part.instrument, _opening_program(listed.part)
    made = (
        instrument.UnpitchedPercussion()
        if played.drums
        else instrument.instrumentFromMidiProgram(program)
    )
    if isinstance(made, instrument.UnpitchedPercussion) and not played.drums:
        made = instrument.Instrument()  # such as the woodblock program, which is played at pitch
    made.partId, made.instrumentId = listed.id, instrument_id(listed.id)
    made.partName, made.instrumentName = played.name, played.own_name or played.name
    made.partAbbreviation = made.instrumentAbbreviation = played.abbreviation or None
    made.instrumentSound = played.sound or None
    made.midiChannel, made.midiProgram = listed.channel, program
    made.transposition = make_transposition(played)
    return made


def _opening_program(part: Part) -> int:
    """The instrument's own, unless it plays with one other throughout: MuseScore 3 knows one."""
    programs: list[int] = []
    for measure in part.staves[0].measures:
        changes = [mark for mark in measure.marks if mark.program is not None]
        if not programs:
            events = (event for voice in measure.voices.values() for event in voice)
            first = min((event.figure.start for event in events if event.heads), default=None)
            if first is not None and all(mark.offset > first for mark in changes):
                break
        programs += [mark.program for mark in changes if mark.program is not None]
    return programs[0] if len(programs) == 1 else part.instrument.program


def instrument_id(part_id: str) -> str:
    return f"{part_id}-I1"


def make_transposition(played: Instrument) -> interval.Interval | None:
    """From written to sounding pitch."""
    if not played.semitones:
        return None
    steps = interval.GenericInterval(interval.convertStaffDistanceToInterval(played.steps))
    return interval.intervalFromGenericAndChromatic(steps, played.semitones)


def drum_id(part_id: str, number: int) -> str:
    return f"{part_id}-I{number + 1}"


def make_drums(listed: ListedPart) -> dict[int, instrument.UnpitchedPercussion]:
    """An instrument for each drum that the part uses, in order of MIDI number."""
    if not listed.part.instrument.drums:
        return {}
    used = {
        head.drum or 0
        for measure in listed.part.staves[0].measures
        for events in measure.voices.values()
        for event in events
        for head in event.heads
    }
    kit = listed.part.instrument.program
    return {number: make_drum(listed.id, number, kit) for number in sorted(used)}


def make_drum(part_id: str, number: int, kit: int) -> instrument.UnpitchedPercussion:
    made = instrument.UnpitchedPercussion()
    made.instrumentName, made.instrumentAbbreviation = drum(number, kit).name, None
    made.instrumentSound = drum(number, kit).sound or None
    made.instrumentId, made.percMapPitch = drum_id(part_id, number), number
    made.midiProgram = kit
    return made
