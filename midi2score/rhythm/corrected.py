"""From the notes that a user has corrected to barlines in the file's grid, and back."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.corrections import Corrections, by_row
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import TempoMap
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.rhythm.fixed_barlines import CorrectedBars, FixedBarline
from midi2score.rhythm.metre.evidence import EIGHTH
from midi2score.rhythm.timed import timed_notes


def concern_bars(corrections: Corrections) -> bool:
    return bool(corrections.barlines or corrections.metres or corrections.non_barlines)


def corrected_bars(
    corrections: Corrections,
    parts: Sequence[PlayedPart],
    tempo_map: TempoMap,
    written: Rhythm | None = None,
) -> CorrectedBars:
    """A note lies where it is `written` in the file's own bars, or else on the nearest eighth."""
    if not concern_bars(corrections):
        return CorrectedBars()
    ticks = [EIGHTH * np.rint(2 * part.notes.onset_quarters).astype(np.int64) for part in parts]
    if written:
        origin = round(QUARTER * tempo_map.to_quarters(written.clock.to_seconds(np.zeros(1)))[0])
        for own, timed in zip(ticks, written.parts, strict=True):
            own[timed.source] = origin + timed.onset
    onset, ids = np.concatenate(ticks), np.concatenate([part.notes.id for part in parts])
    rows = by_row(corrections.metres, ids)
    metres = {int(onset[row]): metre for row, metre in rows.items()}
    opening = metres.pop(int(onset.min()), None)
    barlines = {*metres, *(int(onset[row]) for row in by_row(corrections.barlines, ids))}
    forbidden = {int(onset[row]) for row in by_row(corrections.non_barlines, ids)} - barlines
    fixed = tuple(FixedBarline(tick, metres.get(tick)) for tick in sorted(barlines))
    return CorrectedBars(opening, fixed, tuple(sorted(forbidden)))


def on_their_barlines(
    rhythm: Rhythm, parts: Sequence[PlayedPart], corrections: Corrections
) -> Rhythm:
    """Write a note that starts a bar on it, with its chord, though it was played early or late."""
    starts = np.array([bar.start for bar in rhythm.bars])
    opening = min(notes.onset[0] for notes in rhythm.parts)
    moves, vouched = {}, []
    for part, notes in zip(parts, rhythm.parts, strict=True):
        ids = part.notes.id[notes.source]
        said = np.isin(ids, [*corrections.metres]) & (notes.onset > opening)
        vouched.append(said | np.isin(ids, [*corrections.barlines]))
        for onset in notes.onset[vouched[-1]].tolist():
            barline = int(starts[np.abs(starts - onset).argmin()])
            if abs(barline - onset) <= EIGHTH:
                moves[onset] = barline

    timed = []
    for part, notes, sure in zip(parts, rhythm.parts, vouched, strict=True):
        onsets = notes.onset.copy()
        for onset, barline in moves.items():
            onsets[(notes.onset - onset) * (notes.onset - barline) <= 0] = barline
        moved = replace(notes, doubt=notes.doubt * ~sure)
        if (onsets != notes.onset).any():
            moved = timed_notes(
                part.notes,
                notes.source,
                onsets,
                notes.onset + notes.held,
                grace=notes.grace > 0,
                signs=notes.signs,
                doubt=moved.doubt,
            )
        timed.append(moved)
    return replace(rhythm, parts=tuple(timed))
