"""Write bars alike that are exact copies of each other, as in a loop or a section played twice.

The network sees each among other neighbours, so a close decision may fall differently.
"""

from collections import Counter, defaultdict

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.editing import runs
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import covered
from midi2score.voices.passage import BarTable, Passage

HELD_STEP = QUARTER / 48  # lengths that round to the same multiple are the same


def model_rows(notes: Passage, bars: BarTable, value: Ints, choices: Ints, doubt: Floats) -> Ints:
    """For each note, the row whose decisions it should take: in the copy that most others match.

    `choices` has a row for each note. A bar stays as it is if a value crosses one of its barlines.
    """
    bar, rows = bars.bar_of(notes.onset), np.arange(len(notes))
    last = bars.bar_of(notes.onset + value - 1)
    crossing = covered(bar + 1, last + 1, len(bars.starts) + 1)
    held = np.rint(notes.held / HELD_STEP).astype(np.int64)
    place = notes.onset - bars.downbeats[bar], bars.ends[bar] - notes.onset, bars.beats[bar]
    played = np.column_stack([*place, notes.pitch, notes.hand, held])
    copies = defaultdict(list)
    for own in map(slice, *runs(bar)):
        if not crossing[bar[own.start] : bar[own.start] + 2].any():
            copies[played[own].tobytes()].append(own)
    for alike in copies.values():
        readings = [choices[own].tobytes() for own in alike]
        if len(set(readings)) > 1:
            votes = Counter(readings)
            ranks = [
                (-votes[one], doubt[own].sum()) for one, own in zip(readings, alike, strict=True)
            ]
            model = alike[ranks.index(min(ranks))]
            for own in alike:
                rows[own] = np.arange(model.start, model.stop)
    return rows
