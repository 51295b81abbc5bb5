"""Strands that only double or echo another.

A copy on the same channel and instrument adds no sound, and goes. Any other is a player's part: it
keeps a staff of its own, so that it never thickens the original, and a delay that is an effect
and not a rhythm is taken out of it.
"""

from collections import Counter
from dataclasses import replace

import numpy as np

from midi2score.ensemble.instruments import KIT
from midi2score.ensemble.strands import Strand
from midi2score.model.columns import Ints
from midi2score.model.performance import PlayedNotes, TempoMap

# All are judgements.
STEPS = 960  # to the quarter note, in which onsets are compared
COPIED_SHARE = 0.95  # of a copy's notes that the original has
FEWEST_COPIED = 16  # notes: fewer may agree by chance
LONGEST_ECHO = STEPS  # a later entry is a canon
WRITTEN_DELAYS = (STEPS // 4, STEPS // 3)  # multiples of these are rhythms
PROBES = 8  # notes of a strand that propose its delay
STRUCK_TWICE_SHARE = 0.25  # more unisons than this within a strand are a fault, not two voices


def settle_doubles(
    strands: list[Strand], tempo_map: TempoMap
) -> tuple[list[Strand], tuple[str, ...]]:
    """The strands with their copies marked, moved or dropped, and a warning for each."""
    strands = [_struck_once(strand) for strand in strands]
    codes = [_codes(strand.notes) for strand in strands]
    ordered = [np.sort(code) for code in codes]
    settled: dict[int, Strand] = {}
    originals: list[int] = []
    warnings = []
    # Of two that are alike, the fuller is the original, and then the earlier.
    for row in sorted(range(len(strands)), key=lambda r: (-len(codes[r]), ordered[r][0] >> 7)):
        strand = strands[row]
        delays = (
            (other, _delay(codes[row], ordered[other]))
            for other in originals
            if (strands[other].entry is KIT) == (strand.entry is KIT)
        )
        other, delay = next(((o, d) for o, d in delays if d is not None), (row, None))
        if delay is None:
            originals.append(row)
            settled[row] = strand
            continue
        original = strands[other]
        what = f"{_place(strand, original)} only {'echoes' if delay else 'doubles'}"
        what += f" {_place(original, strand)}"
        alike = (strand.channel, strand.entry) == (original.channel, original.entry)
        if alike and not delay and np.isin(codes[row], ordered[other]).all():
            warnings.append(f"{what}; wrote the notes once")
        elif all(delay % value for value in WRITTEN_DELAYS):
            settled[row] = replace(
                strand, notes=_earlier(strand.notes, delay, tempo_map), copy=True
            )
            warnings.append(f"{what}; wrote it without the delay, on a staff of its own")
        else:
            settled[row] = replace(strand, copy=True)
            if strand.track != original.track:
                warnings.append(f"{what}; --tracks can leave it out")
    return [settled[row] for row in sorted(settled)], tuple(dict.fromkeys(warnings))


def _place(strand: Strand, other: Strand) -> str:
    same_track = strand.track == other.track
    return f"channel {strand.channel + 1}" if same_track else f"track {strand.track + 1}"


def _codes(notes: PlayedNotes) -> Ints:
    """Onset and pitch in one number."""
    return np.rint(notes.onset_quarters * STEPS).astype(np.int64) << 7 | notes.pitch


def _struck_once(strand: Strand) -> Strand:
    """Without the second stroke, where a recording has caught its notes twice."""
    _, first = np.unique(_codes(strand.notes), return_index=True)
    if len(strand.notes) - len(first) <= STRUCK_TWICE_SHARE * max(len(strand.notes), FEWEST_COPIED):
        return strand
    return replace(strand, notes=strand.notes.take(np.sort(first)))


def _delay(copy: Ints, original: Ints) -> int | None:
    """The steps by which one strand follows another, if it is a copy. `original` is sorted."""
    if len(copy) < FEWEST_COPIED:
        return None
    votes: Counter[int] = Counter()
    for tried, code in enumerate(copy[:: len(copy) // PROBES][:PROBES].tolist()):
        first, last = original.searchsorted((code - (LONGEST_ECHO << 7), code + 1))
        votes.update(
            {(code - c) >> 7 for c in original[first:last].tolist() if not (code - c) & 127}
        )
        if max(votes.values(), default=0) < tried:  # two probes have missed
            return None
    for delay in sorted(delay for delay, count in votes.items() if count >= PROBES - 1):
        moved = copy - (delay << 7)
        nearest = original[np.minimum(original.searchsorted(moved), len(original) - 1)]
        if np.mean(nearest == moved) >= COPIED_SHARE:
            return delay
    return None


def _earlier(notes: PlayedNotes, delay: int, tempo_map: TempoMap) -> PlayedNotes:
    shift = min(delay / STEPS, float(notes.onset_quarters[0]))
    onset, release = notes.onset_quarters - shift, notes.release_quarters - shift
    return replace(
        notes,
        onset_quarters=onset,
        release_quarters=release,
        onset_seconds=tempo_map.to_seconds(onset),
        release_seconds=tempo_map.to_seconds(release),
    )
