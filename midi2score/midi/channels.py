"""Send the file's messages to the channels of a synthesiser, to learn what each note is played on.

A synthesiser knows nothing of tracks. But a DAW, which has an instrument for each track, often
writes them all on one channel. So tracks share a channel's messages only where they share its
program, and those that play no note on the channel speak to all.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from midi2score.midi.events import BEND, PROGRAM, Control, Exclusive, FileEvents
from midi2score.midi.exclusives import ROLAND, YAMAHA, Change, Reset, Standard, meanings
from midi2score.midi.synthesiser import USUAL_RANGE, Channel
from midi2score.model.columns import Ints, groups
from midi2score.model.limits import check_events
from midi2score.model.performance import CHANNELS

# An undeclared MPE zone takes at least this many channels in turn, for this share of its notes.
ROTATING_CHANNELS, ROTATING_SHARE = 4, 0.9
BY_REGISTER, LEAST_TURNS = 0.8, 3  # a correlation of channel and pitch, over so many notes on each
MPE_RANGE = 48.0  # semitones, on the member channels of a zone that states none

# Its order, which begins with the tick; its track; and a controller with its value, or a meaning.
Message = tuple[tuple[int, bool, int], int, Control | Reset | Change]


class ChannelNotes(NamedTuple):
    """The notes of one track on one channel, and the channel as they hear it."""

    rows: Ints
    track: int
    channel: int
    state: Channel
    zone: int | None = None  # the channel that stands for its MPE zone
    master: Channel | None = None  # that channel, if it was sent anything
    bend_scale: float = 1.0

    @property
    def written_channel(self) -> int:
        return self.channel if self.zone is None else self.zone

    @property
    def leader(self) -> Channel:
        """The channel whose pedals and controllers the notes follow."""
        return self.master or self.state


def players(events: FileEvents, table: Ints) -> list[ChannelNotes]:
    """`table` holds the rows of `events.notes`, in order of time."""
    onset, _, _, _, track, channel = table.T
    places = {
        (int(track[rows[0]]), int(channel[rows[0]])): rows
        for rows in groups(track * (channel.max() + 1) + channel)
    }
    sounding: dict[int, set[int]] = defaultdict(set)  # tracks, by channel
    for own_track, number in places:
        sounding[number].add(own_track)
    inboxes = _inboxes(events.controls)
    makers = {c.data[:1] for c in events.controls if isinstance(c, Exclusive)}
    standard: Standard = "GS" if ROLAND in makers and YAMAHA not in makers else "any"
    states: dict[tuple[int, int], Channel] = {}
    masters: dict[int, Channel] = {}
    work = 0
    ends = {n // CHANNELS * CHANNELS + end for n in sounding for end in (0, CHANNELS - 1)}
    for number in sorted(sounding.keys() | (ends & inboxes.keys())):
        messages = sorted(inboxes[number] + inboxes[-1 - number // CHANNELS], key=itemgetter(0))
        for tracks, heard in _sharing(messages, sounding[number]):
            check_events(work := work + len(heard))
            state = Channel(number, standard, int(onset[0]))
            _play(state, heard, events.end)
            states.update({(own_track, number): state for own_track in tracks})
            if number in ends and (state.zone or number not in masters):
                masters[number] = state
    found = [ChannelNotes(rows, *place, states[place]) for place, rows in places.items()]
    found = _with_declared_zones(found, masters)
    return _with_undeclared_zones(found, masters, events, table)


def _inboxes(controls: Sequence[Control | Exclusive]) -> defaultdict[int, list[Message]]:
    """By channel; those for all of port 0 are under -1, and so on. A reset leads its tick."""
    inboxes: defaultdict[int, list[Message]] = defaultdict(list)
    for index, control in enumerate(controls):
        if isinstance(control, Control):
            inboxes[control.channel].append(((control.tick, True, index), control.track, control))
            continue
        for meaning in meanings(control.data):
            own = None if isinstance(meaning, Reset) else meaning.channel
            number = -1 - control.port if own is None else CHANNELS * control.port + own
            order = control.tick, not isinstance(meaning, Reset), index
            inboxes[number].append((order, -1, meaning))
    return inboxes


def _sharing(messages: list[Message], tracks: set[int]) -> Iterator[tuple[set[int], list[Message]]]:
    """The tracks that play one instrument on a channel, each group with the messages it hears."""
    if len(tracks) < 2:
        yield tracks, messages
        return
    programs: dict[int, list[int]] = defaultdict(list)
    for _, track, control in messages:
        if isinstance(control, Control) and control.number == PROGRAM:
            programs[track].append(control.value)
    together: dict[object, set[int]] = defaultdict(set)
    leader = None  # a track with no program of its own follows the one before it
    first = next((frozenset(programs[t]) for t in sorted(tracks) if t in programs), None)
    for track in sorted(tracks):
        leader = frozenset(programs[track]) if track in programs else leader or first
        together[leader or (None if programs else track)].add(track)
    sent: dict[int | None, list[Message]] = defaultdict(list)  # None holds those for all
    for message in messages:
        sent[message[1] if message[1] in tracks else None].append(message)
    for group in together.values():
        yield group, sorted(chain(sent[None], *(sent[t] for t in group)), key=itemgetter(0))


def _play(state: Channel, messages: list[Message], end: int) -> None:
    for (tick, _, _), _, message in messages:
        if isinstance(message, Control):
            state.control(tick, message.number, message.value)
        else:
            state.exclusive(tick, message)
    state.lift_pedals(end)


def _with_declared_zones(
    found: list[ChannelNotes], masters: dict[int, Channel]
) -> list[ChannelNotes]:
    """Registered parameter 6, on a port's first or last channel, gives the number of members."""
    for master, state in masters.items():
        if not state.zone:
            continue
        low = master if master % CHANNELS == 0 else master - state.zone
        members = [i for i, p in enumerate(found) if low <= p.channel <= low + state.zone]
        # A range sent to one member holds for all.
        stated = [found[i].state.stated_range for i in members if found[i].channel != master]
        scale = next(filter(None, stated), MPE_RANGE) / USUAL_RANGE
        for index in members:
            player = found[index]
            own = player.channel == master or player.state.stated_range is not None
            found[index] = player._replace(
                zone=master, master=state, bend_scale=1.0 if own else scale
            )
    return found


