"""Put a part's placed notes in order, and say whether a coarser grid might do."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.guesses import RunnerUp
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import TimedNotes
from midi2score.model.signatures import QUARTER

LEAST_HELD = QUARTER / 64
GRACE_CHORD_SECONDS = 0.02  # grace notes this close are struck together
FEW_FINER = 0.1  # of the notes


def timed_notes(
    played: PlayedNotes,
    source: Ints,
    onset: Ints,
    release: Floats,
    *,
    grace: Bools,
    signs: Ints,
    doubt: Floats,
) -> TimedNotes:
    """Sort the rows `source` of a part, and number the grace notes before each onset.

    `release` is in unrounded ticks. A grace note with no full note at its onset becomes one. A
    pitch struck twice in turn at one onset is a grace note first, so that no attack is lost.
    """
    pitch, seconds = played.pitch[source], played.onset_seconds[source]
    grace = grace.copy()
    if grace.any():
        grace[grace] = np.isin(onset[grace], onset[~grace])
    order = np.lexsort((seconds, grace, pitch, onset))
    earlier, later = order[:-1], order[1:]
    again = (onset[earlier] == onset[later]) & (pitch[earlier] == pitch[later]) & ~grace[later]
    again &= seconds[later] - seconds[earlier] > GRACE_CHORD_SECONDS
    grace[earlier[again & ~played.drum[source[earlier]]]] = True

    place = np.zeros(len(source), np.int64)
    rows = np.flatnonzero(grace)
    # A grace note is in the chord of a later one if that begins soon, and before it is over.
    until = np.minimum(seconds + GRACE_CHORD_SECONDS, played.release_seconds[source])
    chord: list[int] = []  # the grace notes of the latest place
    for row in rows[np.lexsort((-seconds[rows], onset[rows]))].tolist():
        if not chord or onset[chord[0]] != onset[row]:
            place[row], chord = 1, [row]
        elif seconds[chord[0]] > until[row] - 1e-6 or pitch[row] in pitch[chord]:
            place[row], chord = place[chord[0]] + 1, [row]
        else:
            place[row] = place[chord[0]]
            chord.append(row)
    held = np.maximum(release - onset, LEAST_HELD)
    notes = TimedNotes(pitch, source, onset, held, place, signs, doubt)
    return notes.take(np.lexsort((pitch, -place, onset)))


def rival_grids(parts: Sequence[TimedNotes]) -> list[RunnerUp]:
    """Eighths and sixteenths, each as likely as the few notes that need a finer grid are wrong."""
    onset, doubt = (
        np.concatenate([getattr(p, name) for p in parts]) for name in ("onset", "doubt")
    )
    rivals = []
    for grid in (QUARTER // 4, QUARTER // 2):
        finer = (onset % grid > 0) & (onset % (2 * grid // 3) > 0)
        if 0 < finer.mean() <= FEW_FINER:
            rivals.append(RunnerUp(probability=float(doubt[finer].mean()), grid=grid))
    return rivals
