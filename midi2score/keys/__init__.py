"""The key stage: key signatures, and the written name of every note."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import Key
from midi2score.model.transcription import KeyChange, VoicedNotes
from midi2score.options import Options
from midi2score.spelling.running import spell_arrays


@dataclass(frozen=True, eq=False)
class Naming:
    fifths: tuple[Ints, ...]
    doubts: tuple[Floats, ...]
    keys: tuple[KeyChange, ...]
    guessed: bool


def name_notes(
    parts: Sequence[PlayedPart],
    voiced: Sequence[VoicedNotes],
    rhythm: Rhythm,
    performance: Performance,
    options: Options,
) -> Naming:
    """Spell the notes of all parts together, and choose the key signatures."""
    notes = VoicedNotes.join(voiced)
    sizes = [len(part) for part in voiced]
    pitched = np.repeat([not part.instrument.drums for part in parts], sizes)
    notes = notes.take(pitched)
    onset = rhythm.clock.to_seconds(notes.onset.astype(float))
    duration = rhythm.clock.to_seconds((notes.onset + notes.value).astype(float)) - onset
    names = spell_arrays(
        notes.pitch, onset, duration + 0.01, notes.voice, options.speller, options.speller_options
    ).fifths
    stated = options.key or (performance.keys[0].key if performance.keys else None)
    key = stated or Key(max(range(-6, 7), key=lambda k: (abs((names - k + 1) % 12) < 7).sum()))
    if len(names):
        names = names + 12 * round((key.fifths + 2 - names.mean()) / 12)
    fifths = np.zeros(len(pitched), np.int64)
    fifths[pitched] = np.where(abs(names - 2) > 17, (names + 3) % 12 - 3, names)
    split = tuple(np.split(fifths, np.cumsum(sizes)[:-1]))
    return Naming(split, tuple(np.zeros(n) for n in sizes), (KeyChange(0, key),), not stated)
