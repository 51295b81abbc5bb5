"""Chew and Chen's speller. Times here are whole microseconds.

Two names of one pitch class differ only in height on the spiral array, so the nearest name there
is the nearest on the line of fifths, and a centre of effect needs only its height.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal

from midi2score.spelling.names import CENTRE, fold, place_from
from midi2score.spelling.protocol import MICROSECONDS, Notes, microseconds
from midi2score.spelling.settings import Between


@dataclass(frozen=True)
class ChewChen:
    """Names each half second of music from the centre of effect of what came before."""

    source: ClassVar[str] = "Chew and Chen, Real-time pitch spelling using the spiral array, 2005"
    method: Annotated[
        Literal["two-phase", "cumulative", "sliding"], "both contexts, all the past, or ws chunks"
    ] = "two-phase"
    notes: Annotated[Literal["sounding", "starting"], "which notes count towards a chunk"] = (
        "sounding"
    )
    chunk: Annotated[float, Between(0.01, 60), "seconds in a chunk"] = 0.5
    ws: Annotated[int, Between(0, 1000), "chunks that give the first names"] = 8
    wr: Annotated[int, Between(0, 1000), "chunks that revise them; 0 for no revision"] = 2
    f: Annotated[float, Between(0, 1), "the weight of those chunks against all the past"] = 0.5
    accidentals: Annotated[Literal[2, 3], "most sharps or flats on a note"] = 2

    def spell(self, notes: Notes) -> list[int]:
        context = SpeltChunks(self)
        length = context.chunk_length
        onsets, releases = microseconds(notes.onset), microseconds(notes.onset + notes.duration)
        classes, firsts = (notes.pitch % 12).tolist(), (onsets // length).tolist()
        chunks: defaultdict[int, Counter[int]] = defaultdict(Counter)
        for pitch_class, onset, release, first in zip(
            classes, onsets.tolist(), releases.tolist(), firsts, strict=True
        ):
            if self.notes == "starting":
                chunks[first][pitch_class] += release - onset
                continue
            last = min(max(first, (release - 1) // length), firsts[-1])
            for number in range(first, last + 1):
                heard = min(release, (number + 1) * length) - max(onset, number * length)
                chunks[number][pitch_class] += heard
        names = {number: context.spell_chunk(number, chunks[number]) for number in sorted(chunks)}
        return [names[first][c] for first, c in zip(firsts, classes, strict=True)]


class SpeltChunks:
    """The chunks spelt so far, each as its *mass* (time) and its *moment* (time times place)."""

    def __init__(self, speller: ChewChen) -> None:
        self.chunk_length = round(speller.chunk * MICROSECONDS)
        self._ws, self._wr, self._f = {
            "two-phase": (speller.ws, speller.wr, speller.f),
            "cumulative": (0, 1, 0.0),
            "sliding": (speller.ws, 0, 1.0),
        }[speller.method]
        self._places = (-1 - 7 * speller.accidentals, 5 + 7 * speller.accidentals)
        self._recent: deque[tuple[int, int, int]] = deque(maxlen=max(self._ws, self._wr))
        self._moment = self._mass = 0

    def spell_chunk(self, number: int, weights: Mapping[int, int]) -> dict[int, int]:
        """Name the pitch classes of the next chunk that holds any, given with their weights."""
        mass = sum(weights.values())
        names, moment = self._nearest(weights, self._centre(number - self._ws, 0, 0, CENTRE))
        if number == 0:
            names, moment = self._nearest(weights, moment / mass if mass else CENTRE)
        elif self._wr:
            local = self._centre(number - self._wr + 1, moment, mass, 0)
            overall = self._moment / self._mass if self._mass else 0
            names, moment = self._nearest(weights, self._f * local + (1 - self._f) * overall)
        self._recent.appendleft((number, moment, mass))
        self._moment += moment
        self._mass += mass
        return names

    def _centre(self, since: int, moment: int, mass: int, if_empty: float) -> float:
        for number, its_moment, its_mass in self._recent:
            if number < since:
                break
            moment += its_moment
            mass += its_mass
        return moment / mass if mass else if_empty

    def _nearest(self, weights: Mapping[int, int], centre: float) -> tuple[dict[int, int], int]:
        flattest = math.ceil(centre) - 6  # so the flatter name wins a tie
        names = {c: fold(place_from(c, flattest), *self._places) for c in weights}
        return names, sum(names[c] * weight for c, weight in weights.items())
