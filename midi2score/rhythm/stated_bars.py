"""Decide the time signatures of music on a grid: the file's own, or those that the music has."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.model.performance import Performance, PlayedNotes
from midi2score.model.signatures import QUARTER, Metre, Signatures
from midi2score.network.labels import METRES
from midi2score.options import Options
from midi2score.rhythm.alternatives import grid_rivals
from midi2score.rhythm.bars import (
    Barring,
    DownbeatDoubts,
    check_pickup,
    first_downbeat,
    stated_signatures,
)
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode import barlines
from midi2score.rhythm.decode.barlines import EARLY, EIGHTH, Evidence, Grid
from midi2score.rhythm.signatures import with_barline

DEFAULTS = (Metre(4, 4), Metre(2, 4))  # what sequencers state until they are told otherwise
NO_METRE = Metre(1, 4)  # what beat trackers state
UNDO = "--barlines file keeps the file's bars"

# Judgements.
PHASES = 12  # in an eighth, at which the music's own eighths may begin
OTHER_PHASE_WEIGHT = 1.6  # times that of the file's; training pieces stay under 1 in 99 of 100
LASTING_BARS = 4  # of the metre after a long first bar
TRUSTED_DOUBT = 0.3  # the share of the network's doubt that is left where stated bars stand
FEWEST_EIGHTHS, FEWEST_ONSETS = 24, 12  # less music says too little
MOST_EIGHTHS = 40_000  # about three hours
EVEN_SHARE, EVEN_TOLERANCE = 0.9, 0.25  # of the gaps between notes, and of their usual length
# Stated bars are taken on trust where their first beat bears the most weight by this factor.
PLAIN_WEIGHT, NOTATED_WEIGHT = 1.05, 0.9
PLAIN_BARS = 14  # they must bear the most in each section of about so many bars, or in each third

Weigher = Callable[[Performance, Sequence[PlayedPart], int], Evidence]


def find_barring(
    networks: Sequence[Weigher],
    performance: Performance,
    parts: Sequence[PlayedPart],
    options: Options,
    opening: Constraint,
    *,
    displaced: bool,
) -> Barring:
    """The signatures, in ticks of the file, under what the user says of the `opening`.

    The `networks` give evidence from a tick on. They are asked in turn, until one lets the file's
    bars stand. `displaced` says that the grid had to be moved to meet the notes: its barlines then
    mean little.
    """
    signatures = stated_signatures(performance, options)
    if opening.metre and len(signatures) > 1 and options.barlines != "music":
        signatures = with_barline(signatures, first_downbeat(signatures), opening.metre)
    elif opening.metre:
        signatures = stated_signatures(performance, replace(options, time_signature=opening.metre))
    stated = Barring(signatures, guessed=not performance.metres and not opening.metre)
    if options.barlines == "file":
        return stated
    notes = PlayedNotes.join([part.notes for part in parts])
    if len(signatures) > 1 and options.barlines == "auto":
        return replace(stated, signatures=_without_long_upbeat(signatures, notes))

    (tick, metre), origin = signatures[0], _first_eighth(notes, opening.pickup, displaced)
    own = bool(performance.metres) and metre == performance.metres[-1].metre
    known = bool(opening.metre) or (own and metre != NO_METRE and options.barlines == "auto")
    trusted = known and own and (tick - origin) % EIGHTH == 0 and not displaced
    trusted &= options.barlines == "auto"
    if known:
        check_pickup(opening.pickup, metre)
        if opening.pickup is not None or metre not in METRES:
            return stated
    eighths = (QUARTER * notes.release_quarters.max() - origin) / EIGHTH
    enough = len(np.unique(np.rint(8 * notes.onset_quarters))) >= FEWEST_ONSETS
    if not enough or not FEWEST_EIGHTHS <= eighths <= MOST_EIGHTHS:
        return stated
    if (opening.pickup or 0) >= max(metre.length for metre in METRES):
        return stated
    said = Constraint(
        tick=tick - origin if opening.pickup is None else -(-opening.pickup // EIGHTH) * EIGHTH,
        metre=metre if known else None,
        pickup=opening.pickup,
        binding=bool(opening.metre) or metre not in DEFAULTS,
    )
    notated = any(event.by_staff for event in performance.keys)
    weak = _says_too_little(notes, sung=bool(performance.syllables))
    if trusted and (weak or _plainly_right(notes, tick, metre, said.binding, notated)):
        return stated

    grid, regular = Grid(), bool(opening.metre)
    for weigh in networks if trusted else networks[-1:]:
        evidence = weigh(performance, parts, origin)
        path = barlines.best_states(
            grid, evidence, said, trusted=trusted, regular=regular, notated=notated
        )
        if stands := trusted and bool(np.all(path == barlines.stated_state(grid, said))):
            break
    share = TRUSTED_DOUBT if stands else 1.0
    phase = EIGHTH // PHASES
    first = round((QUARTER * notes.onset_quarters.min() - origin) / phase) * phase
    shares = {
        "open_metre": share * (not known or not said.binding),
        "open_barlines": share * (opening.pickup is None),
    }
    stated = replace(
        stated,
        runners_up=tuple(grid_rivals(grid, evidence, path, first, **shares)),
        doubts=DownbeatDoubts(
            origin + EIGHTH * evidence.steps, share * (1 - evidence.downbeat).clip(0)
        ),
    )
    if stands:
        return stated
    found = [(origin + at, new) for at, new in barlines.signatures_of(grid, evidence, path)]
    return replace(
        stated,
        signatures=found,
        found=True,
        guessed=stated.guessed or (not opening.metre and found[0][1] != metre),
        warnings=_warnings(performance, options, opening, found, displaced=displaced),
    )


def _lowness(notes: PlayedNotes) -> Floats:
    """A factor from 1/2 to about 3, which is 1 at middle C."""
    factors: Floats = 2 ** np.clip((60 - notes.pitch) / 16, -1, 1.5)
    return factors


def beat_weights(notes: PlayedNotes) -> Floats:
    """How much each note speaks for a strong beat."""
    length = np.minimum(notes.release_quarters - notes.onset_quarters, 4)
    weights: Floats = length * _lowness(notes) * ~notes.drum
    return weights


def _says_too_little(notes: PlayedNotes, *, sung: bool) -> bool:
    """A drummer may displace a groove for minutes, and one line in even notes fits any barlines."""
    gaps = np.diff(np.sort(notes.onset_quarters))
    usual = np.median(gaps)
    even = np.mean(np.abs(gaps - usual) < EVEN_TOLERANCE * usual) > EVEN_SHARE
    return bool(notes.drum.all() or (even and not sung))


def _plainly_right(
    notes: PlayedNotes, barline: int, metre: Metre, binding: bool, notated: bool
) -> bool:
    """Whether long, low notes mark the stated barlines all through. It needs no network.

    A file from a notation program only has to show that it does not start with a hidden upbeat. A
    rest at its start shows that too.
    """
    length = metre.length // EIGHTH
    eighth = np.floor((QUARTER * notes.onset_quarters - barline) / EIGHTH + EARLY).astype(np.int64)
    since = eighth - eighth.min()
    sections = max(3, int(since.max()) // length // PLAIN_BARS)
    cells = since * sections // (since.max() + 1) * length + eighth % length
    weights = beat_weights(notes)
    sums = np.bincount(cells, weights, sections * length).reshape(-1, length)
    whole = sums.sum(axis=0)
    if notated and (eighth.min() % length or whole[0] >= NOTATED_WEIGHT * whole.max()):
        return True
    # Four quick bars of three make three of four, so a placeholder must also outweigh those.
    in_threes = 0 if binding else 6 * np.bincount(eighth % 6, weights).max()
    if length * whole[0] < PLAIN_WEIGHT * in_threes:
        return False
    return bool(np.all(sums.argmax(axis=1) == 0) and whole[0] > PLAIN_WEIGHT * whole[1:].max())


def _first_eighth(notes: PlayedNotes, pickup: int | None, displaced: bool) -> int:
    """The tick of the eighth that holds the first note: an upbeat may put all off the file's."""
    onset = 2 * notes.onset_quarters
    first = float(onset.min())
    if pickup is not None:
        return round(first * PHASES) * EIGHTH // PHASES - -pickup % EIGHTH
    weights = np.sqrt(np.minimum(2 * notes.release_quarters - onset, 4)) * _lowness(notes)
    at = np.bincount(np.rint(onset * PHASES).astype(np.int64) % PHASES, weights, PHASES)
    near = at + 0.9 * (np.roll(at, 1) + np.roll(at, -1))
    best = int(at.argmax())
    factor = 1 if displaced else OTHER_PHASE_WEIGHT
    moved = 1 < best < PHASES - 1 and near[best] > factor * near[0]
    phase = best / PHASES if moved else 0.0
    return round(EIGHTH * (phase + math.floor(first - phase + EARLY)))


