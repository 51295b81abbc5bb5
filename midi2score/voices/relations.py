"""Which notes bear on which: the links and groups along which the network passes what it knows.

A *link* leads from each note to one other of its hand, such as the nearest pitch in the next
chord, or at the same place in the next bar. A *group* gathers notes that tend to be written alike,
such as all the returns of one figure.
"""

from functools import cached_property

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.passage import BarTable, Passage, Touch

NEIGHBOURS = 10  # rows on either side that a note is compared with
REMEMBERED = 8  # rows before a note whose labels bear on its own
FAR = 24  # semitones; stands for "no such note"
HAND_GAP = 1 << 44  # ticks: the left hand is laid so long after the right

LINKS = (
    *("row before", "row after", "line before", "line after"),
    *("chord before", "chord after", "2 chords before", "2 chords after"),
    *("beat before", "beat after", "bar before", "bar after", "release", "other hand"),
    *("4 chords before", "4 chords after", "2 bars before", "2 bars after"),
)
GROUPS = ("chord", "beat", "bar", "figure", "role", "hand")

# Intervals that a figure may exchange when it returns on another degree of the scale.
_SIZES = np.searchsorted([0, 2, 4, 7, 11, 12], np.abs(np.arange(-127, 128)))
_CONTOURS = _SIZES * np.sign(np.arange(-127, 128))
_MIXERS = np.array([pow(3, 40 + 7 * n, (1 << 61) - 1) | 1 for n in range(16)])  # for hashing
_STEPS = np.arange(1, NEIGHBOURS + 1)[:, None]


class Neighbours:
    """Each note against the rows before it (`side` -1) or after it (+1): (neighbours, notes)."""

    def __init__(self, notes: "Relations", side: int) -> None:
        rows = np.arange(len(notes.pitch)) + side * _STEPS
        self.rows = np.minimum(np.maximum(rows, 0), len(notes.pitch) - 1)
        self.quarters = np.abs(notes.time[self.rows] - notes.time).astype(np.float32) / QUARTER
        self.real = (rows == self.rows) & (self.quarters < HAND_GAP / QUARTER / 2)
        self.together = self.real & (self.quarters == 0)
        self.apart = self.real ^ self.together
        self.interval = (notes.pitch[self.rows] - notes.pitch) * self.real
        self.distance = np.minimum(np.abs(self.interval) + FAR * ~self.real, FAR, dtype=np.float32)
        others = notes.log_meant[self.rows]
        self.longer = others - notes.log_meant
        # Above 0 where the earlier of the two is still held when the later begins.
        earlier = others if side < 0 else notes.log_meant
        self.overlap = earlier - np.log(np.maximum(self.quarters, np.float32(1 / 32)))

    def in_line(self) -> Ints:
        """For each note, the row that the ear would join it to: near in pitch and in time."""
        cost = self.distance + 4 * np.minimum(np.abs(self.overlap), 2) + np.float32(0.3) * _STEPS
        best = np.where(self.apart, cost, np.inf).argmin(axis=0), np.arange(cost.shape[1])
        return np.where(self.apart[best], self.rows[best], -1)


