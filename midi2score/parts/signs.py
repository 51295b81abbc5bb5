"""The signs that a track's name gives its notes, as "Violins Tremolo" does."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Articulation
from midi2score.model.rhythm import Sign, TimedNotes

SIGNS = {
    Articulation.STACCATO: Sign.STACCATO,
    Articulation.MARCATO: Sign.ACCENT,
    Articulation.TREMOLO: Sign.TREMOLO,
    Articulation.TRILL: Sign.TRILL,
}


def with_stated_signs(
    timed: TimedNotes, part: PlayedPart, parts: Sequence[PlayedPart]
) -> TimedNotes:
    """A trill of no stated size goes to the neighbour that all the `parts` play more often."""
    stated = part.notes.articulation[timed.source] * (timed.grace == 0)
    if not stated.any():
        return timed
    signs = timed.signs.copy()
    for articulation, sign in SIGNS.items():
        signs[stated & articulation.value > 0] |= sign.value
    pitches = [own.notes.pitch for own in parts if not own.instrument.drums]
    used = np.bincount(np.concatenate([timed.pitch, *pitches]) % 12, minlength=12)
    semitone = used[(timed.pitch + 1) % 12] > used[(timed.pitch + 2) % 12]
    semitone &= stated & Articulation.TONE.value == 0
    semitone |= stated & Articulation.SEMITONE.value > 0
    signs[semitone & (stated & Articulation.TRILL.value > 0)] |= Sign.UPPER_SEMITONE.value
    return replace(timed, signs=signs)
