"""Join the lines that one player plays on several channels."""

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.performance import CHANNELS
from midi2score.parts import names, texture
from midi2score.parts.instruments import BY_NAME
from midi2score.parts.lines import Line, joined

# Judgements.
LEAST_STRINGS = 4  # where the track holds other instruments too
LOWEST_FRET, HIGHEST_FRET = -2, 24  # a string may be tuned down
FRETTED_SHARE = 0.97  # of a channel's notes
HAND_FRETS = 4
USUAL_FIRST_CHANNELS = (0, 10)  # of guitar synthesisers
MOST_SOUNDS = 24  # that a track goes through one by one, for each to have a staff
FEW = 0.1  # of the notes: chords on one string, or stretches beyond a hand


def join_hops(lines: Sequence[Line]) -> list[Line]:
    """A tracker plays each note on whatever channel is free, and sends its program with it."""
    sounds = Counter((line.track, line.channel) for line in lines)
    if max(sounds.values()) == 1:
        return list(lines)

    def hopping(group: list[Line]) -> Line | None:
        shared = sum(sounds[line.track, line.channel] > 1 for line in group)
        if shared < max(2, len(group) / 2) or _most_at_once(group) >= len(group):
            return None
        return replace(joined(group), name="")

    return _join(lines, lambda line: (line.program, line.kind, _letters(line.name)), hopping)


def join_sounds(lines: Sequence[Line]) -> tuple[list[Line], list[str]]:
    """A track or channel that tries out sound after sound is one keyboard, with a word at each."""
    warnings = []

    def one_keyboard(group: list[Line]) -> Line | None:
        if len({line.program for line in group}) <= MOST_SOUNDS or _most_at_once(group) > 2:
            return None
        warnings.append(f"{group[0].title} goes through many sounds, and is written as one part")
        return replace(joined(group), kind=BY_NAME["Synthesiser"], named=True)

    lines = _join(lines, lambda line: line if line.asked else line.track, one_keyboard)
    return _join(lines, lambda line: (line.track, line.channel), one_keyboard), warnings


def _letters(name: str) -> tuple[str, ...]:
    return tuple(names.words_of(name))


def _most_at_once(group: list[Line]) -> float:
    """How many of the lines sound together, in all but a few moments."""
    middles = np.concatenate([(g.notes.onset_seconds + g.notes.release_seconds) / 2 for g in group])
    sounding = np.zeros(len(middles))
    for line in group:
        begun = np.searchsorted(line.notes.onset_seconds, middles)
        sounding += begun > np.searchsorted(np.sort(line.notes.release_seconds), middles)
    return float(np.percentile(sounding, 95))


def join_hands(lines: Sequence[Line]) -> list[Line]:
    """Each voice of a hand may have a track: "Piano RH 1" and "Piano RH 2"."""

    def hand(line: Line) -> str:
        found = names.HAND.search(line.name) if line.keyboard and not line.copy else None
        return line.name[: found.end()] if found else ""

    def one_hand(group: list[Line]) -> Line | None:
        neighbours = lines.index(group[-1]) - lines.index(group[0]) < len(group)
        return replace(joined(group), name=hand(group[0])) if neighbours else None

    return _join(lines, lambda line: (hand(line), line.program) if hand(line) else line, one_hand)


def join_strings(lines: Sequence[Line]) -> list[Line]:
    """A guitar may send each string on its own channel, or its bent notes on a second one."""
    in_track = Counter(line.track for line in lines)

    def player(line: Line) -> Hashable:
        if not line.kind.strings or line.copy:
            return line
        # A sequencer may split the channels into tracks, which keep one name.
        return line.kind, line.name if line.name and in_track[line.track] == 1 else line.track

    def one_player(group: list[Line]) -> Line | None:
        whole_track = len(group) == in_track[group[0].track]
        if len(group) >= (3 if whole_track else LEAST_STRINGS) and (strung := _with_strings(group)):
            return joined(strung)
        if whole_track and len(group) == 2:
            first, second = (line.notes.onset_seconds for line in group)
            together = texture.distance_to(second, first) < texture.TOGETHER_SECONDS
            if together.mean() < 0.5 and _most_at_once(group) < 2:
                return joined(group)
        return None

    return _join(lines, player, one_player)


def _with_strings(group: list[Line]) -> list[Line]:
    """The lines with their strings, if neighbouring channels can be neighbouring strings."""
    tuning = group[0].kind.strings
    channels = [line.channel for line in group]
    spare = len(tuning) - (max(channels) - min(channels) + 1)
    if len(set(channels)) < len(group) or any(
        texture.struck_together(line.notes) > FEW for line in group
    ):
        return []
    ways = []
    port = min(channels) // CHANNELS * CHANNELS
    for first in range(max(port, min(channels) - spare), min(channels) + 1 if spare >= 0 else 0):
        rising = [channel - first for channel in channels]
        for backwards, strings in enumerate((rising, [len(tuning) - 1 - s for s in rising])):
            frets = [line.notes.pitch - tuning[s] for line, s in zip(group, strings, strict=True)]
            if _playable(group, frets):
                every = np.concatenate(frets)
                unusual = first % CHANNELS not in USUAL_FIRST_CHANNELS
                ways.append(((every.min() < 0, backwards, unusual, every.mean()), strings))
    if not ways:
        return []
    return [
        replace(line, notes=replace(line.notes, string=np.full(len(line.notes), string + 1)))
        for line, string in zip(group, min(ways)[1], strict=True)
    ]


def _playable(group: list[Line], frets: list[Ints]) -> bool:
    """Whether the neck has these frets, and one hand reaches those that are struck together."""
    if any(np.mean((f >= LOWEST_FRET) & (f <= HIGHEST_FRET)) < FRETTED_SHARE for f in frets):
        return False
    onset = np.concatenate([line.notes.onset_seconds for line in group])
    order = np.argsort(onset)
    order = order[np.concatenate(frets)[order] > 0]
    together = np.diff(onset[order]) < texture.TOGETHER_SECONDS
    stretches = np.abs(np.diff(np.concatenate(frets)[order]))[together]
    return bool(np.sum(stretches > HAND_FRETS) <= FEW * len(stretches))


def _join(
    lines: Sequence[Line],
    key: Callable[[Line], Hashable],
    join: Callable[[list[Line]], Line | None],
) -> list[Line]:
    """Offer the pitched lines of each key to `join`. What it gives stands in the first's place."""
    groups: dict[Hashable, list[Line]] = defaultdict(list)
    for line in lines:
        if not line.drums and not line.shared_staff and not line.division:
            groups[key(line)].append(line)
    fates: dict[Line, Line | None] = {}
    for group in groups.values():
        if len(group) > 1 and (made := join(group)):
            fates |= dict.fromkeys(group) | {group[0]: made}
    return [kept for line in lines if (kept := fates.get(line, line))]
