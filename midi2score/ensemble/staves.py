"""The staves and clefs that fit a part's notes."""

import numpy as np

from midi2score.ensemble.instruments import Entry
from midi2score.model.columns import Ints
from midi2score.model.parts import Clef

GRAND_STAFF: tuple[tuple[Clef, ...], ...] = (("treble", "bass"), ("bass", "treble"))
_MIDDLE_LINE: dict[Clef, int] = {
    "treble": 71,
    "alto": 60,
    "treble_8vb": 59,
    "tenor": 57,
    "bass": 50,
}

# All are judgements. Distances are in semitones from the middle line.
NEAR = 14  # two ledger lines
FAR = 19  # more than three ledger lines
FAR_SHARE = 0.1  # of notes that may lie far from the staff before another clef is allowed
OFF_STAFF_SHARE = 0.03  # of notes that may lie beyond NEAR in a keyboard part on one staff


def _share_beyond(written: Ints, clefs: tuple[Clef, ...], distance: int) -> float:
    nearest = np.min([np.abs(written - _MIDDLE_LINE[clef]) for clef in clefs], axis=0)
    return float(np.mean(nearest > distance))


def fits_one_staff(written: Ints) -> bool:
    treble = np.mean(written < _MIDDLE_LINE["treble"] - NEAR - 2)
    bass = np.mean(written > _MIDDLE_LINE["bass"] + NEAR + 3)
    return bool(min(treble, bass) <= OFF_STAFF_SHARE)


def single_staff_clefs(entry: Entry, written: Ints) -> tuple[Clef, ...]:
    """The instrument's own clefs, and others only for notes that lie well outside its range."""
    clefs = entry.clefs
    if clefs == ("percussion",):
        return clefs
    if entry.family == "voice" and clefs[0] == "treble":
        clefs = min(
            (("treble",), ("treble_8vb",), ("bass",)),
            key=lambda one: abs(float(np.median(written)) + 2 - _MIDDLE_LINE[one[0]]),
        )
    # Players of high instruments read ledger lines above the staff, so those never count.
    low = np.minimum(written, _MIDDLE_LINE["treble"] + (NEAR if "treble" in clefs else FAR))
    extras: tuple[Clef, ...] = ("bass", "treble")
    for extra in extras:
        gain = _share_beyond(low, clefs, FAR) - _share_beyond(low, (*clefs, extra), FAR)
        if gain > FAR_SHARE:
            clefs = (*clefs, extra)
    best = min(clefs, key=lambda clef: _share_beyond(low, (clef,), NEAR))
    usual_is_poor = _share_beyond(low, clefs[:1], NEAR) > 0.5 or entry.clefs == ("treble", "bass")
    return (best, *(clef for clef in clefs if clef != best)) if usual_is_poor else clefs
