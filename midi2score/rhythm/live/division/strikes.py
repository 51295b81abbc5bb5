"""What one hand plays in one event, and where that lies among the beats."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.rhythm import Clock
from midi2score.rhythm.live.division.places import BEAT_TICKS, TICKS
from midi2score.rhythm.live.events import Events


@dataclass(frozen=True, eq=False)
class Beats:
    """Two or more beats. The last one only ends the one before it."""

    ticks: Ints  # as written
    compound: Bools
    clock: Clock  # even within each beat
    steady: bool  # whether they are a click's, which did not follow the player

    @cached_property
    def origins(self) -> Ints:
        """Each beat's plain ticks since the first."""
        return np.append(0, np.cumsum(BEAT_TICKS[self.compound[:-1].astype(int)]))

    @cached_property
    def whole(self) -> Bools:
        """Whether each beat has a plain or dotted value, as its kind asks: none is cut short."""
        whole: Bools = np.log2(np.diff(self.ticks) / np.diff(self.origins)) % 1 == 0
        return whole

    def plain(self, ticks: Ints) -> Ints:
        """Written ticks as plain ticks since the first beat."""
        return np.rint(np.interp(ticks, self.ticks, self.origins)).astype(np.int64)

    def written(self, beat: Ints, place: Ints) -> Ints:
        """The written ticks of places in beats."""
        ticks: Ints = TICKS[place] * np.diff(self.ticks)[beat] // np.diff(self.origins)[beat]
        return self.ticks[beat] + ticks


@dataclass(frozen=True, eq=False)
class Strikes(Columns):
    """A row for each hand of each event, by event. `pitch` is the outermost: a tune or a bass."""

    event: Ints
    lower: Bools  # which hand
    size: Ints  # notes
    seconds: Floats
    held: Floats  # seconds
    beat: Ints  # the one in which its event was played
    share: Floats  # of that beat, gone when it was struck
    period: Floats  # seconds in that beat
    compound: Ints  # 1 or 0
    origin: Ints  # of that beat, in plain ticks since the first
    guess: Ints  # where the search over events put it, likewise

    @cached_property
    def opens_beat(self) -> Bools:
        return np.diff(self.beat, prepend=-1) > 0

    @cached_property
    def span(self) -> Ints:
        """Its beat, counting only those that hold a strike."""
        return np.cumsum(self.opens_beat) - 1

    @cached_property
    def firsts(self) -> Ints:
        """The first strike of each span."""
        return np.flatnonzero(self.opens_beat)

    @cached_property
    def sizes(self) -> Ints:
        """The number of strikes in each span."""
        return np.diff(self.firsts, append=len(self))

    def neighbour(self, steps: int) -> Ints:
        """The row so many strikes later in the same hand, or -1."""
        found = np.full(len(self), -1)
        for hand in (self.lower, ~self.lower):
            rows = np.flatnonzero(hand)
            wanted = np.arange(len(rows)) + steps
            exists = (wanted >= 0) & (wanted < len(rows))
            found[rows[exists]] = rows[wanted[exists]]
        return found


def find_strikes(events: Events, lower: Bools, guess: Ints, beats: Beats) -> tuple[Strikes, Ints]:
    """The strikes, and the strike of each note.

    `lower` gives each note's hand, and `guess` each event's written onset so far.
    """
    played = events.notes
    labels, of_note = np.unique(2 * events.of_note + lower, return_inverse=True)
    event, hand, size = labels // 2, labels % 2 > 0, np.bincount(of_note)
    seconds = np.bincount(of_note, played.onset_seconds) / size
    outward = np.full(len(labels), -128)
    np.maximum.at(outward, of_note, np.where(lower, -played.pitch, played.pitch))

    times = beats.clock.to_seconds(beats.ticks.astype(float))
    beat = np.clip(np.searchsorted(times, events.seconds[event], "right") - 1, 0, len(times) - 2)
    period = np.maximum(np.diff(times)[beat], 1e-3)
    strikes = Strikes(
        np.abs(outward),
        event,
        hand,
        size,
        seconds,
        np.bincount(of_note, played.release_seconds) / size - seconds,
        beat,
        (seconds - times[beat]) / period,
        period,
        beats.compound[beat].astype(np.int64),
        beats.origins[beat],
        beats.plain(guess[event]),
    )
    return strikes, of_note
