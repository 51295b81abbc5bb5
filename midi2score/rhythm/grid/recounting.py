"""Count the same music, at the same seconds, on another grid."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, TempoMap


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
    """In values so many times as long."""
    if factor == 1:
        return performance, parts
    old = performance.tempo_map
    new = TempoMap(factor * old.quarters, old.seconds, factor * old.quarters_per_minute)
    return counted_by(new, performance, parts)
