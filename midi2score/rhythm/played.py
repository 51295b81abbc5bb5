"""Write out live playing whose notes the decoder has placed: swing, runs, ornaments and graces."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Clock, NoteEvidence, Rhythm, Sign, TimedNotes, Unscaled
from midi2score.model.signatures import QUARTER, Bar
from midi2score.network.inputs import Inputs
from midi2score.network.labels import FILLING, GRACE, WRITTEN
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, bar_doubts, bars_in_use, lay_out
from midi2score.rhythm.decode.labelled import Labelled, onset_clock
from midi2score.rhythm.filling import place_filling, unwritten
from midi2score.rhythm.gestures import PLAYER, find_gestures
from midi2score.rhythm.grid.quantize import quantize
from midi2score.rhythm.ornaments import find_ornaments
from midi2score.rhythm.ornaments.signed import Signed
from midi2score.rhythm.ornaments.sweeps import with_ends_apart
from midi2score.rhythm.played_swing import Feel, straightened
from midi2score.rhythm.runs import even_runs
from midi2score.rhythm.timed import timed_notes

SPARE_TICKS = 32 * QUARTER  # of bars past the last onset, for the last notes to ring into
OVERHANG = QUARTER  # a player's release this far past a barline opens no new bar
GRACE_PROBABILITY = 0.3  # that a note is out of time, for it to be taken for a grace note


def played_rhythm(
    parts: Sequence[PlayedPart],
    inputs: Inputs,
    labelled: Labelled,
    barring: Barring,
    feel: Feel,
    options: Options,
    timing: Literal["click", "free"],
    pace: float,
    unscaled: Barring,
    factor: float,
) -> Rhythm:
    """`pace` is the usual number of seconds for a tick.

    `unscaled` are the bars as they were before the values were made `factor` times as long.
    """
    onset, role, seconds = labelled.onset, labelled.role.copy(), inputs.notes.onset_seconds
    said = options.corrections
    marked = np.isin(inputs.notes.id, [*said.barlines, *said.non_barlines, *said.metres])
    role[marked & (role.argmax(axis=1) == FILLING)] = np.eye(3)[WRITTEN]
    bars, origin = lay_out(barring, int(onset[0]), int(onset[-1]) + SPARE_TICKS)
    rows_of, filling = inputs.rows_of(parts), role.argmax(axis=1) == FILLING
    solid = labelled._replace(role=role).solid
    onset, left = onset - origin, labelled.left > 0
    for part, rows in zip(parts, rows_of, strict=True):
        if part.staff is not None or part.instrument.staves == 1:
            left[rows] = 0 if part.staff is None else part.staff
    line = np.zeros(len(onset), np.int64)
    for index, rows in enumerate(rows_of):
        line[rows] = 2 * index + left[rows]
    even, in_run = even_runs(inputs.notes, onset, line, bars, options)
    onset = np.where(marked, onset, even)
    role[in_run], filling, solid = np.eye(3)[WRITTEN], filling & ~in_run, solid | in_run

    clock = onset_clock(seconds[solid], onset[solid], pace)
    if swing := feel.swing:
        clock = onset_clock(seconds[solid], straightened(onset, bars, swing)[solid], pace)
        for rows in rows_of:  # each by itself, so that another's triplet does not hold it back
            onset[rows] = straightened(onset[rows], bars, swing)
    onset = _with_filling(onset, seconds, filling, clock)
    doubt = np.maximum(labelled.doubt * ~in_run, role[:, FILLING], dtype=float)
    timed = tuple(
        _time(
            part.notes,
            _signed(part, clock.to_ticks(seconds[rows]) - bars[0].downbeat, role[rows], options),
            _on_users_grid(onset[rows], clock, bars, options.for_part(part)),
            role[rows],
            doubt[rows],
            clock,
        )
        for part, rows in zip(parts, rows_of, strict=True)
    )
    bars = bars_in_use(bars, timed, OVERHANG)
    tempo_is_known = timing == "click" or options.tempo or options.beats or options.beat_track
    return Rhythm(
        timing=timing,
        bars=bars,
        clock=clock,
        parts=timed,
        swing=swing.value if swing else 0,
        guessed=frozenset(["metre"] * barring.guessed + ["tempo"] * (not tempo_is_known)),
        warnings=barring.warnings,
        runners_up=(*barring.runners_up, *feel.runners_up),
        bar_doubts=bar_doubts(barring, bars, origin),
        evidence=tuple(
            NoteEvidence(labelled.left[rows], labelled.value[rows], labelled.scale[rows])
            for rows in rows_of
        ),
        unscaled=_unscaled(unscaled, factor, int(labelled.onset[0]), origin, bars[-1].end, timed),
    )


def _unscaled(
    barring: Barring, factor: float, first: int, origin: int, end: int, parts: Sequence[TimedNotes]
) -> Unscaled | None:
    """`first` and `origin` are the scaled ticks of the first note and of the score's start."""
    if factor == 1:
        return None
    last = round((origin + end) / factor)
    bars, start = lay_out(barring, round(first / factor), last + SPARE_TICKS)
    before = Unscaled(bars, factor, factor * start - origin)
    notes = [replace(n, onset=before.ticks(n.onset), held=n.held / factor) for n in parts]
    return before._replace(bars=bars_in_use(bars, notes, OVERHANG))


def _with_filling(onset: Ints, seconds: Floats, filling: Bools, clock: Clock) -> Ints:
    """Each note's onset, once the filling has left the onset at which it waited."""
    latest = np.maximum.accumulate(np.where(filling, onset[0], onset))
    return np.where(filling, place_filling(latest, seconds, filling, clock), onset)


def _on_users_grid(onset: Ints, clock: Clock, bars: Sequence[Bar], options: Options) -> Ints:
    if not options.grid and options.tuplets is None:
        return onset
    ticks = onset.astype(float)
    paces = clock.to_seconds(ticks + 1) - clock.to_seconds(ticks)
    return np.maximum(quantize(ticks, paces, bars, options).points, 0)


def _signed(part: PlayedPart, ticks: Floats, role: Matrix, options: Options) -> Signed:
    found = [] if options.ornaments == "notes" else find_ornaments(part, ticks, exact=False)
    return Signed.by(unwritten(found, role) if options.ornaments == "auto" else found, len(ticks))


def _time(
    notes: PlayedNotes, ornaments: Signed, onset: Ints, role: Matrix, doubt: Floats, clock: Clock
) -> TimedNotes:
    """One part's notes. The arrays have a row for each played note."""
    whole = ornaments.spanning(notes)
    source = np.flatnonzero(ornaments.kept)
    first, kept = ornaments.first[source], whole.take(source)
    out_of_time = role[first, GRACE] + role[first, FILLING] > GRACE_PROBABILITY
    signs = ornaments.signs[source]
    onset = with_ends_apart(onset[first], clock.to_ticks(kept.onset_seconds), signs)
    grace, rolled = find_gestures(kept, onset, PLAYER, out_of_time)
    return timed_notes(
        whole,
        source,
        onset,
        clock.to_ticks(kept.release_seconds),
        grace=grace & (signs == 0) | ornaments.grace[source],
        signs=signs | Sign.ROLLED * rolled,
        doubt=doubt[first],
    )
