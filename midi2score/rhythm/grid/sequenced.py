"""The rhythm of a file whose notes sit on or near its own grid."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints, groups
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.model.rhythm import Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, bar_doubts, bars_in_use, file_clock, lay_out
from midi2score.rhythm.gestures import MACHINE, PLAYER, find_gestures
from midi2score.rhythm.grid.anchors import LOOSE_CHORD_SECONDS, find_anchors, find_strums
from midi2score.rhythm.grid.even_runs import even_runs
from midi2score.rhythm.grid.humanising import without_humanising
from midi2score.rhythm.grid.looseness import is_loose, loose_passages
from midi2score.rhythm.grid.quantize import quantize
from midi2score.rhythm.ornaments import find_ornaments
from midi2score.rhythm.ornaments.signed import Signed
from midi2score.rhythm.ornaments.sweeps import SWEPT, on_eighths
from midi2score.rhythm.swing import straighten, weigh_swing
from midi2score.rhythm.timed import timed_notes

# Judgements.
MOST_ROLLED_NOTES = 40  # a guitar with more in spread chords is strummed, and needs no signs
FIRST_STEPS = QUARTER // 8, QUARTER // 12  # the first onset is on one, or is rounded to the other
OVERHANG = QUARTER / 4  # a release this far past a barline opens no new bar


def sequenced_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], barring: Barring, options: Options
) -> tuple[Sequence[PlayedPart], Rhythm]:
    """The parts without their humanising, and every note placed on the grid of the bars."""
    parts, spreads = zip(
        *(without_humanising(p, performance.tempo_map) for p in parts), strict=True
    )
    played = [part.notes for part in parts]
    own = [options.for_part(part) for part in parts]
    last = max(notes.release_quarters.max() for notes in played)
    bars, origin = lay_out(
        barring,
        first_onset(parts, barring.signatures[0][0]),
        round(last * QUARTER) + max(QUARTER, *(asked.grid or 0 for asked in own)),
    )
    onsets = [notes.onset_quarters * QUARTER - origin for notes in played]
    releases = [notes.release_quarters * QUARTER - origin for notes in played]
    ornaments = [
        _signed(part, ticks - bars[0].downbeat, options)
        for part, ticks in zip(parts, onsets, strict=True)
    ]
    drums = [part.instrument.drums for part in parts]
    swing, runners_up = weigh_swing(onsets, drums, bars, options.swing)
    if swing:
        releases = [straighten(r, o, bars, swing) for r, o in zip(releases, onsets, strict=True)]
        onsets = [straighten(ticks, ticks, bars, swing) for ticks in onsets]
    loose = frozenset(
        index
        for index, (notes, ticks) in enumerate(zip(played, onsets, strict=True))
        if not spreads[index]
        and is_loose(notes, ticks, _pace(notes, performance.tempo_map), bars, own[index])
    )
    timed = tuple(
        _place(*columns, performance.tempo_map, bars, own[index], loose=index in loose)
        for index, columns in enumerate(
            zip(parts, onsets, releases, ornaments, spreads, strict=True)
        )
    )
    bars = bars_in_use(bars, timed, OVERHANG)
    if bars[-1].end <= max(notes.onset[-1] for notes in timed):
        bars += (Bar(bars[-1].end, bars[-1].metre.length, bars[-1].metre),)
    clock = file_clock(performance, origin)
    return parts, Rhythm(
        timing="sequenced",
        bars=bars,
        clock=clock,
        parts=timed,
        swing=swing.value if swing else 0,
        guessed=frozenset({"metre"} if barring.guessed else ()),
        loose=loose,
        warnings=barring.warnings,
        runners_up=(*runners_up, *barring.runners_up),
        bar_doubts=bar_doubts(barring, bars, origin),
    )


def first_onset(parts: Sequence[PlayedPart], barline: int) -> int:
    """In ticks, on a step that is counted from a barline."""
    first = QUARTER * min(float(part.notes.onset_quarters[0]) for part in parts)
    steps = [barline + round((first - barline) / step) * step for step in FIRST_STEPS]
    return min(steps, key=lambda tick: abs(tick - first) > QUARTER / 200 and tick != steps[-1])


def _signed(part: PlayedPart, ticks: Floats, options: Options) -> Signed:
    """With `--ornaments signs`, even exact sextuplets may be an ornament."""
    asked = options.ornaments == "signs"
    found = (
        find_ornaments(part, ticks, exact=True, sextuplets=asked)
        if options.ornaments != "notes"
        else []
    )
    return Signed.by(found, len(ticks))


def _pace(notes: PlayedNotes, tempo_map: TempoMap) -> Floats:
    """Seconds a tick, at each note."""
    row = np.maximum(np.searchsorted(tempo_map.quarters, notes.onset_quarters, "right") - 1, 0)
    return 60 / QUARTER / tempo_map.quarters_per_minute[row]


def _place(
    part: PlayedPart,
    onsets: Floats,
    releases: Floats,
    ornaments: Signed,
    spread: float,
    tempo_map: TempoMap,
    bars: Sequence[Bar],
    options: Options,
    *,
    loose: bool,
) -> TimedNotes:
    """Each hand that has a track of its own is placed alone, so that it has its own tuplets.

    So are the passages that were played live, so that the exact ones stay exact.
    """
    whole = ornaments.spanning(part.notes)
    source = np.flatnonzero(ornaments.kept & ~ornaments.grace)
    source = source[np.argsort(whole.onset_seconds[source], kind="stable")]
    played = whole.take(source)
    ticks, ends = onsets[ornaments.first[source]], releases[ornaments.last[source]]
    ticks, ends = on_eighths(ticks, ends, ornaments.signs[source], bars[0].downbeat)
    pace = _pace(played, tempo_map)
    hand = np.zeros(len(source), np.int64) if part.staff is None else part.staff[source]

    onset, signs = np.zeros(len(source), np.int64), ornaments.signs[source]
    grace, doubt = np.zeros(len(source), bool), np.zeros(len(source))
    live, in_run = np.full(len(source), loose), np.full(len(source), np.nan)
    if not loose and not spread:
        for rows in groups(hand):
            in_run[rows] = even_runs(ticks[rows], bars, options)
        rows = np.flatnonzero(np.isnan(in_run))
        live[rows] = loose_passages(played.take(rows), ticks[rows] - bars[0].downbeat, pace[rows])
    for rows in groups(np.where(np.isnan(in_run), 2 * hand + live, -1)):
        if not np.isnan(in_run[rows[0]]):
            onset[rows] = in_run[rows]
            continue
        notes, loose = played.take(rows), bool(live[rows[0]])
        onset[rows], doubt[rows], leading = _onsets(
            notes, ticks[rows], pace[rows], bars, options, spread, loose=loose
        )
        precision = PLAYER if loose else MACHINE
        struck = signs[rows] & SWEPT == 0  # a glissando is no part of the chord that it meets
        rows, notes, leading = rows[struck], notes.take(struck), leading[struck]
        if not len(rows):
            continue
        grace[rows], rolled = find_gestures(notes, onset[rows], precision, leading)
        if part.instrument.family != "guitar" or rolled.sum() <= MOST_ROLLED_NOTES:
            signs[rows] |= Sign.ROLLED * rolled
    # An ornament's grace notes take the onset of the note that they lead to.
    small = np.flatnonzero(ornaments.grace)
    begun = np.zeros(len(whole), np.int64)
    begun[ornaments.first[source]] = onset
    source = np.append(source, small)
    return timed_notes(
        whole,
        source,
        np.append(onset, begun[ornaments.first[small]]),
        np.append(ends, releases[ornaments.last[small]]),
        grace=np.append(grace & (signs & ~Sign.ROLLED.value == 0), ornaments.grace[small]),
        signs=np.append(signs, ornaments.signs[small]),
        doubt=np.append(doubt, np.zeros(len(small))),
    )


def _onsets(
    notes: PlayedNotes,
    ticks: Floats,
    pace: Floats,
    bars: Sequence[Bar],
    options: Options,
    spread: float,
    *,
    loose: bool,
) -> tuple[Ints, Floats, Bools]:
    """One hand's written onsets, their doubts, and the brief notes that lead to longer ones."""
    if loose:
        chord = np.unique(find_strums(notes, LOOSE_CHORD_SECONDS), return_inverse=True)[1]
        meant = (np.bincount(chord, ticks) / np.bincount(chord))[chord]
        leading = np.zeros(len(notes), bool)
    else:
        anchors = find_anchors(notes, ticks - bars[0].downbeat, pace)
        meant, leading = anchors.meant + bars[0].downbeat, anchors.leading
    held = notes.release_seconds - notes.onset_seconds
    points, doubt, _ = quantize(
        meant, pace, bars, options, held=held, least_spread=spread * QUARTER, loose=loose
    )
    return np.maximum(points, 0), doubt, leading
