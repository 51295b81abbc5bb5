"""Bars and written onsets: `grid` trusts the file's grid, and `live` finds the beat by ear."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, TempoMap
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, stated_signatures
from midi2score.rhythm.corrected import concern_bars, corrected_bars, on_their_barlines
from midi2score.rhythm.grid.delays import file_delay, without_own_delays
from midi2score.rhythm.grid.own_beat import own_tempo_map
from midi2score.rhythm.grid.recounting import counted_by, delayed, scaled
from midi2score.rhythm.grid.sequenced import sequenced_rhythm
from midi2score.rhythm.metre.barring import find_barring
from midi2score.rhythm.metre.rivals import barline_doubts, rival_bars
from midi2score.rhythm.timed import rival_grids
from midi2score.rhythm.timing import judge_timing, rival_timing, steady_lateness

UNDO = "--timing grid keeps the file's"
LATENCY = 0.12  # quarter notes: music that lies further from the grid was not made to its bars
STATED_TEMPO_CHANCE = 0.1  # that music with a beat of its own was meant in tuplets; a judgement


def find_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options
) -> tuple[tuple[PlayedPart, ...], Rhythm]:
    """The parts, counted on the grid that the music keeps to, and their notes placed in bars."""
    stated, own = performance.tempo_map, None
    delay = file_delay(parts)
    if options.barlines == "file" and abs(12 * delay - round(12 * delay)) < 0.05:
        delay = 0.0  # it may be an upbeat, and the user wants the file's barlines
    performance, parts = delayed(delay, performance, parts)
    timing = judge_timing(performance, parts, options)
    tapped = options.beats is not None or options.beat_track is not None
    if options.timing == "auto" and not tapped:
        opening = corrected_bars(options.corrections, parts, performance.tempo_map).opening
        known = replace(options, time_signature=opening) if opening else options
        own = own_tempo_map(performance, parts, known, on_grid=timing == "sequenced")
    if own:
        performance, parts = counted_by(own, replace(performance, metres=()), parts)
        timing = "sequenced"
    if options.note_values != 1 and timing != "free" and not (own and options.tempo):
        performance, parts = scaled(options.note_values, performance, parts)

    barring, rivals = None, []
    if timing == "sequenced":
        parts = without_own_delays(parts, performance.tempo_map)
        barring = _barring(performance, parts, options, delay, exact=True)
        parts, rhythm = sequenced_rhythm(performance, parts, barring, options)
    else:
        from midi2score.rhythm.live.played import live_rhythm  # sequenced files never load it

        if options.timing == "auto" and performance.has_grid and not tapped:
            rivals.append(rival_timing(performance.tempo_map, parts, timing))
        if timing == "click":
            lateness = steady_lateness(performance.tempo_map, parts)
            performance, parts = delayed(lateness, performance, parts)
            barring = _barring(performance, parts, options, delay + lateness, exact=False)
        rhythm = live_rhythm(performance, parts, barring, options)
    if own:
        tempo = stated.quarters_per_minute[0]
        warning = f"the music has a beat of its own, not {tempo:.0f} a minute; {UNDO}"
        guessed = rhythm.guessed if options.tempo else rhythm.guessed | {"tempo"}
        rhythm = replace(rhythm, guessed=guessed, warnings=(warning, *rhythm.warnings))
        rivals.append(RunnerUp(chance=STATED_TEMPO_CHANCE, timing="grid"))
    if barring and concern_bars(options.corrections):
        rhythm = on_their_barlines(rhythm, parts, options.corrections)
    return tuple(parts), _with_rivals(rhythm, rivals, barring, performance.tempo_map, options)


def _barring(
    performance: Performance,
    parts: Sequence[PlayedPart],
    options: Options,
    delay: float,
    *,
    exact: bool,
) -> Barring:
    """The barlines, as the user has corrected them. `exact` is true of a sequenced file."""
    written, corrections = None, options.corrections
    if exact and concern_bars(corrections):
        plain = replace(options, pickup=None)
        stated = Barring(stated_signatures(performance, plain))
        _, written = sequenced_rhythm(performance, parts, stated, plain)
    corrected = corrected_bars(corrections, parts, performance.tempo_map, written)
    displaced = abs(delay) > LATENCY
    return find_barring(performance, parts, options, displaced=displaced, corrected=corrected)


def _with_rivals(
    rhythm: Rhythm,
    rivals: list[RunnerUp],
    barring: Barring | None,
    tempo_map: TempoMap,
    options: Options,
) -> Rhythm:
    """With those readings that are close, and those of another grid and of other bars."""
    rivals, doubts = [*rhythm.runners_up, *rivals], rhythm.bar_doubts
    if not options.grid:
        rivals += rival_grids(rhythm.parts)
    if barring and barring.evidence:
        ticks = np.array([bar.start for bar in rhythm.bars], float)
        starts = QUARTER * tempo_map.to_quarters(rhythm.clock.to_seconds(ticks))
        first = min(int(notes.onset[0]) for notes in rhythm.parts)
        rivals += rival_bars(barring, rhythm.bars, starts, first)
        doubts = barline_doubts(barring, starts)
    close = tuple(rival for rival in rivals if rival.chance >= CLOSE)
    return replace(rhythm, runners_up=close, bar_doubts=doubts)
