"""Sort the notes into *lines*: what one player plays on one track and channel."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Literal

import numpy as np

from midi2score.model.columns import Ints, groups
from midi2score.model.limits import check_lines
from midi2score.model.performance import CHANNELS, NO_PROGRAM, Performance, PlayedNotes
from midi2score.options import Options
from midi2score.options.tracks import TrackOptions
from midi2score.parts import instruments, names
from midi2score.parts.instruments import BY_PROGRAM, InstrumentKind

SOUNDS = 130  # that a channel can have: the programs, none, and drums


@dataclass(frozen=True, eq=False)
class Line:
    notes: PlayedNotes
    track: int
    channel: int
    program: int  # the commonest that is no mere technique; at first it may be NO_PROGRAM
    name: str  # to print; empty where the file has none
    clues: tuple[str, ...]  # the names that may tell its instrument, the surest first
    title: str  # what a warning calls it: "track 3"
    option: str  # and how --track-option chooses it: "3"
    kind: InstrumentKind = BY_PROGRAM[0]
    drums: bool = False
    named: bool = False  # whether a name or the user, and not only a program, gave its kind
    asked: bool = False  # whether the user chose its instrument
    options: TrackOptions = field(default_factory=TrackOptions)  # all that the user asked of it
    copy: Literal["double", "echo", None] = None  # of another line
    lead: bool = False  # whether it has a song's tune
    division: Literal["manual", "pedal", None] = None  # of an organ
    manuals: Mapping[tuple[int, int], str] = field(default_factory=dict)  # as in `PlayedPart`
    shared_staff: int = 0  # lines with the same number, but for 0, are printed on one staff
    apart: bool = False  # whether the user keeps it from being joined to another

    @property
    def place(self) -> tuple[int, int]:
        return self.track, self.channel

    def among(self, places: Iterable[TrackOptions]) -> bool:
        """Whether any of its notes is on one of those tracks or channels."""
        track, channel = self.notes.track + 1, self.notes.channel % CHANNELS + 1
        return any(own.track in track if own.track else own.channel in channel for own in places)

    @property
    def joinable(self) -> bool:
        return not self.apart and not self.division

    @property
    def keyboard(self) -> bool:
        return self.kind.family == "keyboard" and not self.drums


def find_lines(notes: PlayedNotes, performance: Performance, options: Options) -> list[Line]:
    """The lines of these notes, in the file's order."""
    every = performance.notes
    if (every.program[~every.drum] <= 0).all():  # the first sound for all is no choice
        notes = replace(notes, program=np.where(notes.drum, notes.program, NO_PROGRAM))
    place = notes.track * (notes.channel.max() + 1) + notes.channel
    sound = np.where(notes.program == NO_PROGRAM, SOUNDS - 2, instruments.PLAYERS[notes.program])
    keys = SOUNDS * place + np.where(notes.drum, SOUNDS - 1, sound)
    asked = _asked_kinds(notes, place, options) if options.track_options else {}
    for own in asked:
        keys[place == own] = SOUNDS * own
    check_lines(len(np.unique(keys)))
    _join_techniques(keys, notes)
    firsts = np.unique(keys, return_index=True)[1]
    tracks = notes.track[firsts].tolist()
    sounds = Counter(t for t, _ in set(zip(tracks, (keys[firsts] % SOUNDS).tolist(), strict=True)))
    channels = Counter(t for t, _ in set(zip(tracks, place[firsts].tolist(), strict=True)))
    lines = []
    for rows, track in zip(groups(keys), tracks, strict=True):
        line = _line(notes.take(rows), performance, sounds[track], channels[track])
        number = line.channel % CHANNELS + 1
        if channels[track] > 1 and len(channels) == 1:
            line = replace(line, title=f"channel {number}", option=f"ch{number}")
        if len(firsts) == 1 and not line.clues and _may_name_a_player(performance.title):
            line = replace(line, clues=(performance.title,))  # a clip's one name is read as a title
        if options.track_options:
            line = replace(line, options=options.for_track(track + 1, number))
        if not (options.join if line.options.join is None else line.options.join):
            line = replace(line, apart=True)
        kind = asked.get(int(place[rows[0]]))
        lines.append(played_on(line, kind) if kind else line)
    return lines