def _without_long_upbeat(signatures: Signatures, notes: PlayedNotes) -> Signatures:
    """A first bar that is a little too long, and begins lightly, is an upbeat and a full bar."""
    (_, opening), (tick, metre), *later = signatures
    upbeat = tick - metre.length
    lasts = not later or later[0][0] - tick >= LASTING_BARS * metre.length
    if tick != opening.length or not 0 < 2 * upbeat <= metre.length or not lasts:
        return signatures
    weights, ticks = beat_weights(notes), QUARTER * notes.onset_quarters
    start, after = (weights[np.abs(ticks - at) < EARLY * EIGHTH].sum() for at in (0, upbeat))
    return [(0, metre), (upbeat, metre), *later] if after > start else signatures


def _warnings(
    performance: Performance,
    options: Options,
    opening: Constraint,
    found: Signatures,
    *,
    displaced: bool,
) -> tuple[str, ...]:
    if not performance.metres or options.barlines != "auto":
        return ()
    metre, stated = found[0][1], opening.metre or performance.metres[-1].metre
    if metre != stated:
        return (f"the file says {stated}, but the music is in {metre}; {UNDO}",)
    if displaced or found[0][0] % metre.length:
        return (f"the barlines were moved, since the music's are not the file's; {UNDO}",)
    return (f"the metre changes to keep with the music, unlike the file's; {UNDO}",) * (
        len(found) > 1
    )
