"""What each note is played on: its program, whether it is a drum, and the zones of MPE."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from midi2score.midi.events import Events
from midi2score.model.columns import Bools, Ints, groups
from midi2score.model.performance import CHANNELS, NO_PROGRAM

DRUM_CHANNEL = 9
BANK, DATA_ENTRY = 0, 6
PARAMETER_HIGH, PARAMETER_LOW = 101, 100  # choose a registered parameter
MAKERS_PARAMETER = (98, 99)  # choose one that is not registered
GM2_DRUM_BANK, GM2_MELODY_BANK, XG_DRUM_BANKS = 120, 121, (126, 127)
MPE_PARAMETER = (0, 6)
# An undeclared MPE zone takes at least this many channels in turn, for this share of its notes.
ROTATING_CHANNELS, ROTATING_SHARE = 4, 0.9

_GS_RHYTHM_PART = re.compile(rb"\x41.\x42\x12\x40([\x10-\x1f])\x15(.)", re.DOTALL)
_XG_PART_MODE = re.compile(rb"\x43[\x10-\x1f]\x4c\x08([\x00-\x0f])\x07(.)", re.DOTALL)
_GS_PART_CHANNELS = (9, *range(9), *range(10, 16))  # Roland counts the drum part first
_ROLAND, _YAMAHA = b"\x41", b"\x43"

Changes = list[tuple[int, int]]  # tick, new value


class Sounds(NamedTuple):
    channel: Ints  # the notes of an MPE zone are all on one
    program: Ints
    drum: Bools


def sounds(events: Events, tick: Ints, track: Ints, channel: Ints, quarter: float) -> Sounds:
    """The sound of each note. Notes come in order of time; `quarter` is in ticks."""
    own: dict[tuple[int, int], Changes] = defaultdict(list)
    shared: dict[int, Changes] = defaultdict(list)
    programs_of_track: dict[int, set[int]] = defaultdict(set)
    for change in events.controls:
        if change.control is None:
            own[change.track, change.channel].append((change.tick, change.value))
            shared[change.channel].append((change.tick, change.value))
            programs_of_track[change.track].add(change.value)
    channel, in_zone = _join_zones(events, track, channel, programs_of_track)
    modes = _drum_modes(events)
    program, drum = np.zeros_like(tick), np.zeros(len(tick), bool)
    for rows in groups(track * (channel.max() + 1) + channel):
        number, times = int(channel[rows[0]]), tick[rows]
        # Tracks that share a channel each mean their own program, where they have one.
        changes = own.get((int(track[rows[0]]), number)) or shared[number]
        program[rows] = _in_force(changes, times, 0 if changes else NO_PROGRAM, quarter)
        drum[rows] = _in_force(modes[number], times, number % CHANNELS == DRUM_CHANNEL, quarter)
    return Sounds(channel, program, drum & ~in_zone)


def _in_force(changes: Changes, times: Ints, default: int, quarter: float) -> Ints:
    """The value at each time. A first setting that comes just after the first note is late."""
    if not changes:
        return np.full(len(times), default)
    ticks, values = np.array(sorted(changes, key=lambda change: change[0])).T
    before = values[0] if ticks[0] <= times[0] + quarter else default
    result: Ints = np.append(before, values)[np.searchsorted(ticks, times, "right")]
    return result


def _drum_modes(events: Events) -> dict[int, Changes]:
    """When each channel turns to drums (1) or back (0), by GS, XG or General MIDI 2."""
    modes: dict[int, Changes] = defaultdict(list)
    makers = {exclusive.data[:1] for exclusive in events.exclusives}
    # On Roland's instruments, Yamaha's drum banks hold the pitched sounds of the MT-32.
    xg = _YAMAHA in makers or _ROLAND not in makers
    for tick, _, channel, control, bank in events.controls:
        if control != BANK:
            continue
        if bank == GM2_DRUM_BANK or (xg and bank in XG_DRUM_BANKS):
            modes[channel].append((tick, 1))
        elif bank == GM2_MELODY_BANK or (modes[channel] and channel % CHANNELS != DRUM_CHANNEL):
            modes[channel].append((tick, 0))
    for tick, first_channel, data in events.exclusives:
        if found := _GS_RHYTHM_PART.match(data):
            channel = _GS_PART_CHANNELS[found[1][0] & 15]
        elif found := _XG_PART_MODE.match(data):
            channel = found[1][0]
        else:
            continue
        modes[first_channel + channel].append((tick, int(found[2][0] > 0)))
    return modes


def _join_zones(
    events: Events, track: Ints, channel: Ints, programs: dict[int, set[int]]
) -> tuple[Ints, Bools]:
    """Move the notes of each MPE zone to one channel, and say which they are."""
    joined, in_zone = channel.copy(), np.zeros(len(channel), bool)
    for master, members in dict(_declared_zones(events)).items():
        rows = (channel >= members.start) & (channel < members.stop)
        joined[rows], in_zone[rows] = master, True
    for own in groups(track):
        number = int(track[own[0]])
        bent = events.bends[number] >= ROTATING_SHARE * len(own)
        if bent and len(programs[number]) < 2 and not in_zone[own].any() and _rotates(channel[own]):
            joined[own], in_zone[own] = channel[own[0]] // CHANNELS * CHANNELS, True
    return joined, in_zone


def _declared_zones(events: Events) -> Iterator[tuple[int, range]]:
    """Master and member channels, from registered parameter 6 on a port's first or last channel."""
    chosen: dict[int, dict[int | None, int]] = defaultdict(dict)
    for _, _, channel, control, value in events.controls:
        parameter = chosen[channel]
        parameter[control] = value
        if control in MAKERS_PARAMETER:
            parameter.clear()
        number = parameter.get(PARAMETER_HIGH), parameter.get(PARAMETER_LOW)
        if control == DATA_ENTRY and value and number == MPE_PARAMETER:
            size = min(value, CHANNELS - 1)
            if channel % CHANNELS == 0:
                yield channel, range(channel, channel + size + 1)
            elif channel % CHANNELS == CHANNELS - 1:
                yield channel, range(channel - size, channel + 1)


def _rotates(channel: Ints) -> bool:
    """Whether nearly every note takes another channel than the one before."""
    many = len(np.unique(channel)) >= ROTATING_CHANNELS
    return many and float(np.mean(np.diff(channel) != 0)) >= ROTATING_SHARE
