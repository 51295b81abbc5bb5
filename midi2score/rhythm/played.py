"""Write out live playing whose notes the decoder has placed: swing, runs, ornaments and graces."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Clock, NoteEvidence, Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.network.inputs import Inputs
from midi2score.network.labels import FILLING, GRACE, WRITTEN
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, bar_doubts, bars_in_use, lay_out
from midi2score.rhythm.decode.labelled import Labelled
from midi2score.rhythm.filling import place_filling, unwritten
from midi2score.rhythm.gestures import PLAYER, find_gestures
from midi2score.rhythm.grid.quantize import quantize
from midi2score.rhythm.ornaments import find_ornaments
from midi2score.rhythm.ornaments.signed import Signed
from midi2score.rhythm.runs import even_runs
from midi2score.rhythm.swing import (
    LEAST_SWUNG,
    TRIPLET_SWING,
    Swing,
    long_triplets,
    pairs_of,
    weigh_swing,
)
from midi2score.rhythm.timed import timed_notes

SPARE_TICKS = 32 * QUARTER  # of bars past the last onset, for the last notes to ring into
OVERHANG = QUARTER  # a player's release this far past a barline opens no new bar
GRACE_PROBABILITY = 0.3  # that a note is out of time, for it to be taken for a grace note
SLOWEST_SWING_SECONDS = 1.0  # a pair; slower ones are dotted figures that were played lazily
SWUNG = (0.55, 0.76)  # where in its pair a lone off-beat may be, in a piece that swings
EVEN_OFFBEAT = 0.51  # as a share of the beat
QUICKEST_SWING_SECONDS = 0.25  # a pair; nobody can play quicker ones unevenly
SWING_PROBABILITY = 0.5  # the network's mean, from which the style alone makes a piece swing


def played_rhythm(
    parts: Sequence[PlayedPart],
    inputs: Inputs,
    labelled: Labelled,
    barring: Barring,
    options: Options,
    timing: Literal["click", "free"],
    pace: float,
) -> Rhythm:
    """`pace` is the usual number of seconds for a tick."""
    onset, role, seconds = labelled.onset, labelled.role.astype(float), inputs.notes.onset_seconds
    said = options.corrections
    marked = np.isin(inputs.notes.id, [*said.barlines, *said.metres])
    role[marked & (role.argmax(axis=1) == FILLING)] = np.eye(3)[WRITTEN]
    bars, origin = lay_out(barring, int(onset[0]), int(onset[-1]) + SPARE_TICKS)
    rows_of, filling = inputs.rows_of(parts), role.argmax(axis=1) == FILLING
    solid = role.argmax(axis=1) == WRITTEN
    solid |= not solid.any()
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
    swing, runners_up = _swing(parts, rows_of, labelled, onset, solid, clock, bars, options)
    if swing:
        clock = onset_clock(seconds[solid], _straighten(onset, bars, swing)[solid], pace)
        for rows in rows_of:  # each by itself, so that another's triplet does not hold it back
            onset[rows] = _straighten(onset[rows], bars, swing)
    onset = _with_filling(onset, seconds, filling, clock)
    doubt = np.maximum(labelled.doubt * ~in_run, role[:, FILLING])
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
        runners_up=(*barring.runners_up, *runners_up),
        bar_doubts=bar_doubts(barring, bars, origin),
        evidence=tuple(
            NoteEvidence(labelled.left[rows], labelled.value[rows], labelled.scale[rows])
            for rows in rows_of
        ),
    )


def onset_clock(seconds: Floats, onset: Ints, seconds_a_tick: float) -> Clock:
    """A clock through the mean time of each written onset, and on at the pace of the last few.

    The pace given serves where there is one onset only.
    """
    ticks, rows = np.unique(onset, return_inverse=True)
    times = np.bincount(rows, seconds) / np.bincount(rows)
    rising = times > np.maximum.accumulate(np.append(-np.inf, times[:-1])) + 1e-4
    times, ticks = times[rising], ticks[rising]
    before = after = seconds_a_tick
    if reach := min(6, len(times) - 1):
        before = (times[reach] - times[0]) / (ticks[reach] - ticks[0])
        after = (times[-1] - times[-1 - reach]) / (ticks[-1] - ticks[-1 - reach])
    return Clock(
        np.concatenate([[times[0] - before * QUARTER], times, [times[-1] + after * QUARTER]]),
        np.concatenate([[ticks[0] - QUARTER], ticks, [ticks[-1] + QUARTER]]).astype(float),
    )


def _swing(
    parts: Sequence[PlayedPart],
    rows_of: Sequence[Ints],
    labelled: Labelled,
    onset: Ints,
    solid: Bools,
    clock: Clock,
    bars: Sequence[Bar],
    options: Options,
) -> tuple[Swing | None, tuple[RunnerUp, ...]]:
    """By the count of late off-beats, or by the style: quick solos swing in nearly even eighths."""
    onsets = [np.unique(onset[rows[solid[rows]]]).astype(float) for rows in rows_of]
    swing, rivals = weigh_swing(onsets, [p.instrument.drums for p in parts], bars, options.swing)
    if options.swing != "auto":
        return swing, rivals
    pace = np.median(np.diff(clock.seconds) / np.diff(clock.ticks))
    if swing and swing.pair * pace > SLOWEST_SWING_SECONDS:
        return None, ()
    style = float(labelled.swing.mean()) * (bars[0].metre.lower <= 4 and not bars[0].metre.compound)
    if not swing and style >= SWING_PROBABILITY and not _is_even(clock, bars):
        return Swing(QUARTER, TRIPLET_SWING), (RunnerUp(probability=1 - style, swing="off"),)
    if not swing and style >= CLOSE and not rivals:
        rivals = (RunnerUp(probability=style, swing="on"),)
    return swing, rivals


def _is_even(clock: Clock, bars: Sequence[Bar]) -> bool:
    """Whether there are many pairs of eighths, and their off-beats are not late at all."""
    ticks, seconds = clock.ticks - bars[0].downbeat, clock.seconds
    pair = np.flatnonzero((ticks[:-2] % QUARTER == 0) & (ticks[2:] - ticks[:-2] == QUARTER))
    shares = (seconds[pair + 1] - seconds[pair]) / (seconds[pair + 2] - seconds[pair])
    shares = shares[seconds[pair + 2] - seconds[pair] > QUICKEST_SWING_SECONDS]
    return 2 * len(shares) > max(len(pair), 2 * LEAST_SWUNG) and bool(
        np.median(shares) < EVEN_OFFBEAT
    )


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


def _straighten(onset: Ints, bars: Sequence[Bar], swing: Swing) -> Ints:
    """Move half way the one late off-beat of each pair that has no other."""
    start, phase, simple = pairs_of(onset, bars, swing.pair)
    distinct = np.unique(onset, return_index=True)[1]
    divided, counts = np.unique(start[distinct[phase[distinct] > 0]], return_counts=True)
    swung = np.isin(start, divided[counts == 1]) & simple & (phase > SWUNG[0]) & (phase < SWUNG[1])
    swung &= ~np.isin(start, long_triplets(start, phase, swing.pair))
    return np.where(swung, start + swing.value, onset)


def _signed(part: PlayedPart, ticks: Floats, role: Floats, options: Options) -> Signed:
    found = [] if options.ornaments == "notes" else find_ornaments(part, ticks, exact=False)
    return Signed.by(unwritten(found, role) if options.ornaments == "auto" else found, len(ticks))


def _time(
    notes: PlayedNotes, ornaments: Signed, onset: Ints, role: Floats, doubt: Floats, clock: Clock
) -> TimedNotes:
    """One part's notes. The arrays have a row for each played note."""
    whole = ornaments.spanning(notes)
    source = np.flatnonzero(ornaments.kept)
    first, kept = ornaments.first[source], whole.take(source)
    out_of_time = role[first, GRACE] + role[first, FILLING] > GRACE_PROBABILITY
    grace, rolled = find_gestures(kept, onset[first], PLAYER, out_of_time)
    signs = ornaments.signs[source]
    return timed_notes(
        whole,
        source,
        onset[first],
        clock.to_ticks(kept.release_seconds),
        grace=grace & (signs == 0) | ornaments.grace[source],
        signs=signs | Sign.ROLLED * rolled,
        doubt=doubt[first],
    )
