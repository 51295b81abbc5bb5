"""Count the same music, at the same seconds, on another grid."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import MetreEvent, Performance, TempoMap
from midi2score.model.signatures import QUARTER, Metre

SHORTEST_UNIT = 64  # the highest lower figure of a time signature


def delayed(
    quarters: float, performance: Performance, parts: Sequence[PlayedPart]
) -> tuple[Performance, Sequence[PlayedPart]]:
    if not quarters:
        return performance, parts
    tempo_map = performance.tempo_map
    return counted_by(
        replace(tempo_map, quarters=tempo_map.quarters - quarters), performance, parts
    )


def counted_by(
    tempo_map: TempoMap, performance: Performance, parts: Sequence[PlayedPart]
) -> tuple[Performance, list[PlayedPart]]:
    recounted = []
    for part in parts:
        onset = tempo_map.to_quarters(part.notes.onset_seconds)
        release = tempo_map.to_quarters(part.notes.release_seconds)
        notes = replace(part.notes, onset_quarters=onset, release_quarters=release)
        recounted.append(replace(part, notes=notes))
    return replace(performance, tempo_map=tempo_map), recounted


def scaled(
    factor: float, performance: Performance, parts: Sequence[PlayedPart]
) -> tuple[Performance, Sequence[PlayedPart]]:
    """In values so many times as long. Bars of two or four are joined or split; others stay."""
    metres, ends = [], [*(event.quarters for event in performance.metres[1:]), float("inf")]
    for (quarters, metre), end in zip(performance.metres, ends, strict=False):
        lasts = (end - quarters) * QUARTER > metre.length
        lower = metre.lower / factor
        if not (lasts and metre.upper in (1, 2, 4)) and 1 <= lower <= SHORTEST_UNIT:
            metre = Metre(metre.upper, int(lower))
        metres.append(MetreEvent(factor * quarters, metre))
    old = performance.tempo_map
    new = TempoMap(factor * old.quarters, old.seconds, factor * old.quarters_per_minute)
    return counted_by(new, replace(performance, metres=tuple(metres)), parts)
