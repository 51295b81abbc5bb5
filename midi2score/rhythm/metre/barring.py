"""Decide a file's time signatures: its own, or those that the music has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes, TempoMap
from midi2score.model.signatures import Metre
from midi2score.options import Options
from midi2score.rhythm.bars import Barring, Signatures, check_pickup, stated_signatures
from midi2score.rhythm.metre.claims import Claim, Verdict, judge, lowness, plainly_right, weights_of
from midi2score.rhythm.metre.evidence import EIGHTH, METRES, weigh_places
from midi2score.rhythm.metre.features import EARLY, GridNotes, count_eighths

DEFAULTS = (Metre(4, 4), Metre(2, 4))  # what sequencers state until they are told otherwise
NO_METRE = Metre(1, 4)  # what beat trackers state
DEFAULT_TEMPO = 120  # MIDI's, where none is set
UNDO = "--barlines file keeps the file's bars"

# Judgements.
FEWEST_EIGHTHS, FEWEST_ONSETS = 24, 12  # less music says too little
MOST_EIGHTHS = 40_000  # about three hours; bounds the memory
PHASES = 12  # in an eighth, at which the music's own eighths may begin
OTHER_PHASE_WEIGHT = 1.6  # times that of the file's; training pieces stay under 1 in 99 of 100
LASTING_BARS = 4  # of the metre after a long first bar


def find_barring(
    performance: Performance, parts: Sequence[PlayedPart], options: Options, *, displaced: bool
) -> Barring:
    """The signatures, in ticks of the file.

    `displaced` says that the grid had to be moved to meet the notes: its barlines then mean little.
    """
    signatures = stated_signatures(performance, options)
    unstated = not performance.metres and not options.time_signature
    stated = Barring(signatures, guessed=unstated)
    if options.barlines == "file":
        return stated
    notes = grid_notes(parts)
    if len(signatures) > 1 and options.barlines == "auto":
        return replace(stated, signatures=_without_long_upbeat(signatures, notes))

    origin = _first_eighth(notes, options.pickup, displaced)
    notes = replace(notes, onset=notes.onset - origin, release=notes.release - origin)
    claim = _claim(performance, options, signatures, origin, displaced)
    if claim is None or not worth_weighing(notes) or plainly_right(notes, claim):
        return stated
    if claim.stated and notes.drum.all():  # a drummer may displace a groove for minutes
        return stated
    tempo_map = performance.tempo_map
    edges = tempo_map.to_seconds((origin + np.arange(count_eighths(notes) + 1)) / 2)
    pedal = _presses(parts, tempo_map) - origin
    tempo_is_set = not np.allclose(tempo_map.quarters_per_minute, DEFAULT_TEMPO)
    verdict = judge(weigh_places(notes, pedal, np.diff(edges) * tempo_is_set), claim)
    if verdict.reading is None:
        return stated
    start = round(origin * EIGHTH)
    found = [(start + EIGHTH * eighth, metre) for eighth, metre in verdict.reading.signatures()]
    return Barring(
        found,
        found=True,
        guessed=not options.time_signature and (unstated or found[0][1] != signatures[0][1]),
        warnings=_warnings(performance, options, found, verdict, displaced),
    )


def grid_notes(parts: Sequence[PlayedPart]) -> GridNotes:
    """The notes of all the parts, in eighths of the file's grid."""
    notes = PlayedNotes.join([part.notes for part in parts])
    part = np.repeat(np.arange(len(parts)), [len(part.notes) for part in parts])
    onset, release = 2 * notes.onset_quarters, 2 * notes.release_quarters
    return GridNotes(notes.pitch, onset, release, notes.velocity, part, notes.drum)


def _presses(parts: Sequence[PlayedPart], tempo_map: TempoMap) -> Floats:
    return 2 * tempo_map.to_quarters(np.array([p.down_seconds for x in parts for p in x.pedal]))


