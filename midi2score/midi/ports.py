"""Settle which port each of a track's events goes to."""

from bisect import bisect_right
from itertools import groupby

from midi2score.midi.repair import DEVICE_NAME, META, PORT, RepairedTrack

Timed = list[tuple[int, bytes]]

_PORT, _DEVICE = bytes((META, PORT)), bytes((META, DEVICE_NAME))
LAST_PORT = 255


def with_settled_ports(track: RepairedTrack, devices: dict[bytes, int]) -> Timed:
    """The events, with each port event standing before all that it applies to.

    In a track that gives no port numbers, device names become ports, numbered in `devices`.
    """
    if track.last_port is None:
        return track.events
    end = bisect_right(track.events, track.last_port, key=lambda timed: timed[0])
    events = track.events[:end]
    numbered = any(event.startswith(_PORT) for _, event in events)
    settled: Timed = []
    for tick, event in events:
        if not event.startswith(_DEVICE):
            settled.append((tick, event))
        elif not numbered:
            port = devices.setdefault(event[2:].strip(b" \0").lower(), min(len(devices), LAST_PORT))
            settled.append((tick, _PORT + bytes((port,))))
    ticks = groupby(settled, lambda timed: timed[0])
    return [timed for _, group in ticks for timed in _port_first(list(group))] + track.events[end:]


def _port_first(events: Timed) -> Timed:
    """Some programs name the port after the sounds that they set on it, at the same tick.

    The port then holds for the whole tick, except for the ends of earlier notes.
    """
    ports = [index for index, (_, event) in enumerate(events) if event.startswith(_PORT)]
    if not ports or not any(_is_for_new_port(event) for _, event in events[: ports[0]]):
        return events
    others = [timed for timed in events if not timed[1].startswith(_PORT)]
    place = next(index for index, (_, event) in enumerate(others) if _is_for_new_port(event))
    return [*others[:place], events[ports[-1]], *others[place:]]


def _is_for_new_port(event: bytes) -> bool:
    kind = event[0] >> 4
    return event[0] != META and kind != 8 and not (kind == 9 and event[2] == 0)
