"""Dynamics, from how hard the notes are struck."""

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Rhythm, bar_at
from midi2score.model.transcription import Label, VoicedNotes

# Judgements.
LEVELS = {"pp": 33, "p": 49, "mp": 64, "mf": 80, "f": 96, "ff": 112}  # velocities
LEAST_CHANGE = 14  # of velocity, held for two bars


def dynamics(part: PlayedPart, notes: VoicedNotes, rhythm: Rhythm) -> tuple[Label, ...]:
    """A mark at the start and at each lasting change; none where all notes are equally loud."""
    velocity = part.notes.velocity[notes.source]
    if velocity.min() == velocity.max():
        return ()
    bar = bar_at(rhythm.bars, notes.onset)
    _, firsts, counts = np.unique(bar, return_index=True, return_counts=True)
    # The louder notes of a bar set its level, not its ghost notes or its accompaniment.
    loud = velocity >= np.repeat(np.add.reduceat(velocity, firsts) / counts, counts)
    means = (np.add.reduceat(velocity * loud, firsts) / np.add.reduceat(loud, firsts)).tolist()
    marks: list[Label] = []
    level = -np.inf
    for index, first in enumerate(firsts.tolist()):
        ahead = means[index : index + 2]
        if min(ahead) > level + LEAST_CHANGE or max(ahead) < level - LEAST_CHANGE:
            level = sum(ahead) / len(ahead)
            name = _nearest_level(level)
            if not marks or marks[-1].text != name:
                marks.append(Label(int(notes.onset[first]), name))
    return tuple(marks)


def _nearest_level(velocity: float) -> str:
    return min(LEVELS, key=lambda name: abs(LEVELS[name] - velocity))
