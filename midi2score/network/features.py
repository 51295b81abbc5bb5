"""The network's input: a table with a row for each note, by chord and then by pitch.

What is known of the answer goes in as *hints*, which are NaN where they are masked. Periods are log
seconds, and positions are in beats.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.network.lyrics import LYRIC

Table = NDArray[np.float32]

PLAYED = (
    *("pitch", "drum", "start", "seconds"),
    *("since", "until", "late"),  # seconds from the last chord, to the next, and from its own
    *("held", "rings"),  # seconds, by the key and with the pedal
    *("loud", "louder"),  # against the whole piece and against its neighbours
    *("lifted", "pressed"),  # seconds until the pedal moves
    *("below", "above"),  # notes in its chord
)
HINTS = (
    *("is_pulse", "is_period", "is_quarter"),  # the last is the period of a file's quarter note
    *("in_beat", "in_bar", "held_beats"),  # against a click or taps
)
COLUMNS = {name: index for index, name in enumerate((*PLAYED, *HINTS, *LYRIC))}

CHORD_SECONDS = 0.022  # notes that follow each other sooner are one chord
SILENCE = 8.0  # seconds, before the first note and after the last
NEIGHBOURS = 12  # on each side, against which a note is loud or soft


class Keystrokes(NamedTuple):
    """Played notes, in any order."""

    pitch: Ints
    drum: Bools
    seconds: Floats
    held: Floats
    velocity: Floats


def note_features(notes: Keystrokes, pedal: Floats) -> tuple[Table, Ints]:
    """The table without hints, and the note of each row. `pedal` has a row for each press."""
    by_time = np.argsort(notes.seconds, kind="stable")
    chord = np.cumsum(np.diff(notes.seconds[by_time], prepend=-np.inf) > CHORD_SECONDS) - 1
    order = by_time[np.lexsort((notes.pitch[by_time], chord))]
    pitch, drum, seconds, held, velocity = (column[order] for column in notes)

    first = np.flatnonzero(np.diff(chord, prepend=-1))
    sizes, rank = np.diff(first, append=len(chord)), np.arange(len(chord)) - first[chord]
    times = np.add.reduceat(seconds, first) / sizes
    downs, ups = (np.concatenate([[-np.inf], column, [1e7]]) for column in pedal.T)
    release = seconds + held
    damped = np.maximum(release, ups[downs.searchsorted(release) - 1])
    window = np.full(2 * NEIGHBOURS + 1, 1 / (2 * NEIGHBOURS + 1))
    table = np.full((len(order), len(COLUMNS)), np.nan, np.float32)
    return with_columns(
        table,
        pitch=np.clip(pitch, 0, 127),
        drum=drum,
        start=np.arange(len(order)) == 0,
        seconds=seconds - seconds.min(),
        since=np.append(SILENCE, np.diff(times))[chord],
        until=np.append(np.diff(times), SILENCE)[chord],
        late=seconds - times[chord],
        held=held,
        rings=damped - seconds,
        loud=(velocity - np.median(velocity)) / 15,
        louder=(velocity - np.convolve(np.pad(velocity, NEIGHBOURS, "edge"), window, "valid")) / 10,
        lifted=ups[ups.searchsorted(seconds - 0.15)] - seconds,
        pressed=downs[downs.searchsorted(seconds - 0.05)] - seconds,
        below=rank,
        above=sizes[chord] - 1 - rank,
    ), order


def with_columns(table: Table, **columns: ArrayLike) -> Table:
    table = table.copy()
    for name, values in columns.items():
        table[:, COLUMNS[name]] = values
    return table
