"""A note's id in words: where the MIDI file has it, and which key was pressed."""

import re

import numpy as np

from midi2score.midi.ids import TICK_SHIFT, note_ids
from midi2score.options import values

TICKS, CHANNELS, KEYS, COPIES = 2**32, 16, 128, 16  # that an id tells apart

_PLACE = re.compile(
    r"track ?(\S+?)[, ]+tick ?(\S+?)[, ]+channel ?(\S+?)[, ]+(\S+?)(?:[, ]+copy ?(\S+))?",
    re.IGNORECASE,
)


def tick_of(note: int) -> int:
    return (note >> TICK_SHIFT) % TICKS


def describe(note: int) -> str:
    """
    >>> describe(note_at("Track 2 tick 960 channel 1 61"))
    'track 2, tick 960, channel 1, C#4'
    """
    rest, copy = divmod(note, COPIES)
    rest, key = divmod(rest, KEYS)
    rest, channel = divmod(rest, CHANNELS)
    track, tick = divmod(rest, TICKS)
    words = f"track {track + 1}, tick {tick}, channel {channel + 1}, {values.pitch_name(key)}"
    return f"{words}, copy {copy + 1}" if copy else words


def note_at(words: str) -> int:
    """The id of the note so described. The ValueError says what would be legal."""
    match = _PLACE.fullmatch(values.as_typed(words))
    if not match:
        raise ValueError("give a note as in 'track 2, tick 960, channel 1, C4'")
    place = (
        values.track(match[1]) - 1,
        values.whole_number(match[2], 0, TICKS - 1, "give the tick as a whole number from 0 up"),
        values.whole_number(match[3], 1, CHANNELS, f"give a channel from 1 to {CHANNELS}") - 1,
        values.pitch(match[4]),
    )
    copy = values.whole_number(match[5] or 1, 1, COPIES, f"give a copy from 1 to {COPIES}")
    return int(note_ids(*np.array(place, np.int64)[:, None])[0]) + copy - 1