def _with_undeclared_zones(
    found: list[ChannelNotes], masters: dict[int, Channel], events: FileEvents, table: Ints
) -> list[ChannelNotes]:
    """A track of one program, whose notes each take a new channel and a bend, is a zone."""
    _, _, pitch, _, track, channel = table.T
    by_track: dict[int, list[int]] = defaultdict(list)
    for index, player in enumerate(found):
        if player.zone is None:
            by_track[player.track].append(index)
    many = {number: own for number, own in by_track.items() if len(own) >= ROTATING_CHANNELS}
    bends: Counter[tuple[int, int]] = Counter()
    for control in events.controls if many else ():
        if isinstance(control, Control) and control.number == BEND:
            bends[control.track, control.channel] += 1
    for number, own in many.items():
        channels = channel[track == number]
        programs = {value for index in own for value in found[index].state.program.values}
        bent = sum(min(bends[number, found[i].channel], len(found[i].rows)) for i in own)
        rotates = np.mean(np.diff(channels) != 0) >= ROTATING_SHARE
        if (
            rotates
            and bent >= ROTATING_SHARE * len(channels)
            and len(programs) < 2
            and not _by_string(channels, pitch[track == number])
        ):
            zone = int(channels[0]) // CHANNELS * CHANNELS
            for index in own:
                found[index] = found[index]._replace(zone=zone, master=masters.get(zone))
    return found


def _by_string(channel: Ints, pitch: Ints) -> bool:
    """A guitar's channels also take turns, but each keeps to its own register."""
    return (
        bool(np.ptp(pitch))
        and abs(np.corrcoef(channel, pitch)[0, 1]) > BY_REGISTER
        and len(pitch) > LEAST_TURNS * len(set(channel.tolist()))
    )
