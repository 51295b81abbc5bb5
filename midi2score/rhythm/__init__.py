"""Bars and written onsets: `grid` trusts the file's grid, and `decode` reads live playing."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from midi2score.model.corrections import Corrections
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.network.encoder import Encoder
from midi2score.options import Options
from midi2score.rhythm.bar_evidence import weigh_on_grid, weigh_to_click
from midi2score.rhythm.bars import Barring
from midi2score.rhythm.constraints import Constraint, opening_constraint
from midi2score.rhythm.corrected import (
    constrained,
    names_notes,
    on_their_barlines,
    rebarred,
    rescaled,
)
from midi2score.rhythm.grid.breaths import without_breaths
from midi2score.rhythm.grid.delays import file_delay, without_own_delays
from midi2score.rhythm.grid.own_beat import own_tempo_map
from midi2score.rhythm.grid.recounting import counted_by, delayed, scaled
from midi2score.rhythm.grid.sequenced import first_onset, sequenced_rhythm
from midi2score.rhythm.stated_bars import Weigher, find_barring
from midi2score.rhythm.timed import rival_grids
from midi2score.rhythm.timing import Timing, judge_timing, rival_timing, steady_lateness

UNDO = "--timing grid keeps the file's"
BREATHS = "the time between the verses is taken for a breath; --barlines file counts it"
LATENCY = 0.12  # quarter notes: music that lies further from the grid was not made to its bars
STATED_TEMPO_PROBABILITY = 0.1  # that music with a beat of its own was meant in tuplets


def find_rhythm(
    performance: Performance,
    parts: Sequence[PlayedPart],
    options: Options,
    encoder: Encoder | None = None,
) -> tuple[tuple[PlayedPart, ...], Rhythm]:
    """The parts, counted on the grid that the music keeps to, and their notes placed in bars.

    An `encoder` that has seen the piece before saves most of the work.
    """
    encoder, stated = encoder or Encoder(), performance.tempo_map
    opening, options = opening_constraint(options, parts)
    tapped = options.beats is not None or options.beat_track is not None
    warnings, rivals, own = [], [], None
    may_breathe = options.barlines != "file" and options.timing != "free" and not tapped
    if may_breathe and (breaths := without_breaths(performance, parts, opening.metre)):
        performance, parts = counted_by(breaths, performance, parts)
        warnings.append(BREATHS)
    delay = file_delay(parts)
    if options.barlines == "file" and abs(12 * delay - round(12 * delay)) < 0.05:
        delay = 0.0  # it may be an upbeat, and the user wants the file's barlines
    performance, parts = delayed(delay, performance, parts)
    timing = judge_timing(performance, parts, options)
    if options.timing == "auto" and not tapped:
        known = replace(options, time_signature=opening.metre)
        own = own_tempo_map(performance, parts, known, on_grid=timing == "sequenced")
        if not own and timing != "sequenced" and performance.has_grid:
            rivals.append(rival_timing(performance.tempo_map, parts, timing))
    if own:
        performance, parts = counted_by(own, replace(performance, metres=()), parts)
        timing, tempo = "sequenced", stated.quarters_per_minute[0]
        warnings.append(f"the music has a beat of its own, not {tempo:.0f} a minute; {UNDO}")
        rivals.append(RunnerUp(probability=STATED_TEMPO_PROBABILITY, timing="grid"))
        if options.tempo:  # which has set the values already
            options = replace(options, note_values=1)

    parts, rhythm = _read(encoder, performance, parts, opening, options, timing, delay)
    if names_notes(options):
        rhythm = on_their_barlines(rhythm, parts, options.corrections)
    rivals += [*rhythm.runners_up, *([] if options.grid else rival_grids(rhythm.parts))]
    return tuple(parts), replace(
        rhythm,
        guessed=rhythm.guessed | {"tempo"} if own and not options.tempo else rhythm.guessed,
        warnings=(*warnings, *rhythm.warnings),
        runners_up=tuple(rival for rival in rivals if rival.probability >= CLOSE),
    )


def _read(
    encoder: Encoder,
    performance: Performance,
    parts: Sequence[PlayedPart],
    opening: Constraint,
    options: Options,
    timing: Timing,
    delay: float,
) -> tuple[Sequence[PlayedPart], Rhythm]:
    """`delay` is the number of quarter notes by which the grid has been moved to meet the notes."""

    def barring(delay: float) -> Barring:
        # A metre and a pickup are given in the new values, so they wait until those are there.
        said = opening if options.note_values == 1 else Constraint()
        plain = replace(options, time_signature=said.metre and options.time_signature)
        displaced = abs(delay) > LATENCY
        networks: list[Weigher] = [weigh_on_grid]
        if timing == "click":
            networks.append(partial(weigh_to_click, encoder))
        found = find_barring(networks, performance, parts, plain, said, displaced=displaced)
        return replace(found, guessed=found.guessed and not opening.metre)

    if timing == "sequenced":
        parts = without_own_delays(parts, performance.tempo_map)
        return _sequenced(performance, parts, barring(delay), opening, options)

    from midi2score.rhythm import live  # sequenced files never load it

    if timing == "click":
        lateness = steady_lateness(performance.tempo_map, parts)
        performance, parts = delayed(lateness, performance, parts)
        bars = barring(delay + lateness)
        return parts, live.to_click(encoder, performance, parts, bars, opening, options)
    read = live.freely if options.beats is None and options.beat_track is None else live.to_taps
    return parts, read(encoder, performance, parts, opening, options)


def _sequenced(
    performance: Performance,
    parts: Sequence[PlayedPart],
    barring: Barring,
    opening: Constraint,
    options: Options,
) -> tuple[Sequence[PlayedPart], Rhythm]:
    factor = options.note_values
    barring = rescaled(barring, factor, opening.metre, first_onset(parts, barring.signatures[0][0]))
    performance, parts = scaled(factor, performance, parts)
    onsets = [np.rint(QUARTER * part.notes.onset_quarters).astype(np.int64) for part in parts]
    ids = np.concatenate([part.notes.id for part in parts])
    first = first_onset(parts, barring.signatures[0][0])
    plain = replace(options, corrections=Corrections(), bar_at=())
    bars = constrained(barring, np.concatenate(onsets), ids, first, plain)
    exact, rhythm = sequenced_rhythm(performance, parts, bars, options)
    if not names_notes(options):
        return exact, rhythm
    # The notes stay where they are written, as those of a rolled chord are, and only the bars move.
    origin = round(
        QUARTER * performance.tempo_map.to_quarters(rhythm.clock.to_seconds(np.zeros(1)))[0]
    )
    for ticks, timed in zip(onsets, rhythm.parts, strict=True):
        ticks[timed.source] = origin + timed.onset
    first = origin + min(int(timed.onset[0]) for timed in rhythm.parts)
    barring = constrained(barring, np.concatenate(onsets), ids, first, options)
    return exact, rebarred(rhythm, origin, barring, first)
