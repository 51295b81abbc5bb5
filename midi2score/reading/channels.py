"""What each note is played on: its program, whether it is a drum, and the zones of MPE."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.reading.events import BANK, DATA_ENTRY, RPN_HIGH, RPN_LOW
from midi2score.reading.messages import CHANNELS, Messages

DRUM_CHANNEL = 9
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
    channel: Ints  # the notes of an MPE zone are all on its master channel
    program: Ints
    drum: Bools


def sounds(messages: Messages, tick: Ints, track: Ints, channel: Ints, beat: float) -> Sounds:
    """The sound of each note. Notes come in order of time; `beat` is in ticks."""
    channel, in_zone = _join_zones(messages, track, channel)
    own: dict[tuple[int, int], Changes] = defaultdict(list)
    shared: dict[int, Changes] = defaultdict(list)
    for change in messages.programs:
        own[change.track, change.channel].append((change.tick, change.program))
        shared[change.channel].append((change.tick, change.program))
    modes = _drum_modes(messages)
    program, drum = np.zeros_like(tick), np.zeros(len(tick), bool)
    for rows in _groups(track * (channel.max() + 1) + channel):
        number, times = int(channel[rows[0]]), tick[rows]
        # Tracks that share a channel each mean their own program, where they have one.
        changes = own.get((int(track[rows[0]]), number)) or shared[number]
        program[rows] = _in_force(changes, times, 0, beat)
        drum[rows] = _in_force(modes[number], times, number % CHANNELS == DRUM_CHANNEL, beat)
    return Sounds(channel, program, drum & ~in_zone)


def _groups(labels: Ints) -> list[Ints]:
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _in_force(changes: Changes, times: Ints, default: int, beat: float) -> Ints:
    """The value at each time. A first setting that comes just after the first note is late."""
    if not changes:
        return np.full(len(times), default)
    ticks, values = np.array(sorted(changes, key=lambda change: change[0])).T
    before = values[0] if ticks[0] < times[0] + beat / 2 else default
    result: Ints = np.append(before, values)[np.searchsorted(ticks, times, "right")]
    return result


def _drum_modes(messages: Messages) -> dict[int, Changes]:
    """When each channel turns to drums (1) or back (0), by GS, XG or General MIDI 2."""
    modes: dict[int, Changes] = defaultdict(list)
    makers = {data[:1] for _, _, data in messages.settings}
    # On Roland's instruments, Yamaha's drum banks hold the pitched sounds of the MT-32.
    xg = _YAMAHA in makers or _ROLAND not in makers
    for control in messages.controls:
        if control.number != BANK:
            continue
        if control.value == GM2_DRUM_BANK or (xg and control.value in XG_DRUM_BANKS):
            modes[control.channel].append((control.tick, 1))
        elif control.value == GM2_MELODY_BANK or (
            modes[control.channel] and control.channel % CHANNELS != DRUM_CHANNEL
        ):
            modes[control.channel].append((control.tick, 0))
    for tick, port, data in messages.settings:
        if found := _GS_RHYTHM_PART.match(data):
            channel = _GS_PART_CHANNELS[found[1][0] & 15]
        elif found := _XG_PART_MODE.match(data):
            channel = found[1][0]
        else:
            continue
        modes[port * CHANNELS + channel].append((tick, int(found[2][0] > 0)))
    return modes


def _join_zones(messages: Messages, track: Ints, channel: Ints) -> tuple[Ints, Bools]:
    """Move the notes of each MPE zone to one channel, and say which they are."""
    joined, in_zone = channel.copy(), np.zeros(len(channel), bool)
    for master, members in dict(_declared_zones(messages)).items():
        rows = (channel >= members.start) & (channel < members.stop)
        joined[rows], in_zone[rows] = master, True
    for rows in _groups(track):
        if not in_zone[rows].any() and _rotates(messages, int(track[rows[0]]), channel[rows]):
            joined[rows], in_zone[rows] = channel[rows].min(), True
    return joined, in_zone


def _declared_zones(messages: Messages) -> Iterator[tuple[int, range]]:
    """Master and member channels, from registered parameter 6 on a port's first or last channel."""
    chosen: dict[int, dict[int, int]] = defaultdict(dict)
    for _, _, channel, number, value in messages.controls:
        parameter = chosen[channel]
        if number in (RPN_HIGH, RPN_LOW):
            parameter[number] = value
        elif number != DATA_ENTRY:
            parameter.clear()
        elif value and (parameter.get(RPN_HIGH), parameter.get(RPN_LOW)) == MPE_PARAMETER:
            size = min(value, CHANNELS - 1)
            if channel % CHANNELS == 0:
                yield channel, range(channel, channel + size + 1)
            elif channel % CHANNELS == CHANNELS - 1:
                yield channel, range(channel - size, channel + 1)


def _rotates(messages: Messages, track: int, channel: Ints) -> bool:
    """Whether a track gives each note a fresh channel and a bend of its own, with one sound."""
    used, counts = np.unique(channel, return_counts=True)
    if len(used) < ROTATING_CHANNELS:
        return False
    bends = np.array(messages.bends[track])[used % CHANNELS]
    return (
        bool((bends >= ROTATING_SHARE * counts).all())
        and float(np.mean(np.diff(channel) != 0)) >= ROTATING_SHARE
        and len({change.program for change in messages.programs if change.track == track}) <= 1
    )
