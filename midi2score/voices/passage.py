"""A run of full notes, with what the networks need to know about its time."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from midi2score.model.columns import Bools, Columns, Floats, Ints
from midi2score.model.signatures import QUARTER, Bar

# Sequencers hold a note for anything from half its value to a little over all of it.
GATES = np.arange(0.48, 1.065, 0.01)
GATE_TOLERANCE = 0.025
# Rests make notes look shorter than the gate, so the longest gate that explains at least this
# share of what the commonest one does is taken.
RIVAL_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class Passage(Columns):
    """Notes without graces, sorted by onset and then pitch."""

    onset: Ints  # ticks
    held: Floats  # ticks
    pace: Floats  # seconds a tick
    pedalled: Bools  # whether the pedal is down when the key comes up


@dataclass(frozen=True, eq=False)
class Setting:
    """What all the staves of a part share."""

    starts: Ints  # of each bar, in ticks
    downbeats: Ints
    ends: Ints
    lengths: Ints  # of each bar's metre
    beats: Ints
    onsets: Ints  # every distinct one in the part
    live: bool
    gate: float  # the share of its value for which a note is usually held
    regularity: float  # the share of notes that keep to the gate

    @classmethod
    def of(cls, notes: Passage, bars: Sequence[Bar], *, live: bool) -> "Setting":
        shapes = [(b.start, b.downbeat, b.end, b.metre.length, b.metre.beat) for b in bars]
        starts, downbeats, ends, lengths, beats = np.array(shapes).T
        onsets = np.unique(notes.onset)
        gate, regularity = (1.0, 0.0) if live else _gate(notes, onsets)
        return cls(starts, downbeats, ends, lengths, beats, onsets, live, gate, regularity)

    def bar_of(self, ticks: Ints) -> Ints:
        return np.searchsorted(self.starts, ticks, "right") - 1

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


WEIGHTS = 9
EIGHTH_WEIGHT = 3
_SUBDIVISIONS = np.full(QUARTER, WEIGHTS - 1)
for _weight, _division in ((7, 8), (6, 6), (5, 3), (4, 4), (3, 2)):
    _SUBDIVISIONS[:: QUARTER // _division] = _weight


def _gate(notes: Passage, onsets: Ints) -> tuple[float, float]:
    """Compare each note with the time to the next onset, unless it is held past that."""
    following = np.searchsorted(onsets, notes.onset, "right")
    inner = following < len(onsets)
    shares = notes.held[inner] / (onsets[following[inner]] - notes.onset[inner])
    shares = np.sort(shares[shares < GATES[-1] + GATE_TOLERANCE])
    low = np.searchsorted(shares, GATES - GATE_TOLERANCE)
    high = np.searchsorted(shares, GATES + GATE_TOLERANCE)
    counts = high - low
    if not counts.any():
        return 1.0, 0.0
    longest = GATES[counts >= RIVAL_SHARE * counts.max()][-1]
    best = int(np.where(longest - 3 * GATE_TOLERANCE <= GATES, counts, 0).argmax())
    return float(shares[(low[best] + high[best]) // 2]), float(counts[best] / len(shares))