def worth_weighing(notes: GridNotes) -> bool:
    """Whether there is enough music to judge, and not too much to hold."""
    onsets = len(np.unique(np.rint(notes.onset * 4)))
    return FEWEST_EIGHTHS <= count_eighths(notes) <= MOST_EIGHTHS and onsets >= FEWEST_ONSETS


def _first_eighth(notes: GridNotes, pickup: int | None, displaced: bool) -> float:
    """Where the eighth that holds the first note begins: an upbeat may put all off the file's."""
    first = float(notes.onset.min())
    if pickup is not None:
        return round(first * PHASES / 2) * 2 / PHASES - -pickup % EIGHTH / EIGHTH
    weights = np.sqrt(np.minimum(notes.release - notes.onset, 4)) * lowness(notes)
    at = np.bincount(np.rint(notes.onset * PHASES).astype(np.int64) % PHASES, weights, PHASES)
    near = at + 0.9 * (np.roll(at, 1) + np.roll(at, -1))
    best = int(at.argmax())
    factor = 1 if displaced else OTHER_PHASE_WEIGHT
    moved = 1 < best < PHASES - 1 and near[best] > factor * near[0]
    phase = best / PHASES if moved else 0.0
    return float(phase + np.floor(first - phase + EARLY))


def _claim(
    performance: Performance,
    options: Options,
    signatures: Signatures,
    origin: float,
    displaced: bool,
) -> Claim | None:
    """What is said about the bars, or None where that leaves nothing to find."""
    (tick, metre), given = signatures[0], options.time_signature is not None
    own = bool(performance.metres) and metre == performance.metres[-1].metre
    known = given or (own and metre != NO_METRE and options.barlines == "auto")
    binding = given or (known and metre not in DEFAULTS)
    if known:
        check_pickup(options.pickup, metre)
    if known and (options.pickup is not None or metre not in METRES or options.later_metres):
        return None
    if (options.pickup or 0) >= max(metre.length for metre in METRES):
        return None
    barline = tick / EIGHTH - origin
    trusted = barline % 1 == 0 and not displaced and options.barlines == "auto"
    return Claim(
        metre=metre if known else None,
        binding=binding,
        barline=int(barline) if barline % 1 == 0 else None,
        stated=known and own and trusted,
        pickup=None if options.pickup is None else -(-options.pickup // EIGHTH),
        regular=given,
    )


def _without_long_upbeat(signatures: Signatures, notes: GridNotes) -> Signatures:
    """A first bar that is a little too long, and begins lightly, is an upbeat and a full bar."""
    (_, opening), (tick, metre), *later = signatures
    upbeat = tick - metre.length
    lasts = not later or later[0][0] - tick >= LASTING_BARS * metre.length
    if tick != opening.length or not 0 < 2 * upbeat <= metre.length or not lasts:
        return signatures
    weights = weights_of(notes)
    start, after = (weights[np.abs(notes.onset - at / EIGHTH) < EARLY].sum() for at in (0, upbeat))
    return [(0, metre), (upbeat, metre), *later] if after > start else signatures


def _warnings(
    performance: Performance, options: Options, found: Signatures, verdict: Verdict, displaced: bool
) -> tuple[str, ...]:
    metre, lines = found[0][1], []
    if performance.metres and options.barlines == "auto":
        stated = options.time_signature or performance.metres[-1].metre
        if metre != stated:
            lines.append(f"the file says {stated}, but the music is in {metre}; {UNDO}")
        elif displaced or found[0][0] % metre.length:
            lines.append(f"the barlines were moved, since the music's are not the file's; {UNDO}")
        elif len(found) > 1:
            lines.append(f"the metre changes to keep with the music, unlike the file's; {UNDO}")
    if verdict.rival:
        lines.append(
            f"{metre} is a close guess; if it is wrong, try --time-signature {verdict.rival}"
        )
    return tuple(lines)
