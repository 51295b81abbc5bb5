"""What a user has said of single notes. It binds a stage that guesses, or edits its result."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from midi2score.model.signatures import Key, Metre

if TYPE_CHECKING:
    from midi2score.model.columns import Ints

Said = TypeVar("Said")


class Origin(NamedTuple):
    """The MIDI file that some corrections were made for, and its checksums."""

    name: str
    of_bytes: str
    of_notes: str


@dataclass(frozen=True, kw_only=True)
class Corrections:
    """Each table is by the id of a played note. Keys and names are as they sound in the file."""

    # A bar starts at the note's written onset. Any number of bars may lie between two of these.
    barlines: Mapping[int, bool] = field(default_factory=dict)
    non_barlines: Mapping[int, bool] = field(default_factory=dict)  # no bar starts at the note
    # This metre holds from the note, which starts a bar unless it opens the piece as a pickup.
    metres: Mapping[int, Metre] = field(default_factory=dict)
    keys: Mapping[int, Key] = field(default_factory=dict)  # from the bar that holds the note
    removed: Mapping[int, bool] = field(default_factory=dict)  # left out, and needs no staff

    # These edit the notes after all has been decided, and change only their own bars.
    left_out: Mapping[int, bool] = field(default_factory=dict)
    hands: Mapping[int, int] = field(default_factory=dict)  # the staff: 0 is the upper
    voices: Mapping[int, int] = field(default_factory=dict)  # from 0, within the staff
    names: Mapping[int, int] = field(default_factory=dict)  # on the line of fifths: F is -1
    values: Mapping[int, int] = field(default_factory=dict)  # ticks, ties joined
    moves: Mapping[int, int] = field(default_factory=dict)  # ticks later than it would be
    grids: Mapping[int, int] = field(default_factory=dict)  # the step of its onset, in ticks
    graces: Mapping[int, bool] = field(default_factory=dict)
    non_graces: Mapping[int, bool] = field(default_factory=dict)
    confirmed: Mapping[int, bool] = field(default_factory=dict)  # in no doubt
    # The same, for the note and for each return of its figure.
    figure_hands: Mapping[int, int] = field(default_factory=dict)
    figure_names: Mapping[int, int] = field(default_factory=dict)
    figure_values: Mapping[int, int] = field(default_factory=dict)

    # Text, by verse or by the ticks from the note's onset. An empty one takes away what is there.
    lyrics: Mapping[int, Mapping[int, str]] = field(default_factory=dict)
    chords: Mapping[int, Mapping[int, str]] = field(default_factory=dict)
    sections: Mapping[int, Mapping[int, str]] = field(default_factory=dict)

    origin: Origin | None = None
    warnings: tuple[str, ...] = ()  # from reading their file

    def __bool__(self) -> bool:
        return any(vars(self).values())


def by_row(table: Mapping[int, Said], ids: Ints) -> dict[int, Said]:
    """What a table says of the notes with these ids, by their rows in rising order.

    >>> import numpy as np
    >>> by_row({70: "a", 50: "b", 99: "c"}, np.array([50, 60, 70]))
    {0: 'b', 2: 'a'}
    """
    if not table:
        return {}
    return {row: table[note] for row, note in enumerate(ids.tolist()) if note in table}
