"""The rhythm of a file whose notes sit on or near its own grid."""

from collections.abc import Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats, Ints
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.model.rhythm import Rhythm, Sign, TimedNotes
from midi2score.model.signatures import QUARTER, Bar
from midi2score.options import Options
from midi2score.rhythm.bars import bars_in_use, file_bars, file_clock
from midi2score.rhythm.gestures import CHORD_SECONDS, SLOWEST_SECONDS, find_gestures
from midi2score.rhythm.ornaments import SLOWEST_SEQUENCED_TICKS, Signed, find_ornaments
from midi2score.rhythm.quantize import quantize
from midi2score.rhythm.swing import find_swing, straighten
from midi2score.rhythm.tempo import tempo_marks
from midi2score.rhythm.timed import timed_notes

OVERHANG = QUARTER / 4  # a release this far past a barline opens no new bar


def sequenced_rhythm(
    performance: Performance, parts: Sequence[PlayedPart], options: Options
) -> Rhythm:
    """Place every note on the grid that the file's time signatures give."""
    played = [part.notes for part in parts]
    first = min(notes.onset_quarters[0] for notes in played)
    last = max(notes.release_quarters.max() for notes in played)
    bars, origin = file_bars(
        performance,
        options,
        round(first * 12) * QUARTER // 12,
        round(last * QUARTER) + max(QUARTER, options.grid or 0),
    )
    onsets = [notes.onset_quarters * QUARTER - origin for notes in played]
    releases = [notes.release_quarters * QUARTER - origin for notes in played]
    ornaments = find_ornaments(played, onsets, options.ornaments, SLOWEST_SEQUENCED_TICKS)
    offbeat = find_swing(onsets, bars, options.swing)
    if offbeat:
        releases = [straighten(r, o, bars, offbeat) for r, o in zip(releases, onsets, strict=True)]
        onsets = [straighten(ticks, ticks, bars, offbeat) for ticks in onsets]
    timed = tuple(
        _place(*columns, performance.tempo_map, bars, options)
        for columns in zip(parts, onsets, releases, ornaments, strict=True)
    )
    bars = bars_in_use(bars, timed, OVERHANG)
    if bars[-1].end <= max(notes.onset[-1] for notes in timed):
        bars += (Bar(bars[-1].end, bars[-1].metre.length, bars[-1].metre),)
    clock = file_clock(performance, origin)
    stated = performance.metres or options.time_signature
    return Rhythm(
        timing="sequenced",
        bars=bars,
        clock=clock,
        tempos=tempo_marks(clock, bars, options.tempo),
        parts=timed,
        swing=offbeat is not None,
        guessed=frozenset() if stated else frozenset({"metre"}),
    )


def _place(
    part: PlayedPart,
    onsets: Floats,
    releases: Floats,
    ornaments: Signed,
    tempo_map: TempoMap,
    bars: Sequence[Bar],
    options: Options,
) -> TimedNotes:
    """Each hand that has a track of its own is placed alone, so that it has its own tuplets."""
    whole = ornaments.spanning(part.notes)
    source = np.flatnonzero(ornaments.kept)
    played = whole.take(source)
    ticks = onsets[ornaments.first[source]]
    row = np.maximum(np.searchsorted(tempo_map.quarters, played.onset_quarters, "right") - 1, 0)
    pace = 60 / QUARTER / tempo_map.quarters_per_minute[row]
    hand = np.zeros(len(source), np.int64) if part.staff is None else part.staff[source]

    onset, signs = np.zeros(len(source), np.int64), ornaments.signs[source]
    grace, doubt = np.zeros(len(source), bool), np.zeros(len(source))
    for staff in np.unique(hand):
        rows = np.flatnonzero(hand == staff)
        notes = played.take(rows)
        gestures = find_gestures(notes, ticks[rows] - bars[0].downbeat, pace[rows])
        points, doubt[rows] = quantize(ticks[rows][gestures.anchor], pace[rows], bars, options)
        onset[rows] = np.maximum(points, 0)
        grace[rows] = gestures.grace | _crushed(notes, points)
        signs[rows] |= Sign.ROLLED * gestures.rolled
    release = releases[ornaments.last[source]]
    return timed_notes(whole, source, onset, release, grace=grace, signs=signs, doubt=doubt)


def _crushed(notes: PlayedNotes, points: Ints) -> Bools:
    """Brief notes that are over when a later note at the same grid point begins."""
    _, group = np.unique(points, return_inverse=True)
    latest = np.zeros(group.max() + 1)
    np.maximum.at(latest, group, notes.onset_seconds)
    lead = latest[group] - notes.onset_seconds
    length = notes.release_seconds - notes.onset_seconds
    crushed: Bools = (lead > CHORD_SECONDS) & (length < np.minimum(1.3 * lead, 2 * SLOWEST_SECONDS))
    return crushed & ~notes.drum
