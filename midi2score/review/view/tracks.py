"""The tracks that a user may keep, leave out or set up."""

from typing import Any

import numpy as np

from midi2score.model.columns import Ints, groups
from midi2score.model.performance import CHANNELS, PlayedNotes
from midi2score.parts.instruments import KINDS
from midi2score.pipeline import Draft
from midi2score.review.choices import Choices

_VALUES = {"Bass": "bass voice"}  # by itself, the name may be a guitar's
INSTRUMENTS = [  # each with its value and its label
    (family, [(_VALUES.get(k.name, k.name), k.name) for k in KINDS if k.family == family])
    for family in dict.fromkeys(kind.family for kind in KINDS)
]


def tracks(draft: Draft, choices: Choices) -> list[dict[str, Any]]:
    """A file that holds all its channels in one track has a row for each channel."""
    performance = draft.performance
    notes = performance.notes
    by_channel = _by_channel(notes)

    def places(notes: PlayedNotes) -> Ints:
        return (notes.channel % CHANNELS if by_channel else notes.track) + 1

    players = [(part.instrument, set(places(part.notes).tolist())) for part in draft.parts]
    rows, place = [], places(notes)
    for members in groups(place):
        number = int(place[members[0]])
        which = f"ch{number}" if by_channel else str(number)
        settings = choices.track_settings(which)
        instruments = [instrument for instrument, own in players if number in own]
        rows.append(
            {
                "id": which,
                "label": f"{'Channel' if by_channel else 'Track'} {number}",
                "name": "" if by_channel else performance.track_names[number - 1],
                "notes": len(members),
                "kept": "keep" not in settings,
                "found": ", ".join(dict.fromkeys(i.own_name or i.name for i in instruments)),
                "settings": settings,
            }
        )
    return rows


def order(draft: Draft) -> list[list[str]]:
    """For each printed part from the top, the ids of its rows."""
    by_channel, parts = _by_channel(draft.performance.notes), draft.score.parts
    played = (part.played for part in parts if part.played is not None)
    numbers = (np.unique(own.channel % CHANNELS if by_channel else own.track) for own in played)
    rows = (tuple(f"{'ch' * by_channel}{number + 1}" for number in own) for own in numbers)
    return [list(own) for own in dict.fromkeys(rows)]


def _by_channel(notes: PlayedNotes) -> bool:
    return bool(np.ptp(notes.track) == 0 and np.ptp(notes.channel % CHANNELS) > 0)
