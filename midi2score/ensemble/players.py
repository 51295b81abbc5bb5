"""Which strands belong to one player: the drums of a kit, the hands at a keyboard."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from itertools import pairwise

from midi2score.ensemble import names
from midi2score.ensemble.instruments import KIT
from midi2score.ensemble.strands import Strand

# All are judgements. Shares are of attacks too wide for a hand; distances are in semitones.
STRETCHES_ON_ONE_CHANNEL = 0.35  # lenient, for the channel already says that it is one instrument
STRETCHES_ACROSS_CHANNELS = 0.1
APART_ON_ONE_CHANNEL = 2  # between the hands' middle pitches
APART_ACROSS_CHANNELS = 7
SUNG_RANGE = (43, 84)  # MIDI numbers
SUNG_COMPASS = 19
GUITAR_STRINGS = range(4, 8)


@dataclass(frozen=True, eq=False)
class Player:
    strands: tuple[Strand, ...]
    staves: tuple[int, ...] | None = None  # for each strand, where the strands are hands


def gather_players(strands: list[Strand]) -> list[Player]:
    """Every strand in just one player."""
    players: list[Player] = []
    left = list(strands)
    for rule in (_kits, _named_hands, _in_succession, _one_keyboard, _neighbouring_hands, _strings):
        found = list(rule([strand for strand in left if not strand.copy], strands))
        taken = {strand for player in found for strand in player.strands}
        players += found
        left = [strand for strand in left if strand not in taken]
    return players + [Player((strand,)) for strand in left]


def _grouped(strands: Iterable[Strand], key: Callable[[Strand], Hashable]) -> list[list[Strand]]:
    groups: dict[Hashable, list[Strand]] = defaultdict(list)
    for strand in strands:
        groups[key(strand)].append(strand)
    return list(groups.values())


def _keyboards(strands: list[Strand]) -> list[Strand]:
    return [strand for strand in strands if strand.entry.staves == "hands" and not strand.sung]


def _label(strand: Strand) -> str:
    """What the name says beyond the hand and the instrument."""
    name = names.without_hand(strand.name).lower()
    return "" if name == "bass" or names.is_placeholder(name) else name


def _kits(free: list[Strand], _: list[Strand]) -> Iterable[Player]:
    """The tracks of one drum channel."""
    for group in _grouped((s for s in free if s.entry is KIT), lambda s: s.channel):
        yield Player(tuple(group))


def _named_hands(free: list[Strand], _: list[Strand]) -> Iterable[Player]:
    """Tracks whose names differ only in the hand."""
    named = (s for s in free if s.entry.staves != "one" and names.hand(s.name) is not None)
    for group in _grouped(named, lambda s: (s.entry.family, _label(s))):
        staves = tuple(names.hand(strand.name) or 0 for strand in group)
        if len(group) > 2 and staves == (0, 1) * (len(group) // 2):  # a duet
            for pair in zip(group[::2], group[1::2], strict=True):
                yield Player(pair, (0, 1))
        elif len(set(staves)) == 2:
            yield Player(tuple(group), staves)


def _in_succession(free: list[Strand], _: list[Strand]) -> Iterable[Player]:
    """Tracks of one channel and instrument, each over before the next begins, as in format 2."""
    for group in _grouped(free, lambda s: (s.channel, s.entry)):
        if len(group) > 1 and all(
            earlier.notes.release_quarters.max() <= later.notes.onset_quarters[0]
            for earlier, later in pairwise(group)
        ):
            yield Player(tuple(group))


def _one_keyboard(free: list[Strand], _: list[Strand]) -> Iterable[Player]:
    """Keyboard tracks on one channel: two hands, or the voices of a fugue, or a duet."""
    for group in _grouped(_keyboards(free), lambda s: (s.channel, s.entry.name)):
        if len(group) > 2 and _could_be_sung(group[0]) and not _all_lines(group):
            group = group[1:]
        pairs = [group[at : at + 2] for at in range(0, len(group), 2)]
        if len(group) % 2 == 0 and (len(group) == 2 or not _all_lines(group)):
            hands = [_hands(p, STRETCHES_ON_ONE_CHANNEL, APART_ON_ONE_CHANNEL) for p in pairs]
            if all(hands):
                yield from filter(None, hands)
                continue
        unlabelled = len({_label(strand) for strand in group}) == 1
        if len(group) > 1 and unlabelled:
            yield Player(tuple(group))


def _neighbouring_hands(free: list[Strand], everyone: list[Strand]) -> Iterable[Player]:
    """Neighbouring keyboard strands on channels of their own, paired from the bottom up."""
    for group in _grouped(_keyboards(free), lambda s: s.entry.abbreviation):
        if len(group) > 2 and _all_lines(group):  # a consort that states no programs
            continue
        while len(group) > 1:
            upper, lower = group[-2:]
            alike = _label(upper) == _label(lower) or len(everyone) == 2
            beside = everyone.index(lower) - everyone.index(upper) == 1
            player = _hands([upper, lower], STRETCHES_ACROSS_CHANNELS, APART_ACROSS_CHANNELS)
            if player and alike and beside and not _accompanies(lower, upper):
                yield player
                group.pop()
            group.pop()


def _strings(free: list[Strand], _: list[Strand]) -> Iterable[Player]:
    """A guitar with a channel for each string."""
    guitars = (strand for strand in free if strand.entry.family in ("guitar", "bass"))
    for group in _grouped(guitars, lambda s: (s.track, s.entry)):
        neighbours = group[-1].channel - group[0].channel < GUITAR_STRINGS.stop
        if len(group) in GUITAR_STRINGS and neighbours and _all_lines(group):
            yield Player(tuple(group))


def _hands(pair: list[Strand], stretches: float, apart: float) -> Player | None:
    """The pair as right and left hand, if a hand could play each and one lies above the other."""
    first, second = (strand.texture for strand in pair)
    if max(first.stretches, second.stretches) > stretches:
        return None
    if abs(first.middle - second.middle) < apart:
        return None
    return Player(tuple(pair), (0, 1) if first.middle > second.middle else (1, 0))


def _all_lines(strands: list[Strand]) -> bool:
    return all(strand.texture.is_line for strand in strands)


def _could_be_sung(strand: Strand) -> bool:
    texture = strand.texture
    within = SUNG_RANGE[0] <= texture.low and texture.high <= SUNG_RANGE[1]
    return texture.is_line and within and texture.high - texture.low <= SUNG_COMPASS


def _accompanies(keyboard: Strand, line: Strand) -> bool:
    """Whether a keyboard with chords reaches well into the range of a singable line."""
    reaches = keyboard.texture.high >= line.texture.middle
    return _could_be_sung(line) and not keyboard.texture.is_line and reaches
