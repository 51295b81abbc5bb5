"""Bars and written onsets: `grid` trusts the file's grid, and `decode` reads live playing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.corrections import Corrections
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER
from midi2score.network.encoder import Encoder
from midi2score.options import Options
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
from midi2score.rhythm.stated_bars import find_barring
from midi2score.rhythm.timed import rival_grids
from midi2score.rhythm.timing import judge_timing, rival_timing, steady_lateness

UNDO = "--timing grid keeps the file's"
LATENCY = 0.12  # quarter notes: music that lies further from the grid was not made to its bars
STATED_TEMPO_PROBABILITY = 0.1  # that music with a beat of its own was meant in tuplets
FIRST_CHORD_SECONDS = 0.05


def find_rhythm(
    performance: Performance,
    parts: Sequence[PlayedPart],
    options: Options,
    encoder: Encoder | None = None,
) -> tuple[tuple[PlayedPart, ...], Rhythm]:
    """The parts, counted on the grid that the music keeps to, and their notes placed in bars.

    An `encoder` that has seen the piece before saves most of the work.
    """
    encoder, stated, own = encoder or Encoder(), performance.tempo_map, None
    breaths = None
    if options.barlines != "file" and options.timing != "free" and not options.beats:
        breaths = without_breaths(performance, parts, options.time_signature)
    if breaths:
        performance, parts = counted_by(breaths, performance, parts)
    delay = file_delay(parts)
    if options.barlines == "file" and abs(12 * delay - round(12 * delay)) < 0.05:
        delay = 0.0  # it may be an upbeat, and the user wants the file's barlines
    performance, parts = delayed(delay, performance, parts)
    timing, notes = (
        judge_timing(performance, parts, options),
        PlayedNotes.join([p.notes for p in parts]),
    )
    first_chord = notes.onset_seconds <= notes.onset_seconds.min() + FIRST_CHORD_SECONDS
    opening = opening_constraint(options, notes.id[first_chord])
    tapped = options.beats is not None or options.beat_track is not None
    if options.timing == "auto" and not tapped:
        known = replace(options, time_signature=opening.metre)
        own = own_tempo_map(performance, parts, known, on_grid=timing == "sequenced")
    if own:
        performance, parts = counted_by(own, replace(performance, metres=()), parts)
        timing = "sequenced"
        if options.tempo:  # which has set the values already
            options = replace(options, note_values=1)

    rivals = []
    if timing != "sequenced" and options.timing == "auto" and performance.has_grid and not tapped:
        rivals.append(rival_timing(performance.tempo_map, parts, timing))
    if timing == "free":
        from midi2score.rhythm import live  # sequenced files never load it

        rhythm = (live.to_taps if tapped else live.freely)(
            encoder, performance, parts, opening, options
        )
    else:
        if timing == "sequenced":
            parts = without_own_delays(parts, performance.tempo_map)
        else:
            lateness = steady_lateness(performance.tempo_map, parts)
            performance, parts = delayed(lateness, performance, parts)
            delay += lateness
        # A metre and a pickup are given in the new values, so they wait until those are there.
        said = opening if options.note_values == 1 else Constraint()
        plain = replace(options, time_signature=said.metre and options.time_signature)
        barring = find_barring(
            encoder, performance, parts, plain, said, displaced=abs(delay) > LATENCY
        )
        barring = replace(barring, guessed=barring.guessed and not opening.metre)
        if timing == "sequenced":
            parts, rhythm = _sequenced(performance, parts, barring, opening, options)
        else:
            from midi2score.rhythm import live

            rhythm = live.to_click(encoder, performance, parts, barring, opening, options)
    if own:
        tempo = stated.quarters_per_minute[0]
        warning = f"the music has a beat of its own, not {tempo:.0f} a minute; {UNDO}"
        guessed = rhythm.guessed if options.tempo else rhythm.guessed | {"tempo"}
        rhythm = replace(rhythm, guessed=guessed, warnings=(warning, *rhythm.warnings))
        rivals.append(RunnerUp(probability=STATED_TEMPO_PROBABILITY, timing="grid"))
    if breaths:
        warning = "the time between the verses is taken for a breath; --barlines file counts it"
        rhythm = replace(rhythm, warnings=(warning, *rhythm.warnings))
    if names_notes(options):
        rhythm = on_their_barlines(rhythm, parts, options.corrections)
    rivals += [*rhythm.runners_up, *([] if options.grid else rival_grids(rhythm.parts))]
    return tuple(parts), replace(
        rhythm, runners_up=tuple(r for r in rivals if r.probability >= CLOSE)
    )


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
