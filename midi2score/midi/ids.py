"""Give each note an id that depends only on where the file has it.

Corrections are stored by these ids, so their layout never changes. From the highest bit down: the
track (16 bits), the tick (32), the channel on its port (4), the key that was pressed (7), and a
count that tells apart notes that agree in all these (4).
"""

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.performance import CHANNELS

TICK_SHIFT = 15


def note_ids(track: Ints, tick: Ints, channel: Ints, key: Ints) -> Ints:
    """Ids that all differ. Like notes are counted in the order given."""
    places = track << 47 | tick % 2**32 << TICK_SHIFT | channel % CHANNELS << 11 | key << 4
    order, count = np.argsort(places, kind="stable"), np.arange(len(places))
    ids = np.empty_like(places)
    ids[order] = np.maximum.accumulate(places[order] - count) + count
    return ids


def later_id(note: int, ticks: int, taken: set[int]) -> int:
    """The id of a note that a bend makes from this one, so many ticks after it was struck.

    It is added to the ids that are `taken`.
    """
    made = note + (ticks << TICK_SHIFT)
    while made in taken:
        made += 1
    taken.add(made)
    return made