def _line(notes: PlayedNotes, performance: Performance, sounds: int, channels: int) -> Line:
    """`sounds` and `channels` count those of the whole track."""
    track, channel = int(notes.track[0]), int(notes.channel[0])
    name = performance.track_names[track]
    stated = performance.instrument_names.get((track, channel), "")
    program = _usual_program(notes.program)
    clues = [name] if sounds == 1 or (program == NO_PROGRAM and channels == 1) else []
    clues.insert(0 if channels > 1 else 1, stated)
    # An instrument's name may be that of a synthesiser, which is no name for a part.
    own = names.label(stated) if names.read_name(stated).whole else ""
    return Line(
        notes,
        track,
        channel,
        program,
        name=own or names.label(name) if channels > 1 else names.label(name) or own,
        clues=tuple(filter(None, clues)),
        title=f"track {track + 1}",
        option=str(track + 1),
        drums=bool(notes.drum[0]),
    )


def in_asked_octave(line: Line) -> Line:
    """A note that would leave MIDI's range stops in the last octave."""
    if not line.options.octave or line.drums:
        return line
    pitch = line.notes.pitch
    octaves = np.clip(line.options.octave, -(pitch // 12), (127 - pitch) // 12)
    return replace(line, notes=replace(line.notes, pitch=pitch + 12 * octaves))


def _may_name_a_player(title: str) -> bool:
    """False of "Trumpet Voluntary", which anybody may play."""
    reading = names.read_name(title)
    return bool(title) and (reading.whole or not reading.kinds)


def joined(lines: Sequence[Line]) -> Line:
    """One line with the notes of all, and otherwise like the first."""
    notes = PlayedNotes.join([line.notes for line in lines])
    notes = notes.take(np.lexsort((notes.track, notes.pitch, notes.onset_quarters)))
    asked = reduce(TrackOptions.overruled_by, (line.options for line in lines))
    return replace(lines[0], notes=notes, options=asked)


def listed(lines: Sequence[Line]) -> str:
    """The start of a warning about them: "tracks 2, 3 are"."""
    numbers = list(dict.fromkeys(line.option.removeprefix("ch") for line in lines))
    noun = lines[0].title.split()[0] if lines else "track"
    return (
        f"{noun}s {', '.join(numbers)} are" if len(numbers) > 1 else f"{noun} {''.join(numbers)} is"
    )


def joining_warning(groups: Sequence[Sequence[Line]], what: str) -> list[str]:
    """One warning for all the groups of lines that were joined for one reason."""
    if not groups:
        return []
    first = groups[0][0]
    numbers = [dict.fromkeys(line.option.removeprefix("ch") for line in own) for own in groups]
    noun = first.title.split()[0] + "s" * (sum(map(len, numbers)) > 1)
    which = "ch" * first.option.startswith("ch") + ",".join(numbers[0])
    return [
        f"joined {noun} {', '.join(map('+'.join, numbers))} as {what}; "
        f"--no-join or --track-option {which}:join=no keeps them apart"
    ]


def _usual_program(programs: Ints) -> int:
    plain = programs[~np.isin(programs, list(instruments.TECHNIQUES))]
    return int(np.bincount((plain if len(plain) else programs) + 1).argmax()) - 1


def _asked_kinds(notes: PlayedNotes, place: Ints, options: Options) -> dict[int, InstrumentKind]:
    kinds = {}
    for own, row in zip(*np.unique(place, return_index=True), strict=True):
        asked = options.for_track(int(notes.track[row]) + 1, int(notes.channel[row]) % CHANNELS + 1)
        if asked.instrument and not asked.drums and not names.means_drums(asked.instrument):
            kinds[int(own)] = names.instrument_called(asked.instrument)
    return kinds


def played_on(line: Line, kind: InstrumentKind) -> Line:
    """The notes keep a technique that the new instrument has."""
    kept = [t for t, users in instruments.USERS_OF_TECHNIQUES.items() if kind.program in users]
    notes = line.notes
    programs = np.where(np.isin(notes.program, kept) & ~notes.drum, notes.program, kind.program)
    notes = replace(notes, program=programs, drum=np.zeros(len(notes), bool))
    return replace(
        line, notes=notes, program=kind.program, kind=kind, drums=False, named=True, asked=True
    )


def _join_techniques(keys: Ints, notes: PlayedNotes) -> None:
    """Give pizzicato, tremolo and muted notes the key of the one player who can mean them.

    That player is on their channel or, as notation programs have it, alone in their track.
    """
    for technique, users in instruments.USERS_OF_TECHNIQUES.items():
        played = ~notes.drum & (notes.program == technique)
        if not played.any():
            continue
        able = ~notes.drum & np.isin(notes.program, users)
        for key in np.unique(keys[played]):
            rows = played & (keys == key)
            near = able & (notes.track == notes.track[rows][0])
            if (nearer := near & (notes.channel == notes.channel[rows][0])).any():
                near = nearer
            if len(players := np.unique(keys[near])) == 1:
                keys[rows] = players[0]
