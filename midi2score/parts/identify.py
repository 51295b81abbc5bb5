"""Decide each line's instrument, from its name, its program, its key signature and its notes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.performance import NO_PROGRAM, Performance
from midi2score.parts import names, texture
from midi2score.parts.instruments import (
    BY_NAME,
    BY_PROGRAM,
    PLAYERS,
    TECHNIQUES,
    USERS_OF_TECHNIQUES,
    WINDS,
    InstrumentKind,
)
from midi2score.parts.lines import Line, played_on
from midi2score.parts.names import NameReading

SAXOPHONES = range(64, 68)
BOWED = {"alto": "Viola", "bass": "Double Bass"}
# Judgements: shares of a line's notes that lie within an instrument's range.
PLAYABLE, UNPLAYABLE, COMFORTABLE = 0.8, 0.6, 0.95
MOST_CHORDS = 0.5  # of the notes, for a name to make a wind instrument of another sound
# The sizes that a program stands for, where the notes are out of its own reach.
OTHER_SIZES = {
    71: ("bass",),
    70: ("contrabass",),
    **dict.fromkeys(SAXOPHONES, ("tenor", "alto", "baritone", "soprano")),
}
NATURAL_NOTES = (0, 2, 4, 5, 7, 10)  # above its key, that a horn or trumpet has without valves
NATURAL_SHARE = 0.85


def identify(lines: Sequence[Line], performance: Performance) -> list[Line]:
    """The lines with their kinds. Notes for which the file chose no program get the kind's."""
    readings = [_reading(line) for line in lines]
    company = _Company(lines, readings)
    transposed = _at_written_pitch(performance)
    identified = []
    for line, reading in zip(lines, readings, strict=True):
        if line.asked and company.choir and _is_a_bass_singer(line):
            line = played_on(line, BY_NAME["Bass"])
        if line.drums or line.asked:
            identified.append(line)
            continue
        heard = BY_PROGRAM[max(line.program, 0)]
        chosen = line.program != NO_PROGRAM
        named = _named_kind(reading, line, heard if chosen else None, company)
        if any(map(names.several_voices, line.clues)) and heard.family not in WINDS:
            named = BY_NAME["Choir"]
        kind = named or _sized(heard, line.notes.pitch)
        if named and reading.key is not None:
            kind = names.with_key(kind, reading.key)
        elif kind.keys and transposed:
            kind = _in_written_key(kind, line, performance)
        program = line.program
        if not chosen or (program in TECHNIQUES and kind.program in USERS_OF_TECHNIQUES[program]):
            program = kind.program
        programs = line.notes.program
        notes = replace(line.notes, program=np.where(programs == NO_PROGRAM, program, programs))
        identified.append(replace(line, notes=notes, program=program, kind=kind, named=bool(named)))
    return identified


def _is_a_bass_singer(line: Line) -> bool:
    """Whether the user's word for it is "bass", and a singer could have its notes."""
    bare = names.words_of(line.options.instrument or "") == ["bass"]
    return bare and BY_NAME["Bass"].share_in_range(line.notes.pitch) >= PLAYABLE


def _reading(line: Line) -> NameReading:
    """What the first of the line's names says that says anything. The user's word comes first."""
    clues = (line.options.instrument or "",) if line.asked else line.clues
    found = [names.read_name(name) for name in clues]
    return next((n for n in found if n.kinds), next((n for n in found if n.size), NameReading()))


class _Company:
    """The other players, who tell whether "Bass" is a singer, a left hand or an instrument."""

    def __init__(self, lines: Sequence[Line], readings: Sequence[NameReading]) -> None:
        bare = {reading.size for reading in readings if reading.whole and not reading.kinds}
        self.initials = len({_initial(line) for line in lines} - {""}) >= 3
        kinds = [kind for reading in readings for kind in reading.kinds[:1]]
        kinds += [BY_PROGRAM[line.program] for line in lines if line.program > 0 and not line.drums]
        bare |= {line.kind.size for line in lines if line.asked and line.kind.family == "voice"}
        families = {kind.family for kind in kinds}
        sung = bool(bare & {"soprano", "tenor"}) and not families & set(WINDS)
        self.choir = sung or self.initials or {"soprano", "alto"} <= bare
        self.brass = "brass" in families
        self.bowed = "strings" in families and not families & {"guitar", "bass"}
        self.bowed &= not any(line.drums for line in lines)
        self.hands = len(lines) == 2 and families <= {"keyboard"}
        self.hands &= not any(line.drums for line in lines)