class Relations:
    """A passage's chords, links and groups. A link that leads nowhere is -1.

    All the notes of the right hand must come first.
    """

    def __init__(self, notes: Passage, bars: BarTable, touch: Touch) -> None:
        self.notes, self.bars, self.touch = notes, bars, touch
        self.pitch = notes.pitch.astype(np.float32)
        self.time = notes.onset + HAND_GAP * notes.hand
        self.meant = notes.held / touch.gate
        self.log_meant = np.log(self.meant / QUARTER).astype(np.float32)
        self.log_sounds = np.log((self.meant + notes.sustained) / QUARTER).astype(np.float32)
        opens = np.diff(self.time, prepend=-1) > 0
        self.firsts = np.flatnonzero(opens)  # of each chord: all that one hand strikes at once
        self.chord = np.cumsum(opens) - 1
        self.times = self.time[self.firsts]
        self.rank = np.arange(len(notes)) - self.firsts[self.chord]  # from the lowest
        self.size = np.bincount(self.chord)[self.chord]
        self.bar = bars.bar_of(notes.onset)
        self.phase = notes.onset - bars.downbeats[self.bar]
        # Ticks until the hand's next chord, or the barline if that comes first.
        gaps = np.diff(self.times, append=3 * HAND_GAP)[self.chord]
        self.room = np.minimum(gaps, bars.ends[self.bar] - notes.onset)
        self.before, self.after = Neighbours(self, -1), Neighbours(self, 1)

    def nearest(self, chord: Ints, pitch: Ints) -> Ints:
        """The row in each of the chords whose pitch is nearest to that given."""
        rows: Ints = self._nearest_rows[chord * 128 + pitch]
        return rows

    @cached_property
    def _nearest_rows(self) -> Ints:
        pitch = self.notes.pitch
        starts = np.where(self.rank == 0, 0, (pitch + np.roll(pitch, 1)) // 2 + 1)
        lengths = np.diff(self.chord * 128 + starts, append=128 * len(self.times))
        return np.repeat(np.arange(len(pitch), dtype=np.int32), lengths)

    def in_hand(self, chord: Ints, hand: Ints) -> tuple[Ints, Bools]:
        """The chords brought within bounds, and whether each exists and is in that hand."""
        inside = np.minimum(np.maximum(chord, 0), len(self.times) - 1)
        return inside, (inside == chord) & (self.times[inside] // HAND_GAP == hand)

    @cached_property
    def links(self) -> Ints:
        """(links, notes), in the order of `LINKS`."""
        times, chord, hand = self.times, self.chord, self.notes.hand
        beat, bar = self.bars.beats[self.bar[self.firsts]], self.bars.lengths[self.bar[self.firsts]]

        def back(ticks: Ints) -> Ints:
            return times.searchsorted(times - ticks, "right").take(chord) - 1

        def on(ticks: Ints) -> Ints:
            return times.searchsorted(times + ticks).take(chord)

        release = times.searchsorted(self.time + (0.85 * self.meant).astype(np.int64))
        across = times.searchsorted(self.time + HAND_GAP * (1 - 2 * hand), "right") - 1
        chords = np.array(
            [
                *(chord - 1, chord + 1, chord - 2, chord + 2, back(beat), on(beat)),
                *(back(bar), on(bar), np.maximum(release, chord + 1), across),
                *(chord - 4, chord + 4, back(2 * bar), on(2 * bar)),
            ]
        )
        hands = np.tile(hand, (len(chords), 1))
        hands[LINKS.index("other hand") - 4] ^= 1
        chords, real = self.in_hand(chords, hands)
        sides = self.before, self.after
        return np.vstack(
            [
                *(np.where(side.real[0], side.rows[0], -1) for side in sides),
                *(side.in_line() for side in sides),
                np.where(real, self.nearest(chords, self.notes.pitch), -1),
            ]
        )

    @cached_property
    def groups(self) -> Ints:
        """(groups, notes), in the order of `GROUPS`: each note's group, counted from 0."""
        hand = self.notes.hand
        bar = _runs(self.bar * 2 + hand)
        beat = _runs(bar * 4096 + self.phase // self.bars.beats[self.bar])
        place = self.phase * _MIXERS[0] + self.rank * _MIXERS[1] + self.size * _MIXERS[2] + hand
        # A role is a place in bars of one rhythm. A figure also has the same contour around it.
        scrambled = place * _MIXERS[3] >> 7
        rhythm = np.add.reduceat(scrambled * scrambled, np.flatnonzero(np.diff(bar, prepend=-1)))
        role = rhythm[bar] + place
        figure = self.phase % self.bars.beats[self.bar] * _MIXERS[0] + hand
        for side, mixers in ((self.before, _MIXERS[4:10]), (self.after, _MIXERS[10:16])):
            contours = _CONTOURS[side.interval[:3].astype(np.int64) + 127]
            gaps = (side.quarters[:3] * side.real[:3] * 96).astype(np.int64)
            figure += mixers @ np.vstack([contours, gaps])
        numbered = (np.unique(hashes, return_inverse=True)[1] for hashes in (figure, role))
        return np.array([self.chord, beat, bar, *numbered, _runs(hand)])


def _runs(values: Ints) -> Ints:
    """Number the runs of equal values."""
    return np.cumsum(np.diff(values, prepend=values[0]) != 0)
