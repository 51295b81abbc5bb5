"""Apply what the user says to the bars of music on a grid."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Ints
from midi2score.model.corrections import Corrections
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import Clock, Rhythm
from midi2score.model.signatures import QUARTER, Metre
from midi2score.options import Options
from midi2score.rhythm import signatures as edit
from midi2score.rhythm.bars import (
    Barring,
    DownbeatDoubts,
    bar_doubts,
    bars_in_use,
    check_pickup,
    first_downbeat,
    lay_out,
)
from midi2score.rhythm.constraints import by_bar, by_note
from midi2score.rhythm.decode.reading import Reading
from midi2score.rhythm.grid.sequenced import OVERHANG
from midi2score.rhythm.timed import timed_notes

EIGHTH = QUARTER // 2


def names_notes(options: Options) -> bool:
    """Whether the user says anything about the bars that depends on where a note is written."""
    said = options.corrections
    return bool(said.barlines or said.metres or said.non_barlines or options.bar_at)


def rescaled(barring: Barring, factor: float, metre: Metre | None, first: int) -> Barring:
    """In values so many times as long, and then in a given `metre`. `first` is the first onset."""
    if factor == 1:
        return barring
    (start, opening), *later = barring.signatures
    if barring.found and (not later or later[0][0] > first + opening.length):
        start = first + (start - first) % opening.length  # bars are joined from the first full one
    signatures = edit.scaled([(start, opening), *later], factor)
    if metre:
        signatures = [(first_downbeat(signatures) or signatures[0][0], metre)]
    doubts = barring.doubts
    if doubts:
        doubts = DownbeatDoubts((doubts.ticks * factor).astype(np.int64), doubts.probability)
    return replace(barring, signatures=signatures, doubts=doubts, runners_up=())


def constrained(barring: Barring, onset: Ints, ids: Ints, first: int, options: Options) -> Barring:
    """With the pickup, and with all that is said of later bars. `onset` is in any order."""
    if options.pickup:
        signatures = edit.with_pickup(barring.signatures, first + options.pickup)
        check_pickup(options.pickup, signatures[0][1])
        barring = replace(barring, signatures=signatures)
    order = np.argsort(onset, kind="stable")
    ticks = np.maximum(onset[order], first).astype(float)
    ticks[ticks == ticks[0]] = first
    reading = Reading(ticks, replace(barring, pickup=options.pickup))
    reading.constrain(by_note(options, ids[order]), by_bar(options))
    return reading.barring


def rebarred(rhythm: Rhythm, origin: int, barring: Barring, first: int) -> Rhythm:
    """The same notes in other bars. The rhythm starts at the tick `origin` of the `barring`."""
    bars, start = lay_out(barring, first, origin + rhythm.bars[-1].end - 1)
    parts = tuple(replace(notes, onset=notes.onset + origin - start) for notes in rhythm.parts)
    bars = bars_in_use(bars, parts, OVERHANG)
    clock = Clock(rhythm.clock.seconds, rhythm.clock.ticks + origin - start)
    doubts = bar_doubts(barring, bars, start)
    return replace(
        rhythm, bars=bars, clock=clock, parts=parts, bar_doubts=doubts, warnings=barring.warnings
    )


def on_their_barlines(
    rhythm: Rhythm, parts: Sequence[PlayedPart], corrections: Corrections
) -> Rhythm:
    """Write a note that starts a bar on it, with its chord, though it was played early or late."""
    starts = np.array([bar.start for bar in rhythm.bars])
    opening = min(notes.onset[0] for notes in rhythm.parts)
    moves, vouched = {}, []
    for part, notes in zip(parts, rhythm.parts, strict=True):
        ids = part.notes.id[notes.source]
        said = np.isin(ids, [*corrections.metres]) & (notes.onset > opening)
        vouched.append(said | np.isin(ids, [*corrections.barlines]))
        for onset in notes.onset[vouched[-1]].tolist():
            barline = int(starts[np.abs(starts - onset).argmin()])
            if abs(barline - onset) <= EIGHTH:
                moves[onset] = barline

    timed = []
    for part, notes, sure in zip(parts, rhythm.parts, vouched, strict=True):
        onsets = notes.onset.copy()
        for onset, barline in moves.items():
            onsets[(notes.onset - onset) * (notes.onset - barline) <= 0] = barline
        moved = replace(notes, doubt=notes.doubt * ~sure)
        if (onsets != notes.onset).any():
            moved = timed_notes(
                part.notes,
                notes.source,
                onsets,
                notes.onset + notes.held,
                grace=notes.grace > 0,
                signs=notes.signs,
                doubt=moved.doubt,
            )
        timed.append(moved)
    return replace(rhythm, parts=tuple(timed))
