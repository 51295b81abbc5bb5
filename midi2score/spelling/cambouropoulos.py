"""Cambouropoulos's speller, in the two versions of Meredith and Wiggins's comparison."""

from collections import Counter
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from typing import Annotated, ClassVar, Literal, NamedTuple

import numpy as np

from midi2score.model.columns import Ints
from midi2score.spelling.names import place_from
from midi2score.spelling.protocol import Notes

SIDES = (-13, -6)  # the flattest place of the flat side, Gbb, and of the sharp side, Gb
PLAIN = (-6, 10)  # Gb to A#: a name outside these is charged for


class Penalties(NamedTuple):
    window: int  # distinct pitches
    intervals: tuple[int, ...]  # by distance on the line of fifths; the last is for any wider
    remote_name: int  # for each other pitch in the window
    first_tries: tuple[int, ...]  # flattest places of the spellings to take if they cost nothing


VERSIONS = {
    "optimal": Penalties(12, (0, 0, 0, 0, 0, 1, 1, 2, 1, 1, 2), 2, (-6, -1)),
    "2001": Penalties(9, (0, 0, 0, 0, 0, 0, 1, 3, 1, 1, 1, 3), 4, ()),
}


@dataclass(frozen=True)
class Cambouropoulos:
    """Tries every spelling of a moving window, avoiding rare intervals and double accidentals."""

    source: ClassVar[str] = "Cambouropoulos, 2001, and as tuned by Meredith and Wiggins, 2005"
    version: Annotated[Literal["optimal", "2001"], "the costs and the window"] = "optimal"
    window: Annotated[
        Literal[3, 6, 9, 12, 15, 18] | None, "distinct pitches in a window, if not the version's"
    ] = None

    def spell(self, notes: Notes) -> list[int]:
        costs = VERSIONS[self.version]
        size = self.window or costs.window
        pitches: list[int] = notes.pitch.tolist()
        fifths: list[int] = []
        latest: dict[int, int] = {}  # each pitch's last name, the most recent pitch last
        while (start := len(fifths)) < len(pitches):
            window = dict.fromkeys(islice(reversed(latest), size // 3))
            names = {pitch: latest[pitch] for pitch in window}
            end = start
            while end < len(pitches) and (len(window) < size or pitches[end] in window):
                window[pitches[end]] = None
                end += 1
            for pitch in reversed(latest):  # a window left short by the end reaches further back
                if len(window) == size:
                    break
                window[pitch], names[pitch] = None, latest[pitch]
            free = [pitch for pitch in window if pitch not in names]
            classes = Counter(pitch % 12 for pitch in free)
            best = _cheapest(costs, tuple(sorted(names.values())), tuple(classes.items()))
            names |= {pitch: best[pitch % 12] for pitch in free}
            if end < len(pitches):
                end = _last_third(pitches, end, size // 3)
            for pitch in pitches[start:end]:
                fifths.append(names[pitch])
                latest.pop(pitch, None)
                latest[pitch] = names[pitch]
        return fifths


def _last_third(pitches: list[int], end: int, count: int) -> int:
    """Going back from `end`, the note at which `count` distinct pitches have been met."""
    seen: set[int] = set()
    while len(seen) < count:
        end -= 1
        seen.add(pitches[end])
    return end


@lru_cache(maxsize=20_000)
def _cheapest(
    costs: Penalties, fixed: tuple[int, ...], free: tuple[tuple[int, int], ...]
) -> dict[int, int]:
    """The best name for each free pitch class, given with the number of its pitches.

    Pitches of one class always agree in a cheapest spelling, so the class is named once.
    """
    if not free:
        return {}
    classes, counts = np.array(free).T
    tries = len(costs.first_tries)
    chosen = place_from(classes, _flattest_places(len(free), costs.first_tries))
    names = np.hstack([chosen, np.broadcast_to(np.array(fixed, int), (len(chosen), len(fixed)))])
    weight = np.append(counts, np.ones(len(fixed), int))
    one, other = _pairs(len(weight))
    intervals = np.take(costs.intervals, np.abs(names[:, one] - names[:, other]), mode="clip")
    remote = ((names < PLAIN[0]) | (names > PLAIN[1])) @ weight
    cost = intervals @ (weight[one] * weight[other])
    cost += costs.remote_name * (weight.sum() - 1) * remote
    best = cost.argmin() if 0 in cost[:tries] else tries + cost[tries:].argmin()
    return dict(zip(classes.tolist(), chosen[best].tolist(), strict=True))


@cache
def _pairs(count: int) -> tuple[Ints, ...]:
    return np.triu_indices(count, 1)


@cache
def _flattest_places(count: int, first_tries: tuple[int, ...]) -> Ints:
    """A row for each spelling of `count` classes, in the order that settles ties."""
    flatter = np.arange(2**count)[:, None] >> np.arange(count)[::-1] & 1
    rows = np.array(SIDES)[:, None] + 12 * (1 - flatter[:, None, :])
    tries = np.repeat(np.array(first_tries, int), count)
    return np.append(tries, rows).reshape(-1, count)
