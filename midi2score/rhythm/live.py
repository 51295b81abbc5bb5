"""The rhythm of live playing: to a click, to taps, or free."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, TempoMap
from midi2score.model.rhythm import Rhythm
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.encoder import Encoder
from midi2score.network.inputs import Inputs
from midi2score.network.labels import Pulse
from midi2score.options import Options
from midi2score.rhythm.alternatives import free_doubts, free_rivals
from midi2score.rhythm.bars import Barring
from midi2score.rhythm.constraints import Constraint, by_bar, by_note
from midi2score.rhythm.corrected import EIGHTH, constrained, rescaled
from midi2score.rhythm.decode.click import read_to_click
from midi2score.rhythm.decode.free import FreeReading
from midi2score.rhythm.decode.labelled import Labelled
from midi2score.rhythm.played import played_rhythm
from midi2score.rhythm.played_swing import find_feel
from midi2score.rhythm.taps import bars_of_taps, taps_of


def to_click(
    encoder: Encoder,
    performance: Performance,
    parts: Sequence[PlayedPart],
    barring: Barring,
    opening: Constraint,
    options: Options,
) -> Rhythm:
    inputs = Inputs.of(performance, parts)
    return _on_grid(
        encoder, inputs, performance.tempo_map, parts, barring, opening, options, "click"
    )


def to_taps(
    encoder: Encoder,
    performance: Performance,
    parts: Sequence[PlayedPart],
    opening: Constraint,
    options: Options,
) -> Rhythm:
    inputs, taps = Inputs.of(performance, parts), taps_of(performance, parts, options)
    said = opening if options.note_values == 1 else replace(opening, pickup=None)
    tempo_map, barring = bars_of_taps(encoder, inputs, taps, said, swung=options.swing == "on")
    return _on_grid(encoder, inputs, tempo_map, parts, barring, opening, options, "free")


def _on_grid(
    encoder: Encoder,
    inputs: Inputs,
    tempo_map: TempoMap,
    parts: Sequence[PlayedPart],
    barring: Barring,
    opening: Constraint,
    options: Options,
    timing: Literal["click", "free"],
) -> Rhythm:
    labelled = read_to_click(encoder, inputs, tempo_map, barring.signatures)
    feel = find_feel(parts, inputs, labelled, barring, options).scaled(options.note_values)
    factor, barline = options.note_values, barring.signatures[0][0]
    # Barlines fall on the grid's eighths, so a note that starts a bar goes to the nearest.
    played = QUARTER * tempo_map.to_quarters(inputs.notes.onset_seconds) - barline
    said = np.isin(inputs.notes.id, [*options.corrections.barlines, *options.corrections.metres])
    onset = labelled.onset
    for row in np.flatnonzero(said & ((onset - barline) % EIGHTH > 0) & (onset > onset[0])):
        tick = barline + EIGHTH * round(played[row] / EIGHTH)
        onset = np.where((onset - tick) * (onset - onset[row]) <= 0, tick, onset)
    unscaled, barring = barring, rescaled(barring, factor, opening.metre, int(onset[0]))
    labelled = _in_other_values(labelled._replace(onset=onset), factor)
    barring = constrained(barring, labelled.onset, inputs.notes.id, int(labelled.onset[0]), options)
    pace = 60 / np.median(tempo_map.quarters_per_minute) / QUARTER / factor
    return played_rhythm(
        parts, inputs, labelled, barring, feel, options, timing, float(pace), unscaled, factor
    )


def freely(
    encoder: Encoder,
    performance: Performance,
    parts: Sequence[PlayedPart],
    opening: Constraint,
    options: Options,
) -> Rhythm:
    """In other note values, the same reading is rescaled, and its bars are then corrected again."""
    inputs, factor = Inputs.of(performance, parts), options.note_values
    ids, said = inputs.notes.id, opening
    if factor != 1:
        said = replace(opening, pickup=None, tempo=opening.tempo and opening.tempo / factor)
    reading = FreeReading(encoder, inputs.table, said, swung=options.swing == "on")
    labelled = reading.labelled()
    feel = find_feel(parts, inputs, labelled, reading.barring, options)
    later = by_note(options, ids), by_bar(options) if factor == 1 else []
    if any(later):
        reading.start_again()
        reading.constrain(*later)
        labelled = reading.labelled()
    rivals = tuple(free_rivals(reading, said))
    barring = unscaled = replace(reading.barring, runners_up=rivals, doubts=free_doubts(reading))
    if factor != 1:
        if opening.metre and _scales(
            opening.metre, FreeReading(encoder, inputs.table, Constraint()), factor
        ):
            factor = 1
        barring = rescaled(
            replace(barring, fixed=frozenset()), factor, opening.metre, reading.tick(0)
        )
        labelled = _in_other_values(labelled, factor)
        barring = constrained(barring, labelled.onset, ids, int(labelled.onset[0]), options)
    pace = np.exp(np.median(reading.periods)) / QUARTER / factor
    return played_rhythm(
        parts,
        inputs,
        labelled,
        barring,
        feel.scaled(factor),
        options,
        "free",
        float(pace),
        unscaled,
        factor,
    )


def _scales(metre: Metre, unaided: FreeReading, factor: float) -> bool:
    """Whether a given metre is the one that was found, already in the new values."""
    found = unaided.signatures[0][1]
    return Pulse.of(found) == Pulse.of(metre) and found.lower == metre.lower * factor


def _in_other_values(labelled: Labelled, factor: float) -> Labelled:
    onset = np.rint(labelled.onset * factor).astype(np.int64)
    return labelled._replace(onset=onset, scale=labelled.scale * factor)
