"""Find the ornaments and tremolos that were played out, so that signs can stand for them."""

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.rhythm.ornaments.runs import SLOWEST_EXACT_TICKS, SLOWEST_TICKS, find_runs
from midi2score.rhythm.ornaments.signed import Ornament
from midi2score.rhythm.ornaments.tremolos import find_tremolos


def find_ornaments(part: PlayedPart, ticks: Floats, *, exact: bool) -> list[Ornament]:
    """`ticks` are the unrounded onsets, counted from a downbeat; `exact` if a machine's."""
    tremolos = find_tremolos(part, ticks)
    if part.instrument.drums:
        return tremolos
    taken = {row for tremolo in tremolos for row in (*tremolo.signs, *tremolo.hidden)}
    slowest = SLOWEST_EXACT_TICKS if exact else SLOWEST_TICKS
    return tremolos + find_runs(part.notes, ticks, slowest, taken)
