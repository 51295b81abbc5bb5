"""Bars and written onsets: `grid` trusts the file's grid, and `live` finds the beat by ear."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, TempoMap
from midi2score.model.rhythm import Rhythm
from midi2score.options import Options
from midi2score.rhythm.grid.delays import file_delay, without_own_delays
from midi2score.rhythm.grid.own_beat import own_tempo_map
from midi2score.rhythm.grid.sequenced import sequenced_rhythm
from midi2score.rhythm.metre.barring import find_barring
from midi2score.rhythm.timing import judge_timing, steady_lateness

UNDO = "--timing grid keeps the file's"
LATENCY = 0.12  # quarter notes: music that lies further from the grid was not made to its bars


def find_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options
) -> tuple[tuple[PlayedPart, ...], Rhythm]:
    """The parts, counted on the grid that the music keeps to, and their notes placed in bars."""
    stated, own = performance.tempo_map, None
    delay = file_delay(parts)
    if options.barlines == "file" and abs(12 * delay - round(12 * delay)) < 0.05:
        delay = 0.0  # it may be an upbeat, and the user wants the file's barlines
    performance, parts = _delayed(delay, performance, parts)
    timing = judge_timing(performance, parts, options)
    if options.timing == "auto" and options.beats is None and options.beat_track is None:
        own = own_tempo_map(performance, parts, options, on_grid=timing == "sequenced")
    if own:
        performance, parts = _counted_by(own, replace(performance, metres=()), parts)
        timing = "sequenced"

    if timing == "sequenced":
        parts = without_own_delays(parts, performance.tempo_map)
        barring = find_barring(performance, parts, options, displaced=abs(delay) > LATENCY)
        parts, rhythm = sequenced_rhythm(performance, parts, barring, options)
    else:
        from midi2score.rhythm.live.played import live_rhythm  # sequenced files never load it

        click = None
        if timing == "click":
            lateness = steady_lateness(performance.tempo_map, parts)
            performance, parts = _delayed(lateness, performance, parts)
            displaced = abs(delay + lateness) > LATENCY
            click = find_barring(performance, parts, options, displaced=displaced)
        rhythm = live_rhythm(performance, parts, click, options)
    if own:
        tempo = stated.quarters_per_minute[0]
        warning = f"the music has a beat of its own, not {tempo:.0f} a minute; {UNDO}"
        guessed = rhythm.guessed if options.tempo else rhythm.guessed | {"tempo"}
        rhythm = replace(rhythm, guessed=guessed, warnings=(warning, *rhythm.warnings))
    return tuple(parts), rhythm


def _delayed(
    quarters: float, performance: Performance, parts: Sequence[PlayedPart]
) -> tuple[Performance, Sequence[PlayedPart]]:
    if not quarters:
        return performance, parts
    tempo_map = performance.tempo_map
    return _counted_by(
        replace(tempo_map, quarters=tempo_map.quarters - quarters), performance, parts
    )


def _counted_by(
    tempo_map: TempoMap, performance: Performance, parts: Sequence[PlayedPart]
) -> tuple[Performance, list[PlayedPart]]:
    """The same music at the same seconds, on another grid."""
    recounted = []
    for part in parts:
        onset = tempo_map.to_quarters(part.notes.onset_seconds)
        release = tempo_map.to_quarters(part.notes.release_seconds)
        notes = replace(part.notes, onset_quarters=onset, release_quarters=release)
        recounted.append(replace(part, notes=notes))
    return replace(performance, tempo_map=tempo_map), recounted
