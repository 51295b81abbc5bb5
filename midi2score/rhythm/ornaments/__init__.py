"""Find the ornaments and tremolos that were played out, so that signs can stand for them."""

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.rhythm.ornaments.runs import SLOWEST_EXACT_TICKS, find_runs
from midi2score.rhythm.ornaments.signed import SLOWEST_TICKS, Ornament
from midi2score.rhythm.ornaments.tremolos import find_tremolos


def find_ornaments(
    part: PlayedPart, ticks: Floats, *, exact: bool, sextuplets: bool = False
) -> list[Ornament]:
    """`ticks` are the unrounded onsets, counted from a downbeat; `exact` if a machine's.

    A machine's `sextuplets` are only taken for ornaments if that is asked.
    """
    tremolos = find_tremolos(part, ticks)
    if part.instrument.drums:
        return tremolos
    taken = {row for tremolo in tremolos for row in (*tremolo.signs, *tremolo.hidden)}
    slowest = SLOWEST_EXACT_TICKS if exact and not sextuplets else SLOWEST_TICKS
    return tremolos + find_runs(part.notes, ticks, slowest, taken, exact=exact)
