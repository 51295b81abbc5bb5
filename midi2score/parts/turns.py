"""Join the tracks that one player's part was recorded on, in turns or in layers."""

import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.performance import PlayedNotes
from midi2score.parts import instruments, names, staves, texture
from midi2score.parts.instruments import SECTIONS
from midi2score.parts.lines import Line, joined, joining_warning

# Words for a stretch of the piece, or a recording of it, with their numbers.
PASSAGE = re.compile(
    r"\b(intro|verse|(pre[ -]?)?chorus|refrain|bridge|outro|ending|coda|interlude|take|copy|comp"
    r"|cont(inued|d)?|overdub|punch([ -]?in)?|section|bars?)\b[ .#]*([\d-]+|[a-d]\b)?",
    re.IGNORECASE,
)
# Judgements.
MOST_OVERLAP = 0.03  # of a track's notes, where it takes over from another
LEAST_TURN_QUARTERS = 8  # in the mean; players who change more often answer each other
MOST_PLAYERS = 6  # of one instrument and name, among whom a track's is sought
LAYERED = 0.97  # of a layer's notes, that the keyboard has too
LEAST_LAYERED_NOTES = 16
LAYER_SECONDS = 0.012  # between the two sounds of one key
OFF_GRID = 0.5  # of the onsets: two players never share so many errors of timing


def join_turns(lines: Sequence[Line]) -> tuple[list[Line], list[str]]:
    """Tracks of one instrument and name, each of which plays only while the others rest."""
    alike: dict[Hashable, list[Line]] = defaultdict(list)
    for line in lines:
        if line.joinable and not line.drums and not names.HAND.search(line.name):
            alike[_player(line)].append(line)
    channels = len({line.channel for line in lines})
    groups = [own for group in alike.values() for own in _in_turns(group, channels) if len(own) > 1]
    fates: dict[Line, Line | None] = {}
    for group in groups:
        busiest = max(group, key=lambda line: len(line.notes))
        name = _bare(busiest.name) if len({line.name for line in group}) > 1 else busiest.name
        fates |= dict.fromkeys(group)
        fates[group[0]] = replace(busiest, notes=joined(group).notes, name=name)
    kept = [own for line in lines if (own := fates.get(line, line))]
    return kept, joining_warning(groups, "one player's turns")


def _bare(name: str) -> str:
    return re.sub(r"\(\W*\)", "", PASSAGE.sub("", name)).strip(" -_:,/")


def _player(line: Line) -> Hashable:
    """A singer's track may change its sound from verse to verse."""
    if names.SINGER.search(line.name) and not line.asked:
        return _bare(line.name).casefold()
    return line.kind, _bare(line.name).casefold()


def _in_turns(group: list[Line], channels: int) -> list[list[Line]]:
    players: list[list[Line]] = []
    for line in group:
        nearest = players[-MOST_PLAYERS:]
        player = next((own for own in nearest if _takes_over(line, own, channels)), None)
        if player is None:
            players.append([line])
        else:
            player.append(line)
    return players


def _takes_over(line: Line, player: list[Line], channels: int) -> bool:
    """`channels` counts those of the whole file."""
    group = [*player, line]
    said = any(PASSAGE.search(own.name) for own in group)
    # Two horns of an orchestra may well never meet. On one channel, they were one sound.
    one_sound = len({own.channel for own in group}) == 1 < channels
    if line.kind.family in SECTIONS and not said and not one_sound:
        return False
    if not (said or line.name or line.program > 0):
        return False
    middles = [np.median(own.notes.pitch) for own in group]
    if line.keyboard and not said and np.ptp(middles) >= staves.BETWEEN_HANDS:
        return False
    notes = [own.notes for own in group]
    if texture.overlap(notes, unisons=True) > MOST_OVERLAP:
        return False
    onsets = np.concatenate([own.onset_quarters for own in notes])
    whose = np.repeat(np.arange(len(notes)), [len(own) for own in notes])[onsets.argsort()]
    return bool(np.ptp(onsets) >= LEAST_TURN_QUARTERS * np.count_nonzero(np.diff(whose)))


def without_layers(lines: Sequence[Line]) -> tuple[list[Line], list[str]]:
    """A digital piano sends each key on a second channel, for a second sound."""
    pitched = [line for line in lines if not line.drums]
    from_keys = [line for line in pitched if line.joinable and _from_keys(line)]
    from_keys.sort(key=lambda line: (not line.keyboard, -len(line.notes)))
    groups: dict[Line, list[Line]] = {}
    for line in from_keys:
        alone = len(pitched) <= 3 and len(from_keys) == len(pitched)
        source = next((own for own in groups if own.keyboard and _layers(line, own, alone)), None)
        groups.setdefault(source or line, []).append(line)
    layered = [sorted(group, key=lines.index) for group in groups.values() if len(group) > 1]
    gone = {line for group in groups.values() for line in group[1:]}
    kept = [line for line in lines if line not in gone]
    return kept, joining_warning(layered, "one keyboard's layered sounds")


def _from_keys(line: Line) -> bool:
    return not line.asked and (line.keyboard or line.program in instruments.PLAYED_FROM_KEYS)


def _layers(line: Line, source: Line, alone: bool) -> bool:
    """`alone` says that the file holds little else. A layer may be set an octave away."""
    notes = line.notes
    if len(notes) < LEAST_LAYERED_NOTES or line.channel == source.channel:
        return False
    whole = len(notes) >= LAYERED * len(source.notes)
    one_track = line.track == source.track
    if not ((one_track and alone and whole) or ((one_track or alone) and _off_grid(notes))):
        return False
    stride = 2 * max(notes.onset_seconds[-1], source.notes.onset_seconds[-1]) + 1
    places = np.sort(stride * source.notes.pitch + source.notes.onset_seconds)
    return any(
        np.mean(
            texture.distance_to(stride * (notes.pitch + shift) + notes.onset_seconds, places)
            < LAYER_SECONDS
        )
        >= LAYERED
        for shift in (0, 12, -12)
    )


def _off_grid(notes: PlayedNotes) -> bool:
    steps = 24 * notes.onset_quarters
    return bool(np.mean(np.abs(steps - np.rint(steps)) > 0.04) > OFF_GRID)
