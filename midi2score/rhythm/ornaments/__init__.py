"""Find the ornaments and tremolos that were played out, so that signs can stand for them."""

from midi2score.model.columns import Floats
from midi2score.model.parts import PlayedPart
from midi2score.rhythm.ornaments.flams import find_flams
from midi2score.rhythm.ornaments.runs import SLOWEST_EXACT_TICKS, find_runs
from midi2score.rhythm.ornaments.signed import SLOWEST_TICKS, Ornament
from midi2score.rhythm.ornaments.sweeps import find_glissandi, find_rakes
from midi2score.rhythm.ornaments.tremolos import find_tremolos


def find_ornaments(
    part: PlayedPart, ticks: Floats, *, exact: bool, sextuplets: bool = False
) -> list[Ornament]:
    """`ticks` are the unrounded onsets, counted from a downbeat; `exact` if a machine's.

    A machine's `sextuplets` are only taken for ornaments if that is asked.
    """
    found = find_tremolos(part, ticks)
    if part.instrument.drums:
        return found + list(find_flams(part.notes, ticks, _rows(found)) if exact else ())
    glissandi = list(find_glissandi(part, ticks, exact=exact))
    swept = _rows(glissandi)
    found = [tremolo for tremolo in found if swept.isdisjoint(_rows([tremolo]))] + glissandi
    found += list(find_rakes(part.notes, ticks, _rows(found)) if exact else ())
    slowest = SLOWEST_EXACT_TICKS if exact and not sextuplets else SLOWEST_TICKS
    return found + find_runs(part.notes, ticks, slowest, _rows(found), exact=exact)


def _rows(ornaments: list[Ornament]) -> set[int]:
    return {row for own in ornaments for row in (*own.signs, *own.hidden, *own.graces)}
