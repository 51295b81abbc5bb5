"""Decide a file's time signatures: its own, or those that the music has."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.signatures import Metre, Signatures
from midi2score.options import Options
from midi2score.rhythm.bars import (
    Barring,
    Evidence,
    check_pickup,
    first_downbeat,
    stated_signatures,
)
from midi2score.rhythm.fixed_barlines import (
    CorrectedBars,
    FixedBarline,
    with_barlines,
)
from midi2score.rhythm.metre.claims import Claim, Verdict, judge, lowness, plainly_right, weights_of
from midi2score.rhythm.metre.evidence import EIGHTH, METRES
from midi2score.rhythm.metre.features import EARLY, GridNotes
from midi2score.rhythm.metre.following import forbidding, opening_metre, reaching_back
from midi2score.rhythm.metre.music import GridMusic

DEFAULTS = (Metre(4, 4), Metre(2, 4))  # what sequencers state until they are told otherwise
NO_METRE = Metre(1, 4)  # what beat trackers state
UNDO = "--barlines file keeps the file's bars"

# Judgements.
PHASES = 12  # in an eighth, at which the music's own eighths may begin
OTHER_PHASE_WEIGHT = 1.6  # times that of the file's; training pieces stay under 1 in 99 of 100
LASTING_BARS = 4  # of the metre after a long first bar
TRUSTED_DOUBT = 0.3  # the share of the model's doubt that is left where stated bars stand


def find_barring(
    performance: Performance,
    parts: Sequence[PlayedPart],
    options: Options,
    *,
    displaced: bool,
    corrected: CorrectedBars,
) -> Barring:
    """The signatures, in ticks of the file.

    `displaced` says that the grid had to be moved to meet the notes: its barlines then mean little.
    """
    opening, fixed, forbidden = corrected
    signatures, regular = stated_signatures(performance, options), bool(options.time_signature)
    if opening and len(signatures) > 1 and options.barlines != "music":
        signatures = with_barlines(signatures, [FixedBarline(first_downbeat(signatures), opening)])
    elif opening:
        options = replace(options, time_signature=opening)
        signatures = stated_signatures(performance, options)
    unstated = not performance.metres and not options.time_signature
    barring = Barring(signatures, guessed=unstated, fixed=fixed)
    if options.barlines == "file" and not fixed and not forbidden:
        return barring

    notes = grid_notes(parts)
    origin = _first_eighth(notes, options.pickup, displaced)
    music = GridMusic(performance, parts, notes, origin)
    if len(signatures) > 1 and options.barlines == "auto":
        barring = replace(barring, signatures=_without_long_upbeat(signatures, notes))
    elif options.barlines != "file" and music.enough:
        claim = _claim(performance, options, signatures, origin, displaced)
        # A drummer may displace a groove for minutes.
        if claim and not (claim.stated and notes.drum.all()):
            claim = replace(claim, regular=regular)
            barring = _searched(barring, music, claim, performance, options, displaced)
    barring = reaching_back(barring, music) if fixed else barring
    for tick in forbidden:
        barring = forbidding(barring, music, tick)
    return barring


def _searched(
    stated: Barring,
    music: GridMusic,
    claim: Claim,
    performance: Performance,
    options: Options,
    displaced: bool,
) -> Barring:
    if not stated.fixed and plainly_right(music.notes, claim):
        return stated
    verdict = judge(music.chances, claim)
    guess = verdict.reading.signatures()[0][1] if verdict.reading else stated.signatures[0][1]
    if not claim.binding and (metre := opening_metre(music, stated.fixed, guess)) != guess:
        claim = replace(claim, metre=metre, binding=True, stated=False, pickup=None)
        verdict = judge(music.chances, claim)
    stands = verdict.reading is None
    evidence = Evidence(
        music.start,
        music.chances,
        open_metre=0 if claim.binding else TRUSTED_DOUBT if stands else 1,
        open_barlines=TRUSTED_DOUBT if stands or stated.fixed else 1,
    )
    if verdict.reading is None:
        return replace(stated, evidence=evidence)
    found = [(music.start + EIGHTH * at, metre) for at, metre in verdict.reading.signatures()]
    changed = not options.time_signature and found[0][1] != stated.signatures[0][1]
    return replace(
        stated,
        signatures=found,
        found=True,
        guessed=stated.guessed or changed,
        warnings=_warnings(performance, options, found, verdict, displaced, bool(stated.fixed)),
        evidence=evidence,
    )


def grid_notes(parts: Sequence[PlayedPart]) -> GridNotes:
    """The notes of all the parts, in eighths of the file's grid."""
    notes = PlayedNotes.join([part.notes for part in parts])
    part = np.repeat(np.arange(len(parts)), [len(part.notes) for part in parts])
    onset, release = 2 * notes.onset_quarters, 2 * notes.release_quarters
    return GridNotes(notes.pitch, onset, release, notes.velocity, part, notes.drum)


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
    performance: Performance,
    options: Options,
    found: Signatures,
    verdict: Verdict,
    displaced: bool,
    corrected: bool,
) -> tuple[str, ...]:
    metre, lines = found[0][1], []
    if performance.metres and options.barlines == "auto":
        stated = options.time_signature or performance.metres[-1].metre
        if metre != stated:
            lines.append(f"the file says {stated}, but the music is in {metre}; {UNDO}")
        elif corrected:
            pass  # the user has seen the bars
        elif displaced or found[0][0] % metre.length:
            lines.append(f"the barlines were moved, since the music's are not the file's; {UNDO}")
        elif len(found) > 1:
            lines.append(f"the metre changes to keep with the music, unlike the file's; {UNDO}")
    if verdict.rival and not corrected:
        lines.append(
            f"{metre} is a close guess; if it is wrong, try --time-signature {verdict.rival}"
        )
    return tuple(lines)
