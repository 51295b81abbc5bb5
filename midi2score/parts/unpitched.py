"""General MIDI plays a taiko at any pitch, but its player reads a percussion staff."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.parts.lines import Line

TOMS = (43, 45, 47, 48, 50)  # the drum keys that stand in for its pitches, from the lowest


def as_unpitched(lines: Sequence[Line]) -> tuple[list[Line], list[Line], list[str]]:
    """The other lines, the taikos as drums with a staff each, and a warning for each."""
    others, drums, warnings = [], [], []
    for line in lines:
        keys, rank = np.unique(line.notes.pitch, return_inverse=True)
        taiko = line.kind.name == "Taiko" and not line.drums and line.options.drums is None
        if not taiko or len(keys) > len(TOMS) or line.shared_staff:
            others.append(line)
            continue
        pitch = np.array(TOMS)[rank + (len(TOMS) - len(keys)) // 2]
        notes = replace(line.notes, pitch=pitch, program=0 * pitch, drum=pitch > 0)
        name = line.name or line.kind.name
        drums.append(replace(line, notes=notes, program=0, drums=True, name=name))
        warnings.append(
            f"{line.title} is taken for drums; "
            f"--track-option {line.option}:drums=no writes its pitches"
        )
    return others, drums, warnings
