"""What the networks see: each note, each pair of near notes, and each value a note might have.

Lengths enter as logarithms or ratios, and pitches mostly as intervals, so that one set of weights
serves every tempo and key. All features lie within a few units of zero.
"""

import numpy as np
from numpy.typing import NDArray

from midi2score.fitted.network import Matrix
from midi2score.model.columns import Ints
from midi2score.model.signatures import QUARTER
from midi2score.voices.passage import EIGHTH_WEIGHT, WEIGHTS, Passage, Setting

NEIGHBOURS = 12  # rows on either side that a note is compared with
NEXT_ONSETS = 6  # a note may end at any of these, or at one near its release
PLAIN_VALUES = (QUARTER * np.array([3, 6, 8, 12, 18, 24, 36, 48, 72, 96])) // 24
REGISTERS = np.arange(36, 92, 8, dtype=np.float32)[:, None]
BLACK_KEYS = np.array([0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0], np.float32)
FAR = 24  # semitones; stands for "no such note"

Column = NDArray[np.floating] | NDArray[np.integer] | NDArray[np.bool_] | float


class Neighbours:
    """Each note against the rows before it (`side` -1) or after it (+1): (neighbours, notes)."""

    def __init__(self, notes: Passage, setting: Setting, side: int) -> None:
        count = len(notes)
        rows = np.arange(count) + side * np.arange(1, NEIGHBOURS + 1)[:, None]
        self.real = (rows >= 0) & (rows < count)
        self.rows = rows.clip(0, count - 1)
        pitch = notes.pitch.astype(np.float32)
        meant = (notes.held / setting.gate / QUARTER).astype(np.float32)
        self.interval = pitch[self.rows] - pitch
        self.distance = np.where(self.real, np.minimum(np.abs(self.interval), FAR), FAR)
        self.quarters = np.abs(notes.onset[self.rows] - notes.onset).astype(np.float32) / QUARTER
        self.together = self.real & (self.quarters == 0)
        self.longer = np.log(meant[self.rows] / meant)
        # Above 0 where the earlier of the two is still held when the later begins.
        earlier = meant[self.rows] if side < 0 else meant
        self.overlap = np.log(earlier / np.maximum(self.quarters, np.float32(1 / 32)))

    def summary(self) -> list[Column]:
        apart = self.real & ~self.together
        sounding = apart & (self.overlap > 0.25)
        touching = apart & (np.abs(self.overlap) < 0.2)
        above = self.interval > 0
        first = self.interval[0]
        return [
            self.together[0],
            first.clip(-FAR, FAR) / 12,
            self.distance[0] / 12,
            self.distance[0] <= 2,
            self.distance[0] == 12,
            _near(self.longer[0], 0.1),
            self.together.sum(axis=0) / 3,
            np.minimum(np.abs(self.interval * self.together).max(axis=0), 36) / 12,
            (self.together & (self.distance == 12)).any(axis=0),
            (sounding & above).any(axis=0),
            (sounding & ~above).any(axis=0),
            np.where(sounding, self.distance, FAR).min(axis=0) / 12,
            np.where(touching, self.distance, FAR).min(axis=0) / 12,
            np.where(apart, self.distance, FAR).min(axis=0).clip(0, 6) / 3,
            self.interval.max(axis=0) / 12,
            self.interval.min(axis=0) / 12,
            self.interval.mean(axis=0) / 12,
        ]


def note_features(notes: Passage, setting: Setting, before: Neighbours, staff: int) -> Matrix:
    """(notes, features). `staff` is 0 or 1 of a grand staff, and -1 for a whole part."""
    onsets = np.unique(notes.onset)
    place = np.searchsorted(onsets, notes.onset)
    gaps = np.diff(onsets, prepend=onsets[0] - 4 * QUARTER, append=onsets[-1] + 4 * QUARTER)
    since, until = gaps[place], gaps[place + 1]
    meant = notes.held / setting.gate
    bar = setting.bar_of(notes.onset)
    turn = 2 * np.pi * (notes.onset - setting.downbeats[bar]) / setting.lengths[bar]
    columns: list[Column] = [
        (notes.pitch - 62) / 12,
        *_near(notes.pitch.astype(np.float32) - REGISTERS, 6),
        BLACK_KEYS[notes.pitch % 12],
        _log(since / QUARTER) + 1,
        _log(until / QUARTER) + 1,
        _log(until * notes.pace) + 1,
        since == until,
        _log(meant / QUARTER) + 1,
        _log(notes.held * notes.pace) + 1,
        _log(meant / until),
        _near(np.log(meant / until), 0.04),
        _log(meant / setting.lengths[bar]) + 2,
        notes.pedalled,
        *(setting.weight(notes.onset) == np.arange(WEIGHTS)[:, None]),
        np.sin(turn),
        np.cos(turn),
        setting.beats[bar] % 27 == 0,  # a dotted beat
        setting.live,
        setting.gate - 1,
        setting.regularity,
        staff == 0,
        staff == 1,
        *before.summary(),
        *Neighbours(notes, setting, 1).summary(),
    ]
    return _stack(columns, (len(notes),))


def pair_features(before: Neighbours) -> Matrix:
    """(neighbours, notes, features): each note against each of the rows before it."""
    columns: list[Column] = [
        before.interval.clip(-FAR, FAR) / 12,
        np.sqrt(before.distance) / 2,
        before.together,
        np.log(before.quarters + np.float32(1 / 8)).clip(-3, 3),
        before.overlap.clip(-2, 2),
        _near(before.overlap, 0.12),
        np.abs(before.longer).clip(0, 2),
        _near(before.longer, 0.06),
        np.log(np.arange(1, NEIGHBOURS + 1))[:, None],
    ]
    return _stack(columns, before.rows.shape)


