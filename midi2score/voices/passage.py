"""The full notes of a part, with what the network needs to know about its time and touch."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.signatures import QUARTER, Bar

# Sequencers hold a note for anything from half its value to a little over all of it.
GATES = np.arange(0.48, 1.065, 0.01)
GATE_TOLERANCE = 0.025
# Rests make notes look shorter than the gate, so the longest gate that explains at least this
# share of what the commonest one does is taken.
RIVAL_SHARE = 0.4
LEAST_REGULARITY = 0.3  # below it the keys were held by hand, and there is no gate

WEIGHTS = 9
EIGHTH_WEIGHT = 3
_SUBDIVISIONS = np.full(QUARTER, WEIGHTS - 1)
for _weight, _division in ((7, 8), (6, 6), (5, 3), (4, 4), (3, 2)):
    _SUBDIVISIONS[:: QUARTER // _division] = _weight


@dataclass(frozen=True, eq=False)
class Passage(Columns):
    """Notes without graces, sorted by onset and then pitch, at least within each hand."""

    onset: Ints  # ticks
    held: Floats  # ticks
    pace: Floats  # seconds a tick
    sustained: Floats  # ticks for which the pedal keeps it sounding, once the key is up
    hand: Ints  # 0 is the right; all 0 on one staff, and while the hands are unknown

    @property
    def pedalled(self) -> Bools:
        return self.sustained > 0


@dataclass(frozen=True, eq=False)
class PlayedPassage(Passage):
    """With what the rhythm network makes of live playing."""

    left: Floats  # the log odds of the left hand
    value_scores: Floats  # (notes, classes): log probabilities
    scale: Floats  # the ticks in one of the classes'


def damped_at(releases: Floats, downs: Floats, ups: Floats) -> Floats:
    """When each note stops sounding, given the presses of the pedal, which may overlap.

    >>> damped_at(np.array([0.5, 1.5, 9.0]), np.array([1.0, 2.0]), np.array([3.0, 4.0])).tolist()
    [0.5, 4.0, 9.0]
    """
    downs, ups = np.sort(downs), np.sort(ups)
    clear = np.append(ups[downs.searchsorted(ups) <= np.arange(1, len(ups) + 1)], np.inf)
    pedalled = downs.searchsorted(releases) > ups.searchsorted(releases)
    return np.where(pedalled, clear[clear.searchsorted(releases)], releases)


@dataclass(frozen=True, eq=False)
class BarTable:
    """The bars, as arrays of ticks."""

    starts: Ints
    downbeats: Ints
    ends: Ints
    lengths: Ints  # of each bar's metre
    beats: Ints

    @classmethod
    def of(cls, bars: Sequence[Bar]) -> "BarTable":
        shapes = [(b.start, b.downbeat, b.end, b.metre.length, b.metre.beat) for b in bars]
        return cls(*np.array(shapes).T.copy())

    def bar_of(self, ticks: Ints) -> Ints:
        return self.starts.searchsorted(ticks, "right") - 1

    def weight(self, ticks: Ints) -> Ints:
        """How weak each time is in its bar, from 0 to `WEIGHTS - 1`.

        The downbeat, the half bar, a beat, an eighth, a sixteenth, a triplet eighth, a triplet
        sixteenth, a 32nd, and anything else.
        """
        bar = self.bar_of(ticks)
        phase = ticks - self.downbeats[bar]
        weight: Ints = _SUBDIVISIONS[phase % QUARTER]
        on_beat = phase % self.beats[bar] == 0
        length = self.lengths[bar]
        weight[on_beat] = 2
        weight[on_beat & (2 * phase == length)] = 1
        weight[phase % length == 0] = 0
        return weight


class Touch(NamedTuple):
    """How a part's keys were held."""

    live: bool  # whether its onsets were played too, and not put on a grid
    gate: float  # the share of its value for which a note is usually held
    regularity: float  # the share of notes that keep to the gate

    @property
    def by_hand(self) -> bool:
        return self.live or self.regularity < LEAST_REGULARITY

    @property
    def plain(self) -> bool:
        """Held by hand but put on a grid, as in most pop: its lengths are not notation."""
        return self.by_hand and not self.live


def measure_touch(notes: Passage, *, live: bool) -> Touch:
    """Compare each note with the time to the next onset, unless it is held past that."""
    if live:
        return Touch(True, 1.0, 0.0)
    onsets = np.unique(notes.onset)
    following = onsets.searchsorted(notes.onset, "right")
    inner = following < len(onsets)
    shares = notes.held[inner] / (onsets[following[inner]] - notes.onset[inner])
    shares = np.sort(shares[shares < GATES[-1] + GATE_TOLERANCE])
    low = shares.searchsorted(GATES - GATE_TOLERANCE)
    high = shares.searchsorted(GATES + GATE_TOLERANCE)
    counts = high - low
    if not counts.any():
        return Touch(False, 1.0, 0.0)
    longest = GATES[counts >= RIVAL_SHARE * counts.max()][-1]
    best = int(np.where(longest - 3 * GATE_TOLERANCE <= GATES, counts, 0).argmax())
    regularity = float(counts[best] / len(shares))
    gate = float(shares[(low[best] + high[best]) // 2])
    return Touch(False, gate if regularity >= LEAST_REGULARITY else 1.0, regularity)
