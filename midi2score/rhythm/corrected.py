"""Find where in a file's grid the notes lie of which a user has said that they start a bar."""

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


def without_doubt(rhythm: Rhythm, parts: Sequence[PlayedPart], corrections: Corrections) -> Rhythm:
    """The user has vouched for the onsets of these notes."""
    said = [*corrections.barlines, *corrections.metres]
    timed = (
        replace(notes, doubt=notes.doubt * ~np.isin(part.notes.id[notes.source], said))
        for part, notes in zip(parts, rhythm.parts, strict=True)
    )
    return replace(rhythm, parts=tuple(timed))
