"""Find ghost notes: a snare's or a plucked string's notes that are more felt than heard."""

from dataclasses import replace

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import Effect
from midi2score.parts.drums import ORCHESTRA
from midi2score.parts.lines import Line

SNARES = (38, 40)
# Judgements. A ghost note has at most this share of the velocity of the accents on both sides.
SOFTER, LOUDEST = 0.5, 55
SNARE_REACH, STRING_REACH = 4.0, 1.0  # quarters, within which those accents lie
LONGEST_QUARTERS = 0.3  # on a string
MOST_ON_STRINGS = 1 / 3  # of the notes; more are an accompaniment or an echo
MOST_NEIGHBOURS = 32


def with_ghosts_marked(line: Line) -> Line:
    notes = line.notes
    if line.drums and line.program < ORCHESTRA:
        rows, reach = np.flatnonzero(np.isin(notes.pitch, SNARES)), SNARE_REACH
    elif line.kind.family in ("bass", "guitar") and not line.drums:
        rows, reach = np.arange(len(notes)), STRING_REACH
    else:
        return line
    velocity, onset = notes.velocity[rows], notes.onset_quarters[rows]
    if not len(rows) or velocity.min() > min(LOUDEST, SOFTER * velocity.max()):
        return line
    ghost = _between_accents(onset, velocity, reach)
    if not line.drums:
        alone = np.minimum(np.diff(onset, prepend=-1), np.diff(onset, append=np.inf)) > 0.1
        ghost &= alone & (notes.release_quarters - onset <= LONGEST_QUARTERS)
        ghost &= ghost.mean() <= MOST_ON_STRINGS
    effects = notes.effects.copy()
    effects[rows[ghost]] |= Effect.GHOST
    return replace(line, notes=replace(notes, effects=effects))


def _between_accents(onset: Floats, velocity: Ints, reach: float) -> Bools:
    """A soft passage has no accents, and a crescendo has them on one side only."""
    before, after = np.zeros_like(velocity), np.zeros_like(velocity)
    for step in range(1, min(MOST_NEIGHBOURS + 1, len(onset))):
        near = onset[step:] - onset[:-step] <= reach
        before[step:] = np.maximum(before[step:], velocity[:-step] * near)
        after[:-step] = np.maximum(after[:-step], velocity[step:] * near)
    return (velocity <= LOUDEST) & (velocity <= SOFTER * np.minimum(before, after))
