"""Turn MIDI files into scores that a musician would play from.

    midi2score.convert("in.mid", "out.musicxml", key="Bb")
    score = midi2score.transcribe("in.mid")  # a music21 Score
    names = midi2score.spell([61, 63, 65], [0.0, 0.5, 1.0])

Importing the package is quick: numpy, music21 and the extras load on first use.
"""

from typing import TYPE_CHECKING

from midi2score.api import Conversion, RepairWarning, convert, transcribe
from midi2score.errors import InputError, Midi2ScoreError, OptionError, OutputError

__all__ = [
    "Conversion",
    "InputError",
    "Midi2ScoreError",
    "OptionError",
    "OutputError",
    "RepairWarning",
    "convert",
    "spell",
    "transcribe",
]

if TYPE_CHECKING:
    from midi2score.spelling import spell
else:

    def __getattr__(name):
        if name == "spell":
            from midi2score.spelling import spell

            return spell
        if name == "__version__":
            from importlib.metadata import version

            return version("midi2score")
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})
