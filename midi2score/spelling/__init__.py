"""Pitch spelling: is MIDI number 61 a C sharp or a D flat?

>>> [str(name) for name in spell([62, 61, 62, 70, 69], [0, 0.5, 1, 1.5, 2])]
['D4', 'C#4', 'D4', 'Bb4', 'A4']
"""

from typing import TYPE_CHECKING

from midi2score.spelling.names import Name
from midi2score.spelling.protocol import Notes, Speller, SpellerError, Spelling
from midi2score.spelling.registry import get_speller, speller_names
from midi2score.spelling.running import spell

if TYPE_CHECKING:
    from midi2score.spelling.real_time import NamedNote, RealTimeSpeller

__all__ = [
    "Name",
    "NamedNote",
    "Notes",
    "RealTimeSpeller",
    "Speller",
    "SpellerError",
    "Spelling",
    "get_speller",
    "spell",
    "speller_names",
]


def __getattr__(name: str) -> object:
    """Import the real-time speller on first use, since no conversion needs it."""
    if name not in ("NamedNote", "RealTimeSpeller"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from midi2score.spelling import real_time

    return getattr(real_time, name)
