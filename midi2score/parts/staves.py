"""Pair the tracks of two hands, and give each other line one staff or two."""

from collections import Counter

import numpy as np

from midi2score.parts import instruments, names, texture
from midi2score.parts.lines import Line

# Judgements.
ONE_STAFF_SPAN = 20  # semitones: a keyboard line in a band that keeps within this needs one staff
LOWEST_IN_TREBLE, HIGHEST_IN_BASS = 55, 64  # G3 and E4: as does a line that does not pass both
BELOW_TREBLE, ABOVE_BASS = 52, 69  # E3 and A4: chords that pass both fit no one staff
SINGLE_LINE = 0.1  # of its notes that sound with another, at most
WINDOW_QUARTERS = 4  # within which a staff cannot be expected to change its clef
TWO_HANDED = 0.15  # of those windows that need both hands, for a keyboard in a band to have two
BETWEEN_HANDS = 7  # semitones between the middles of two channels that are hands


def pair_hands(lines: list[Line]) -> list[list[Line]]:
    """Pairs are sought from the last line up, since a sung line stands above its accompaniment."""
    in_track = Counter(line.track for line in lines)
    groups, waiting = [], list(lines)
    while waiting:
        lower = waiting.pop()
        upper = waiting[-1] if waiting else None
        paired = False
        if upper and _could_be_hands(upper, lower):
            rival = len(waiting) > 1 and waiting[-2].channel == upper.channel != lower.channel
            alike = names.alike(upper.name, lower.name)
            paired = names.name_hands(upper.name, lower.name) and not rival
            if not rival and (alike or not upper.name or not lower.name):
                paired |= upper.channel == lower.channel or (alike and len(lines) <= 3)
            if upper.track == lower.track and in_track[upper.track] == 2:
                paired |= abs(upper.notes.pitch.mean() - lower.notes.pitch.mean()) >= BETWEEN_HANDS
            paired |= len(lines) == 2 and (alike or not _accompanies(upper, lower))
            paired |= upper.division == "manual"
        groups.append([waiting.pop(), lower] if paired else [lower])
    return groups[::-1]


def _could_be_hands(upper: Line, lower: Line) -> bool:
    same = upper.program == lower.program and upper.kind == lower.kind
    if upper.track == lower.track and upper.name:
        same = instruments.PLAYERS[upper.program] == instruments.PLAYERS[lower.program]
    own = upper.options, lower.options
    apart = any(one.staves for one in own) or len({one.name for one in own} - {None}) > 1
    apart |= bool(upper.shared_staff or lower.shared_staff) or upper.division != lower.division
    return same and upper.keyboard and lower.keyboard and not apart


def _accompanies(one: Line, other: Line) -> bool:
    """Whether one is named as a tune, and the other is a whole keyboard part."""
    return any(
        names.MELODY.fullmatch(tune.name)
        and not names.HAND.search(rest.name)
        and (names.read_name(rest.name).kinds or two_handed(rest) > 0.5)
        for tune, rest in ((one, other), (other, one))
    )


def is_a_melody(line: Line) -> bool:
    """Whether a line is named as the tune and could be sung, whatever sound stands in for that."""
    return (
        bool(names.MELODY.fullmatch(line.name))
        and texture.struck_together(line.notes) < SINGLE_LINE
    )


def needs_two_staves(line: Line, *, alone: bool) -> bool:
    """`alone` is true of a soloist or a duo."""
    if line.options.staves:
        return line.options.staves == 2
    if line.division:
        return line.division == "manual"
    if line.shared_staff or line.lead or line.kind.size_of == "voice" or line.kind.name == "Voice":
        return line.keyboard and two_handed(line) > 0.5
    notes = line.notes
    from_keys = line.kind.general_midi and line.kind.program in instruments.PLAYED_FROM_KEYS
    if not line.keyboard and not from_keys:
        return False
    low, high = np.percentile(notes.pitch, [2, 98])
    if not line.keyboard:
        wide = low < BELOW_TREBLE and high > ABOVE_BASS
        return bool(wide and texture.chord_share(notes) > 1 / 3)
    if is_a_melody(line) and two_handed(line) < 0.5:
        return False
    narrow = high - low <= ONE_STAFF_SPAN
    one_clef = low >= LOWEST_IN_TREBLE or high <= HIGHEST_IN_BASS
    single = len(np.unique(notes.onset_quarters)) == len(notes)
    if single and (narrow or (one_clef and texture.chord_share(notes) < SINGLE_LINE)):
        return False
    return alone or bool(not narrow and two_handed(line) >= TWO_HANDED)


def two_handed(line: Line) -> float:
    """The share of the windows whose notes fit neither clef, or lie over a bass beyond one hand."""
    notes = line.notes
    firsts = np.flatnonzero(np.diff(notes.onset_quarters // WINDOW_QUARTERS, prepend=-np.inf))
    low, high = np.minimum.reduceat(notes.pitch, firsts), np.maximum.reduceat(notes.pitch, firsts)
    both_clefs = (low < LOWEST_IN_TREBLE) & (high > HIGHEST_IN_BASS)
    over_a_bass = (low < BELOW_TREBLE) & (high >= LOWEST_IN_TREBLE) & (high - low > 16)
    return float(np.mean(both_clefs | over_a_bass))
