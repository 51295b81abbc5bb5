"""Undo a sequencer's humanising: small random moves of notes that were on the grid.

It is measured in parts of a beat, so in a slow piece it outlasts a grace note or a rolled chord,
and would pass for one.
"""

from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import TempoMap

# Judgements, in quarter notes.
LEAST, MOST = 0.003, 0.026  # the median move that counts, and the widest
LEAST_SHARE = 0.6  # of the notes, near the sixteenths and triplet eighths


def without_humanising(part: PlayedPart, tempo_map: TempoMap) -> tuple[PlayedPart, float]:
    """The part with the notes nearest to the main grid on it, and the typical move, or 0."""
    quarters = part.notes.onset_quarters
    plain, triplet, fine = (np.rint(quarters * steps) / steps - quarters for steps in (4, 3, 8))
    moves = np.where(np.abs(plain) < np.abs(triplet), plain, triplet)
    near = (np.abs(moves) < MOST) & (np.abs(moves) <= np.abs(fine) + 1e-9)
    if near.mean() < LEAST_SHARE or np.mean(np.abs(moves[near]) > LEAST) < 0.5:
        return part, 0.0
    spread = float(np.sqrt(np.mean(moves[near] ** 2)))
    onset = np.round(quarters + np.where(near & (np.abs(moves) < 3 * spread), moves, 0), 9)
    release = part.notes.release_quarters + onset - quarters
    notes = replace(
        part.notes,
        onset_quarters=onset,
        release_quarters=release,
        onset_seconds=tempo_map.to_seconds(onset),
        release_seconds=tempo_map.to_seconds(release),
    )
    order = np.lexsort((notes.pitch, onset))
    staff = None if part.staff is None else part.staff[order]
    return replace(part, notes=notes.take(order), staff=staff), spread
