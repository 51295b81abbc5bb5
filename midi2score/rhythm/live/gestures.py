"""From events back to notes: ornaments, grace notes, rolled chords and stray notes."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Clock, Sign
from midi2score.model.signatures import QUARTER
from midi2score.model.windows import true_runs
from midi2score.rhythm.live.positions import FILLING, GRACE, WRITTEN
from midi2score.rhythm.ornaments.signed import Ornament

NEIGHBOURS = Sign.UPPER_SEMITONE | Sign.LOWER_SEMITONE
# Judgements.
ORNAMENT_CHANCE = 0.35  # that the hidden notes are out of time, in the mean, for a sign to stand
LONGEST_FLOURISH = 3  # events of filling in a row that may still become grace notes
GRACE_CHANCE = 0.3
GRACE_LEAD_SECONDS = 0.035  # the least by which a grace note comes before its main note
LONGEST_GRACE_SECONDS = 0.3
ROLL_STEP_SECONDS = 0.018  # the least between two notes of a rolled chord
ROLL_SECONDS = 0.08  # and between its first and its last


def unwritten(found: Sequence[Ornament], role: Floats) -> list[Ornament]:
    """Of the ornaments found by their shape, those that the network does not hear as in time.

    Figures with the same signs and about as many notes are judged together, and so written alike.
    """
    figures: defaultdict[tuple[int, int], list[Ornament]] = defaultdict(list)
    for ornament in found:
        sign = max(ornament.signs.values(), default=Sign.NONE) & ~NEIGHBOURS
        figures[sign, len(ornament.hidden).bit_length()].append(ornament)
    return [
        ornament
        for alike in figures.values()
        if role[[row for o in alike for row in (*o.hidden, *o.graces)], WRITTEN].mean()
        < 1 - ORNAMENT_CHANCE
        for ornament in alike
    ]


def place_filling(onset: Ints, seconds: Floats, filling: Bools, clock: Clock) -> Ints:
    """Onsets for the events that the search left waiting at the written onset before them.

    A few go to the nearest written onset. A longer run is spread over 32nds or the like.
    """
    onset, ticks = onset.copy(), clock.to_ticks(seconds)
    for start, stop in true_runs(filling):
        run = ticks[start:stop]
        before = onset[start]
        after = onset[stop] if stop < len(onset) else max(before, round(run[-1]))
        if stop - start > LONGEST_FLOURISH:
            pace = max(np.median(np.diff(run)), 1) / QUARTER
            step = int(QUARTER * 2 ** np.clip(np.floor(np.log2(pace) + 0.3), -4, -1))
            onset[start:stop] = np.clip(np.round(run / step) * step, before, after)
        elif stop < len(onset) and seconds[stop] - seconds[stop - 1] < (
            seconds[start] - seconds[start - 1] if start else np.inf
        ):
            onset[start:stop] = after
    return onset


def gestures(notes: PlayedNotes, onset: Ints, role: Floats) -> tuple[Bools, Bools]:
    """Which notes are grace notes, and which belong to rolled chords."""
    grace, rolled = np.zeros(len(notes), bool), np.zeros(len(notes), bool)
    if notes.drum.any():
        return grace, rolled
    order = np.lexsort((notes.onset_seconds, onset))
    starts = np.flatnonzero(np.diff(onset[order], prepend=-1))
    stops = np.append(starts[1:], len(order))
    loose = np.diff(notes.onset_seconds[order[[starts, stops - 1]]], axis=0)[0] > GRACE_LEAD_SECONDS
    for start, stop in zip(starts[loose].tolist(), stops[loose].tolist(), strict=True):
        rows = order[start:stop][-64:]
        pitch, seconds = notes.pitch[rows], notes.onset_seconds[rows]
        length = notes.release_seconds[rows] - seconds
        # A grace note is over by the time that a later note has got going.
        lead = seconds - seconds[:, None]
        yields = (lead > GRACE_LEAD_SECONDS) & (length[:, None] < lead + 0.5 * length)
        by_step = (yields & (np.abs(pitch - pitch[:, None]) <= 2)).any(axis=1)
        by_ear = yields.any(axis=1) & (role[rows, GRACE] + role[rows, FILLING] > GRACE_CHANCE)
        grace[rows] = (by_step | by_ear) & (length < LONGEST_GRACE_SECONDS)
        full = ~grace[rows]
        steps = np.diff(seconds[full])
        apart = steps > ROLL_STEP_SECONDS
        if apart.sum() >= 2 and steps.sum() > ROLL_SECONDS:
            rolled[rows[full]] = (np.diff(pitch[full])[apart] > 0).all()
    return grace, rolled
