"""Sort the notes into *lines*: what one player plays on one track and channel."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from midi2score.errors import InputError, OptionError
from midi2score.model.columns import Ints, groups
from midi2score.model.limits import check_parts
from midi2score.model.performance import NO_PROGRAM, Performance, PlayedNotes
from midi2score.options import Options
from midi2score.parts import instruments, names
from midi2score.parts.instruments import DRUMS

KIT_NOTES = range(35, 60)  # the General MIDI kit, without hand percussion
KIT_SHARE = 0.9  # of the notes of a track that is named as drums, for it to be taken so


@dataclass(frozen=True, eq=False)
class Line:
    notes: PlayedNotes
    track: int
    channel: int
    program: int  # the commonest that is no mere technique, or DRUMS
    name: str
    copy: Literal["double", "echo", None] = None  # of another line

    @property
    def keyboard(self) -> bool:
        return instruments.family_of(self.program) == "keyboard"


def find_lines(performance: Performance, options: Options) -> list[Line]:
    """The lines of the chosen tracks, in the file's order. All drums are one line."""
    notes = _with_named_programs(performance)
    count = len(performance.track_names)
    if missing := sorted(n for n in options.tracks or () if n > count):
        raise OptionError(f"there is no track {missing[0]}: the file has {count}")
    wanted = notes.track + 1 != (options.beat_track or 0)
    if options.tracks:
        wanted &= np.isin(notes.track + 1, list(options.tracks))
    if not wanted.any():
        raise InputError("the chosen tracks hold no notes")
    notes = notes.take(wanted)
    place = notes.track * (notes.channel.max() + 1) + notes.channel
    keys = np.where(notes.drum, DRUMS, 128 * place + instruments.PLAYERS[notes.program])
    check_parts(len(np.unique(keys)))
    _join_techniques(keys, notes)
    lines = [_line(notes.take(rows), performance.track_names) for rows in groups(keys)]
    sharing = Counter(line.track for line in lines)
    return [line if sharing[line.track] == 1 else replace(line, name="") for line in lines]


def _join_techniques(keys: Ints, notes: PlayedNotes) -> None:
    """Give pizzicato, tremolo and muted notes the key of the one player who can mean them.

    That player is on their channel or, as notation programs have it, alone in their track.
    """
    for technique, users in instruments.USERS_OF_TECHNIQUES.items():
        played, able = (~notes.drum & np.isin(notes.program, p) for p in (technique, users))
        for key in np.unique(keys[played]):
            rows = played & (keys == key)
            near = able & (notes.track == notes.track[rows][0])
            if (nearer := near & (notes.channel == notes.channel[rows][0])).any():
                near = nearer
            if len(players := np.unique(keys[near])) == 1:
                keys[rows] = players[0]


def _line(notes: PlayedNotes, track_names: tuple[str, ...]) -> Line:
    track, channel = int(notes.track[0]), int(notes.channel[0])
    if notes.drum[0]:
        # Two tracks that strike one drum at one time make one hit.
        hits = np.column_stack([notes.onset_quarters, notes.pitch])
        notes = notes.take(np.append(True, np.diff(hits, axis=0).any(axis=1)))
        return Line(notes, track, channel, DRUMS, "")
    plain = notes.program[~np.isin(notes.program, list(instruments.TECHNIQUES))]
    program = int(np.bincount(plain if len(plain) else notes.program).argmax())
    return Line(notes, track, channel, program, names.label(track_names[track]))


def _with_named_programs(performance: Performance) -> PlayedNotes:
    """Where the file chooses no sound, or the first for all, the tracks' names choose."""
    notes = performance.notes
    pitched = ~notes.drum
    all_alike = (notes.program[pitched] <= 0).all()
    unset = pitched & (all_alike | (notes.program == NO_PROGRAM))
    program, drum = np.maximum(notes.program, 0), notes.drum.copy()
    tracks = groups(notes.track)
    labels = [names.label(performance.track_names[notes.track[rows[0]]]) for rows in tracks]
    for named, own in zip(names.named_programs(labels), tracks, strict=True):
        rows = own[unset[own]]
        if named == DRUMS:
            drum[rows] = _plays_a_kit(notes.pitch[rows])
        elif named:
            program[rows] = named
    return replace(notes, program=program, drum=drum)


def _plays_a_kit(pitch: Ints) -> bool:
    return bool(np.isin(pitch, KIT_NOTES).sum() >= KIT_SHARE * len(pitch))
