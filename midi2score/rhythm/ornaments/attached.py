"""Give an ornament the quick notes that cling to it, which a machine plays at exact times.

No second voice can move on the keys of a trill, or circle a held note a step away. So such notes
are part of the ornament: its prefix, more of its own strokes, or its ending.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from midi2score.model.columns import Bools, Floats
from midi2score.model.performance import PlayedNotes
from midi2score.model.rhythm import Sign, distance_to_grid
from midi2score.model.signatures import QUARTER
from midi2score.rhythm.ornaments.signed import (
    FURTHEST_ROW,
    LONG_TRILL_NOTES,
    MOST_GRACES,
    NEAR_TICKS,
    SLOWEST_TICKS,
    Ornament,
)

BRIEF = 2.2  # times an ornament's step, for a note to be one of its kind; a judgement


class AttachedNotes:
    """Hands out the notes that are still `free`, each to one ornament."""

    def __init__(self, notes: PlayedNotes, ticks: Floats, free: Bools) -> None:
        self.pitch, self.ticks, self.free = notes.pitch, ticks, free
        self.length = QUARTER * (notes.release_quarters - notes.onset_quarters)

    def to_signs(self, ornaments: Sequence[Ornament]) -> list[Ornament]:
        """The ornaments with their notes, and the endings as grace notes. They are in order."""
        found: list[Ornament] = []
        for ornament in ornaments:
            if not ornament.signs:
                found.append(ornament)
            elif found and self._runs_into(found[-1], ornament):
                rows = [*found[-1].hidden, *ornament.signs, *ornament.hidden, *ornament.graces]
                found[-1:] = self._grown(found[-1]._replace(last=ornament.last, hidden=rows))
            else:
                found += self._grown(ornament)
        return found

    def under_held_notes(self) -> Iterator[Ornament]:
        """A turn between two notes, played while the first is held, leads to the second."""
        ticks, pitch, length = self.ticks, self.pitch, self.length
        quick = self.free & (length < QUARTER / 8 + NEAR_TICKS)
        last = quick & (distance_to_grid(ticks + QUARTER / 16, QUARTER / 4) < NEAR_TICKS / 4)
        for row in np.flatnonzero(last).tolist():
            main = self._main_note(row, ticks[row] + QUARTER / 16)
            if main is None or abs(pitch[main] - pitch[row]) > 2:
                continue
            near = np.arange(max(0, row - 2 * FURTHEST_ROW), row + 1)
            near = near[np.abs(pitch[near] - pitch[main]) <= 2]
            held = near[~quick[near] & (ticks[near] + length[near] > ticks[row] + NEAR_TICKS)]
            graces = near[quick[near] & (ticks[near] > ticks[held].max(initial=-np.inf))]
            if len(held) and 1 < len(graces) <= MOST_GRACES and self.free[graces].all():
                self.free[graces] = False
                yield Ornament(main, main, {}, graces=graces.tolist())

    def _runs_into(self, one: Ornament, other: Ornament) -> bool:
        """Whether a short trill only goes on with a trill on the same notes."""
        signs = [sum(ornament.signs.values()) for ornament in (one, other)]
        if not (signs[0] & Sign.TRILL and signs[1] & Sign.SHORT_TRILL):
            return False
        pitches = [set(self.pitch[[*o.signs, *o.hidden]].tolist()) for o in (one, other)]
        gap = self.ticks[other.first] - self.ticks[max(one.hidden)]
        return bool(pitches[0] == pitches[1] and gap < SLOWEST_TICKS)

    def _grown(self, ornament: Ornament) -> list[Ornament]:
        ticks, pitch, length = self.ticks, self.pitch, self.length
        ((main, sign),) = ornament.signs.items()
        own = sorted([main, *ornament.hidden])
        step = (ticks[own[-1]] - ticks[own[0]]) / (len(own) - 1)
        pitches, last, latest = set(pitch[own].tolist()), ornament.last, ticks[own[-1]]
        hidden, prefix, ending = list(ornament.hidden), list(ornament.graces), list[int]()
        row = int(np.searchsorted(ticks, ticks[ornament.first] - NEAR_TICKS / 4)) - 1
        while (row := row + 1) < len(ticks):
            closing = ending[-1] if ending else last
            end = ticks[closing] + length[closing]
            if ticks[row] > end + NEAR_TICKS:
                break
            if not self.free[row] or abs(pitch[row] - pitch[main]) > 2:
                continue
            brief, within = length[row] < BRIEF * step, ticks[row] < end - NEAR_TICKS
            stroke = pitch[row] in pitches and ticks[row] < latest + SLOWEST_TICKS
            if brief and ticks[row] < ticks[own[0]]:
                prefix.append(row)
            elif stroke and within and not ending and length[row] < QUARTER / 4:
                hidden.append(row)
                latest = max(latest, ticks[row])
                last = row if ticks[row] + length[row] > end else last
            elif brief and sign & Sign.TRILL and ticks[row] > latest - step / 2:
                ending.append(row)
            elif brief and within and length[row] < QUARTER / 14:
                hidden.append(row)
        if sign & Sign.SHORT_TRILL and len(hidden) + 1 >= LONG_TRILL_NOTES:
            sign = sign & ~Sign.SHORT_TRILL | Sign.TRILL
        self.free[[*hidden, *prefix]] = False
        grown = Ornament(ornament.first, last, {main: sign}, hidden, prefix)
        return self._with_ending(grown, ending)

    def _with_ending(self, trill: Ornament, ending: list[int]) -> list[Ornament]:
        """Its notes are grace notes, unless they are many or all fall on 32nds."""
        uncounted = distance_to_grid(self.ticks[ending], QUARTER / 8) > NEAR_TICKS
        if not uncounted.any():
            return [trill]
        ending = ending[: np.flatnonzero(uncounted)[-1] + 1]
        main = self._main_note(ending[-1], self.ticks[ending[-1]] + self.length[ending[-1]])
        if main is None or len(ending) > MOST_GRACES:
            return [trill]
        self.free[ending] = False
        return [trill._replace(last=ending[-1]), Ornament(main, main, {}, graces=ending)]

    def _main_note(self, row: int, tick: float) -> int | None:
        """Of the notes that begin at that tick of the grid, the nearest in pitch."""
        later = np.arange(row + 1, min(row + 1 + FURTHEST_ROW, len(self.ticks)))
        ticks = self.ticks[later]
        fits = (np.abs(ticks - tick) < NEAR_TICKS) & self.free[later]
        later = later[fits & (distance_to_grid(ticks, QUARTER / 8) < NEAR_TICKS)]
        leaps = np.abs(self.pitch[later] - self.pitch[row])
        return int(later[leaps.argmin()]) if len(later) and leaps.min() <= 12 else None