def _initial(line: Line) -> str:
    return names.CHOIR_INITIALS.get(" ".join(names.words_of(line.name)), "")


def _named_kind(
    reading: NameReading, line: Line, heard: InstrumentKind | None, company: _Company
) -> InstrumentKind | None:
    """The name decides, unless the file chooses quite another sound and the notes bear that out."""
    if not reading.kinds:
        plain = reading.whole or (reading.size == "bass" and not heard and not company.choir)
        size = _initial(line) if company.initials else reading.size * plain
        kind = _of_size(size, heard, company) if size else None
        low = kind and kind.family in ("bass", "strings")
        return None if kind and low and kind.share_in_range(line.notes.pitch) < UNPLAYABLE else kind
    if heard is None:
        return reading.kinds[0]
    named = next((k for k in reading.kinds if _related(k, heard)), reading.kinds[0])
    if _related(named, heard):
        return heard if reading.general and named.general_midi and reading.key is None else named
    section = heard.name.endswith("Brass") or heard.program in SAXOPHONES
    if named.name == "Horn in F" and section and reading.key is None:
        return None  # a band's "horns" are its brass and saxophones
    if named.family == heard.family:
        return named
    chordal = named.family in WINDS and texture.chord_share(line.notes) > MOST_CHORDS
    return named if named.share_in_range(line.notes.pitch) >= PLAYABLE and not chordal else None


def _related(named: InstrumentKind, heard: InstrumentKind) -> bool:
    one, other = named.program, heard.program
    return bool(PLAYERS[one] == PLAYERS[other]) or (one in SAXOPHONES and other in SAXOPHONES)


def _of_size(size: str, heard: InstrumentKind | None, company: _Company) -> InstrumentKind | None:
    """A bare size is a singer's, or that of an instrument like the program's or the others'."""
    family = heard.family if heard else ""
    if heard and heard.program in SAXOPHONES and size != "bass":
        return names.in_size(heard, size)
    if family == "voice" or (company.choir and family != "bass"):
        return names.in_size(BY_NAME["Voice"], size)
    if company.bowed and (not heard or heard.sound.startswith("strings.group")) and size in BOWED:
        return BY_NAME[BOWED[size]]
    if heard:
        return BY_NAME["Baritone Horn"] if (family, size) == ("brass", "baritone") else None
    if size == "bass":
        return None if company.hands else BY_NAME["Electric Bass"]
    return names.in_size(BY_NAME["Alto Saxophone" if company.brass else "Voice"], size)


def _sized(kind: InstrumentKind, pitch: Ints) -> InstrumentKind:
    """General MIDI has no bass clarinet, and a saxophone's sound may be used at any pitch."""
    if kind.program not in OTHER_SIZES or kind.share_in_range(pitch) > UNPLAYABLE:
        return kind
    sizes = filter(None, (names.in_size(kind, size) for size in OTHER_SIZES[kind.program]))
    return next((sized for sized in sizes if sized.share_in_range(pitch) >= COMFORTABLE), kind)


def _at_written_pitch(performance: Performance) -> bool:
    """Whether any transposing instrument's track has another signature than the music."""
    notes = performance.notes
    tracks = [track for track, above in performance.written_fifths.items() if above]
    programs = notes.program[np.isin(notes.track, tracks) & ~notes.drum] if tracks else ()
    return any(BY_PROGRAM[max(program, 0)].keys for program in np.unique(programs).tolist())


def _in_written_key(kind: InstrumentKind, line: Line, performance: Performance) -> InstrumentKind:
    """A clarinet whose track is in F, in a piece in D, is in A.

    Horns and trumpets often have no signature, whatever their key. They are then taken to be in
    the piece's key only if they keep to its natural notes.
    """
    above = performance.written_fifths.get(line.track)
    if above is None:
        return kind
    key = (6 - above) % 12 - 6
    if kind.family == "brass" and performance.keys[0].key.fifths + above == 0:
        natural = np.isin((line.notes.pitch - 7 * key) % 12, NATURAL_NOTES).mean() >= NATURAL_SHARE
        if not above or not natural:
            return kind
    return names.with_key(kind, key) if key in kind.keys and (above or len(kind.keys) > 2) else kind