def possible_values(notes: Passage, setting: Setting) -> Ints:
    """(notes, choices): the ticks that each note might last, rising, with repeats."""
    onset = notes.onset[:, None]
    onsets = np.append(np.unique(notes.onset), setting.ends[-1])
    release = notes.onset + notes.held / setting.gate
    following = np.searchsorted(onsets, onset, "right") + np.arange(NEXT_ONSETS)
    near_release = np.searchsorted(onsets, release)[:, None] + np.arange(-1, 2)
    bar = setting.bar_of(notes.onset)
    downbeat, beat = setting.downbeats[bar], setting.beats[bar]
    rounded = [
        downbeat + step * np.ceil((release - downbeat) / step - slack).astype(np.int64)
        for step, slack in ((QUARTER // 16, 0.5), (QUARTER // 6, 0.5), (QUARTER // 2, 0.3))
    ]
    on_beat = downbeat + beat * np.ceil((release - downbeat) / beat - 0.15).astype(np.int64)
    ends = np.column_stack(
        [
            onsets[np.column_stack([following, near_release]).clip(0, len(onsets) - 1)],
            onset + PLAIN_VALUES,
            *rounded,
            on_beat,
            setting.ends[bar],
        ]
    )
    usable = (ends > onset) & (ends <= setting.ends[-1])
    # Among quintuplets and the like, a plain value would leave a crumb of a rest.
    odd = setting.weight(onsets) == WEIGHTS - 1
    place = np.searchsorted(onsets, ends).clip(0, len(onsets) - 1)
    among_odd = odd[place] | odd[following[:, :1] - 1]
    usable &= ~among_odd | (onsets[place] == ends) | (setting.weight(ends) <= EIGHTH_WEIGHT)
    ends = np.where(usable, ends, onsets[following[:, :1]])
    return np.sort(ends - onset, axis=1)


def value_features(notes: Passage, setting: Setting, rows: Ints, values: Ints) -> Matrix:
    """(choices, features): note `rows[i]` lasting `values[i]`."""
    onsets, first = np.unique(notes.onset, return_index=True)
    onset, pitch = notes.onset[rows], notes.pitch[rows]
    end = onset + values
    place = np.searchsorted(onsets, end)
    passed = place - np.searchsorted(onsets, notes.onset, "right")[rows]
    place = np.minimum(place, len(onsets) - 1)
    meets = onsets[place] == end
    elsewhere = np.searchsorted(setting.onsets, end).clip(0, len(setting.onsets) - 1)

    # The nearest pitch of the chord at the end, and the nearest struck on the way there.
    keys = np.searchsorted(onsets, notes.onset) * 256 + notes.pitch
    wanted = place * 256 + pitch
    above = np.searchsorted(keys, wanted).clip(0, len(keys) - 1)
    step = np.minimum(np.abs(keys[above] - wanted), np.abs(keys[above - 1] - wanted))
    step = np.where(meets, np.minimum(step, FAR), FAR)
    index = np.arange(len(notes))
    later = np.minimum(index + np.arange(1, NEIGHBOURS + 1)[:, None], len(notes) - 1)
    distance = np.abs(notes.pitch[later] - notes.pitch)
    nearest = np.minimum.accumulate(np.where(notes.onset[later] > notes.onset, distance, FAR))
    reach = np.where(end > onsets[-1], len(notes), first[place]) - rows - 2
    between = np.where(passed > 0, nearest[reach.clip(0, NEIGHBOURS - 1), rows], FAR).clip(0, FAR)

    held = notes.held[rows]
    share = np.log(held / values).astype(np.float32)
    misfit = share - np.float32(np.log(setting.gate))
    octaves = np.log2(values / QUARTER).astype(np.float32)
    columns: list[Column] = [
        misfit.clip(-3, 3),
        np.abs(misfit).clip(0, 2),
        _near(misfit, 0.03),
        _near(misfit, 0.12),
        _near(share + np.float32(np.log(2)), 0.05),
        np.tanh((values - held) * notes.pace[rows] * 8),
        octaves.clip(-4, 4) / 2,
        _near(octaves - np.rint(octaves), 0.01),
        _near(octaves - np.floor(octaves) - np.float32(np.log2(1.5)), 0.01),
        meets,
        setting.onsets[elsewhere] == end,
        passed == 0,
        np.log1p(passed.astype(np.float32)),
        np.sqrt(step.astype(np.float32)) / 2,
        np.sqrt(between.astype(np.float32)) / 2,
        between == 0,
        end > setting.ends[setting.bar_of(notes.onset)][rows],
        *(setting.weight(end) == np.arange(WEIGHTS)[:, None]),
    ]
    return _stack(columns, values.shape)


def distinct(values: Ints) -> tuple[Ints, Ints]:
    """The rows and columns of `possible_values` that repeat no earlier one."""
    rows, columns = np.nonzero(np.diff(values, axis=1, prepend=0))
    return rows, columns


def _near(difference: NDArray[np.floating], scale: float) -> NDArray[np.floating]:
    """1 where the difference is 0, falling to a half at `scale`."""
    return 1 / (1 + (difference / scale) ** 2)


def _log(ratio: NDArray[np.floating]) -> NDArray[np.floating]:
    logarithm: NDArray[np.floating] = np.log(ratio).clip(-4, 3)
    return logarithm


def _stack(columns: list[Column], shape: tuple[int, ...]) -> Matrix:
    features = np.empty((len(columns), *shape), np.float32)
    for index, column in enumerate(columns):
        features[index] = column
    return np.moveaxis(features, 0, -1)
