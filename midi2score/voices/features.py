"""What the network sees of each note, and of each pair of near notes.

Lengths enter as logarithms or ratios, and pitches mostly as intervals, so that one set of weights
serves every tempo and key. All features lie within a few units of zero.
"""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from midi2score.fitted.weights import Matrix
from midi2score.model.signatures import QUARTER
from midi2score.voices.passage import WEIGHTS
from midi2score.voices.relations import FAR, HAND_GAP, LINKS, NEIGHBOURS, Neighbours, Relations

REGISTERS = np.arange(36, 92, 6, dtype=np.float32)[:, None]
BLACK_KEYS = np.array([0, 1, 0, 1, 0, 0, 1, 0, 1, 0, 1, 0], np.float32)
MEASURED_LINKS = slice(LINKS.index("line before"), LINKS.index("other hand") + 1)

Column = NDArray[np.floating] | NDArray[np.integer] | NDArray[np.bool_] | float
# One staff; a grand staff whose hands are not known yet; or one whose hands are.
Layout = Literal["one staff", "merged", "hands"]


def note_features(notes: Relations, layout: Layout) -> Matrix:
    """(notes, features)."""
    passage, bars, touch = notes.notes, notes.bars, notes.touch
    gaps = np.log(np.diff(notes.times, prepend=-HAND_GAP, append=3 * HAND_GAP) / QUARTER)
    gaps = bounded(gaps, -4, 3).astype(np.float32)
    since, until = gaps[notes.chord], gaps[notes.chord + 1]
    log_pace = np.log(passage.pace * QUARTER).astype(np.float32)
    length = bars.lengths[notes.bar]
    turn = (2 * np.pi * notes.phase / length).astype(np.float32)
    filled = notes.log_meant - until

    links = notes.links[MEASURED_LINKS]
    found = links >= 0
    interval = bounded(notes.pitch[links] - notes.pitch, -FAR, FAR) * found
    apart = np.abs(passage.onset[links] - passage.onset)
    in_step = np.array([bars.beats[notes.bar], length]).repeat(2, axis=0) == apart[6:10]
    columns: list[Column] = [
        (notes.pitch - 62) / 12,
        near(notes.pitch - REGISTERS, 5),
        BLACK_KEYS[passage.pitch % 12],
        since + 1,
        until + 1,
        bounded(until + log_pace, -4, 2) + 1,
        since == until,
        bounded(notes.log_meant, -4, 3) + 1,
        bounded(notes.log_meant + log_pace, -4, 2) + 1,
        bounded(filled, -3, 3),
        near(filled, 0.04),
        np.tanh(4 * filled - 1),
        passage.pedalled,
        bars.weight(passage.onset) == np.arange(WEIGHTS)[:, None],
        np.sin(turn),
        np.cos(turn),
        np.log(length / (3 * QUARTER)),
        bars.beats[notes.bar] % 27 == 0,  # a dotted beat
        length % 27 == 0,  # a bar that divides in three
        touch.live,
        touch.gate - 1,
        touch.regularity,
        layout == "one staff",
        layout == "merged",
        (layout == "hands") * (2 * passage.hand - 1),
        interval / 12,
        near(interval, 2) * found,
        np.tanh(notes.log_meant[links[:4]] - notes.log_meant) * found[:4],
        np.tanh(np.log((apart[:2] + 1) / QUARTER) - [notes.log_meant[links[0]], notes.log_meant]),
        in_step,
        apart[-1] == 0,
        *_summary(notes.before),
        *_summary(notes.after),
        np.minimum(notes.log_sounds - notes.log_meant, 3),
        np.tanh(4 * (notes.log_sounds - until) + 0.5),
    ]
    return stacked(columns, (len(passage),))


def _summary(side: Neighbours) -> list[Column]:
    sounding = side.apart & (side.overlap > 0.25)
    touching = side.apart & (np.abs(side.overlap) < 0.2)
    above = side.interval > 0
    chord = np.abs(side.interval) * side.together
    reach = chord.max(axis=0)
    return [
        side.together[0],
        bounded(side.interval[0], -FAR, FAR) / 12,
        np.sqrt(side.distance[0]) / 2,
        near(side.longer[0], 0.1),
        side.together.sum(axis=0) / 3,
        np.minimum(reach, 36) / 12,
        reach > 14,
        (chord == 12).any(axis=0),
        (sounding & above).any(axis=0),
        (sounding & ~above).any(axis=0),
        np.where(sounding, side.distance, FAR).min(axis=0) / 12,
        np.where(touching, side.distance, FAR).min(axis=0) / 12,
        (side.apart & (side.distance == 0)).any(axis=0),
        side.interval.max(axis=0) / 12,
        side.interval.min(axis=0) / 12,
        side.interval.sum(axis=0) / (12 * NEIGHBOURS),
    ]


def pair_features(before: Neighbours) -> Matrix:
    """(neighbours, notes, features): each note against each of the rows before it."""
    columns: list[Column] = [
        bounded(before.interval, -FAR, FAR) / 12,
        np.sqrt(before.distance) / 2,
        before.distance == 12,
        before.together,
        np.minimum(np.log(before.quarters + np.float32(1 / 8)), 3),
        bounded(before.overlap, -2, 2),
        near(before.overlap, 0.12),
        np.minimum(np.abs(before.longer), 2),
        near(before.longer, 0.06),
        np.log(np.arange(1, NEIGHBOURS + 1, dtype=np.float32))[:, None],
    ]
    return stacked(columns, before.rows.shape)


def near(difference: NDArray[np.floating], scale: float) -> NDArray[np.floating]:
    """1 where the difference is 0, falling to a half at `scale`."""
    return scale**2 / (scale**2 + difference * difference)


def bounded(values: NDArray[np.floating], low: float, high: float) -> NDArray[np.floating]:
    """As `clip`, which is slow on small arrays."""
    result: NDArray[np.floating] = np.minimum(np.maximum(values, low), high)
    return result


def stacked(columns: list[Column], shape: tuple[int, ...]) -> Matrix:
    """(*shape, features). A column with one more axis than `shape` holds several features."""
    sizes = [len(c) if isinstance(c, np.ndarray) and c.ndim > len(shape) else 1 for c in columns]
    features, row = np.empty((sum(sizes), *shape), np.float32), 0
    for column, size in zip(columns, sizes, strict=True):
        features[row : row + size] = column
        row += size
    return np.moveaxis(features, 0, -1)
