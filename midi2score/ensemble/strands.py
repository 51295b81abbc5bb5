"""Strands: the notes of one instrument on one channel of one track."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from midi2score import limits
from midi2score.ensemble import names
from midi2score.ensemble.instruments import GENERAL_MIDI, KIT, Entry
from midi2score.ensemble.texture import Texture
from midi2score.errors import OptionError
from midi2score.model.columns import Bools, Ints
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.options import Options

# Programs that one player changes between, each set named by its first.
_SAME_PLAYER = (
    range(8), range(16, 21), range(24, 32), range(32, 40), (*range(40, 46), 48, 49),
    (52, 53, 54), (56, 59), (50, 51, 62, 63, *range(80, 104)),
)  # fmt: skip
_PLAYER_OF = np.array([next((s[0] for s in _SAME_PLAYER if p in s), p) for p in range(128)])
DRUMS = -1  # in place of a program
MOST_INSTRUMENTS = 4  # on one channel; with more it is one synthesizer changing its sound
FEWEST_NOTES = 4  # for a change of program to be another instrument, unless it has as many as any
LOWEST_SUNG = 36  # MIDI number
SUNG_SHARE = 0.5  # of a strand's attacks that have a syllable, in a sung line
_VOICE_RANGES = ("Soprano", "Mezzo-soprano", "Alto", "Tenor", "Baritone", "Bass")


@dataclass(frozen=True, eq=False)
class Strand:
    notes: PlayedNotes
    entry: Entry
    name: str  # the track's, where it names this strand and is not a placeholder
    sung: bool = False
    copy: bool = False  # it only doubles or echoes another strand

    @property
    def track(self) -> int:
        return int(self.notes.track[0])

    @property
    def channel(self) -> int:
        return int(self.notes.channel[0])

    @cached_property
    def texture(self) -> Texture:
        return Texture.of(self.notes)


def find_strands(performance: Performance, options: Options) -> list[Strand]:
    """The strands of the chosen tracks, in order of track and channel."""
    notes = performance.notes.take(_chosen(performance, options))
    player = np.where(notes.drum, DRUMS, _PLAYER_OF[notes.program])
    source = notes.track * (notes.channel.max() + 1) + notes.channel
    order = np.argsort(source, kind="stable")
    groups = [
        notes.take(rows[subset])
        for rows in np.split(order, np.flatnonzero(np.diff(source[order])) + 1)
        for subset in _by_instrument(player[rows])
    ]
    limits.check(len(groups), 2 * limits.MAX_PARTS, "instruments; choose some with --tracks")
    entries = [
        KIT if group.drum[0] else GENERAL_MIDI[int(np.bincount(group.program).argmax())]
        for group in groups
    ]
    families = {(int(g.track[0]), e.family) for g, e in zip(groups, entries, strict=True)}
    families_in_track = Counter(track for track, _ in families)
    strands = []
    for group, entry in zip(groups, entries, strict=True):
        track = int(group.track[0])
        name = performance.track_names[track] if performance.track_names else ""
        if names.is_placeholder(name) or name == performance.title or families_in_track[track] > 1:
            name = ""
        strands.append(Strand(group, entry, name, _is_sung(group, performance)))
    choir = sum(_names_a_range(strand.name) for strand in strands) > 1
    return [_as_named(strand, choir) for strand in strands]


def _chosen(performance: Performance, options: Options) -> Bools:
    track, count = performance.notes.track, len(performance.track_names)
    playing = ", ".join(str(number + 1) for number in np.unique(track).tolist())
    asked = set(options.tracks or ())
    if options.beat_track is not None:
        asked.add(options.beat_track)
    if missing := sorted(number for number in asked if not 1 <= number <= count):
        raise OptionError(f"there is no track {missing[0]}; the tracks with notes are {playing}")
    rows: Bools = track + 1 != options.beat_track
    if options.tracks is not None:
        rows &= np.isin(track + 1, list(options.tracks))
    if not rows.any():
        raise OptionError(f"the tracks chosen leave no notes; the tracks with notes are {playing}")
    return rows


def _by_instrument(player: Ints) -> list[Bools]:
    """Split one channel of one track where it changes to another instrument."""
    drums = player == DRUMS
    kinds, counts = np.unique(player[~drums], return_counts=True)
    if len(kinds) > MOST_INSTRUMENTS:
        subsets = [~drums]
    elif len(kinds):
        slight = kinds[counts < min(FEWEST_NOTES, counts.max())]
        player = np.where(np.isin(player, slight), kinds[counts.argmax()], player)
        subsets = [player == kind for kind in kinds]
    else:
        subsets = []
    return [subset for subset in (*subsets, drums) if subset.any()]


def _is_sung(notes: PlayedNotes, performance: Performance) -> bool:
    """Whether the strand is a line whose own track has a syllable for most of its notes."""
    times = {s.seconds for s in performance.syllables if s.track == notes.track[0]}
    return len(times) >= SUNG_SHARE * len(notes) and Texture.of(notes).is_line


def _names_a_range(name: str) -> bool:
    named = names.instrument_named(name)
    return named is not None and named.name in _VOICE_RANGES


def _as_named(strand: Strand, choir: bool) -> Strand:
    """Let the track's name choose the instrument where the program is silent or agrees."""
    entry, named = strand.entry, names.instrument_named(strand.name)
    if entry is KIT or named is None:
        return strand
    default = entry.program == 0  # what a file that states no program plays
    if named.family == "voice":
        # "Bass" and "Alto" are also instruments, so they are voices only among other voices.
        sure = named.name == "Voice" or choir or strand.sung or entry.family == "voice"
        agrees = sure and entry.family != "bass" and strand.notes.pitch.min() >= LOWEST_SUNG
        agrees = agrees and names.names_a_player(strand.name.split()[0])
    else:
        sections = entry.family == named.family == "strings" and entry.staves == "wide"
        borrowed = named.program == entry.program or named.name.endswith(entry.name.lower())
        agrees = borrowed or sections or (default and names.names_a_player(strand.name))
    return replace(strand, entry=named) if agrees else strand
