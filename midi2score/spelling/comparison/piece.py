"""A piece with the names that its score gives."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from midi2score.errors import InputError
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.signatures import Key
from midi2score.spelling.key_based import estimate_key, in_scale
from midi2score.spelling.names import LETTERS
from midi2score.spelling.running import LONGEST_TIME

Row = tuple[float, float, int, int, int]  # onset, duration, voice, pitch, fifths


@dataclass(frozen=True, eq=False)
class Piece:
    """Notes sorted by onset, pitch, duration and voice."""

    name: str
    composer: str
    pitch: Ints
    onset: Floats  # seconds
    duration: Floats  # seconds
    voice: Ints
    fifths: Ints  # the score's names, on the line of fifths

    @classmethod
    def of(cls, name: str, composer: str, rows: Sequence[Row]) -> Self:
        if not rows:
            raise InputError("holds no pitched notes")
        onset, duration, voice, pitch, fifths = np.array(rows).T
        if pitch.min() < 0 or pitch.max() > 127:
            raise InputError("holds a note outside MIDI's range")
        if not (duration.min() >= 0 and np.abs([onset, duration]).max() <= LONGEST_TIME):
            raise InputError("holds an impossible onset or duration")
        order = np.lexsort((voice, duration, pitch, onset))
        pitch, voice, fifths = (column[order].astype(np.int64) for column in (pitch, voice, fifths))
        return cls(name, composer, pitch, onset[order], duration[order], voice, fifths)

    def __len__(self) -> int:
        return len(self.pitch)

    @cached_property
    def key(self) -> Key:
        """One key for the piece: estimated from the pitches, and named as the score would."""
        key = estimate_key(self.pitch, self.duration)
        turns = round((float(np.median(self.fifths)) - key.fifths - 2) / 12)
        return Key(key.fifths + 12 * turns, key.mode)

    @cached_property
    def diatonic(self) -> Bools:
        return in_scale(self.pitch, self.key)


def pitch_and_place(letter: str, alteration: int, octave: int) -> tuple[int, int]:
    natural = LETTERS.index(letter.upper()) - 1
    return 12 * (octave + 1) + 7 * natural % 12 + alteration, natural + 7 * alteration


def first_word(path: Path) -> str:
    """The composer, for a file that does not name one."""
    stem = unicodedata.normalize("NFC", path.stem)  # macOS stores accents apart from their letters
    return re.split(r"[-_ .]", stem)[0].capitalize() or "Unknown"
