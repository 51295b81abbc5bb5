"""Describe each reading of a beat by how the rest of the piece is read.

Every reading votes, by its chance, for its patterns and for the places of its strikes. A reading
is then told how many votes it has from other beats: from all of them, from those nearby, and from
those that play the same figure.
"""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.windows import Features, window_sum
from midi2score.rhythm.live.division.evidence import OTHER, TRIPLET, Cells
from midi2score.rhythm.live.division.places import INSIDE, TICKS

NEAR_BEATS = (1, 4, 16)
HABIT_WEIGHT = 2.0  # a player counts as having played each place so often in exact time
_SALT = np.random.default_rng(0).integers(1, 1 << 56, len(TICKS))  # their sum names a pattern
_MIXER = 1_000_003


def _key(*columns: Ints) -> Ints:
    """One number for each row; different rows all but never share one."""
    key = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        key = key * _MIXER + column
    return key


class _Poll:
    """Rows with the same key vote for each other, unless they are of one beat."""

    def __init__(self, key: Ints, span: Ints) -> None:
        self.everywhere = np.unique(key, return_inverse=True)[1]
        self.here = np.unique(self.everywhere * (span.max() + 1) + span, return_inverse=True)[1]

    def votes(self, weight: Floats) -> Floats:
        total = np.bincount(self.everywhere, weight)[self.everywhere]
        return np.subtract(total, np.bincount(self.here, weight)[self.here], dtype=float)


def _figure_keys(cells: Cells, phase: Ints) -> list[Ints]:
    """Keys that two cells share where a like figure has a like place, or like values too."""
    strikes, strike, hand = cells.strikes, cells.readings.strike, cells.own.lower.astype(np.int64)
    steps = [strikes.pitch[strikes.neighbour(step)] - strikes.pitch for step in (-2, -1, 1, 2)]
    turns = [np.sign(step) * (1 + (np.abs(step) > 2)) for step in steps]
    sizes = [strikes.size[strikes.neighbour(step)] for step in (-1, 0, 1)]
    # A figure returns with the same intervals, with the same shape, or on the same keys.
    returns = (_key(*steps), _key(*turns, *sizes), _key(strikes.pitch, *steps[1:3]))
    figures = [_key(figure[strike], hand) for figure in returns]
    # Which hands play around each strike, and how many notes.
    kinds = 2 * np.minimum(strikes.size, 3) + strikes.lower
    texture = _key(*(np.roll(kinds, step) for step in range(-2, 3)))
    before = cells.ticks - cells.ticks_of(cells.before)
    after = cells.ticks_of(cells.after) - cells.ticks
    return [
        *(_key(figure, phase) for figure in figures),
        *(_key(figure, phase, before, after) for figure in figures),
        _key(hand, phase, before, after),
        phase,
        _key(texture[strike], phase, cells.ticks - cells.ticks_of(strike - 1)),
    ]


class Repeats:
    """What the readings of one piece have in common. `describe` may be asked again and again."""

    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        readings, own = cells.readings, cells.own
        span, hand = readings.span[readings.reading], own.lower.astype(np.int64)
        of_hands = cells.struck @ _SALT
        self.pattern = cells.struck.any(axis=1) @ _SALT
        self.of_readings = [
            _Poll(self.pattern, readings.span),
            _Poll(_key(*of_hands.T), readings.span),
        ]
        self.of_hands = _Poll(
            _key(of_hands.ravel(), np.resize([0, 1], of_hands.size)), np.repeat(readings.span, 2)
        )

        phase = np.where(INSIDE, TICKS, 0)[readings.place]
        self.of_cells = [_Poll(key, span) for key in _figure_keys(cells, phase)]
        self.habits = [
            _Poll(_key(phase, hand), span),
            _Poll(_key(phase, hand, of_hands[readings.reading, hand]), span),
        ]

    def describe(self, chance: Floats) -> Features:
        """A row for each reading, from the chance of each."""
        cells, readings = self.cells, self.cells.readings
        of_cell = chance[readings.reading]
        columns = [_support(poll.votes(chance)) for poll in self.of_readings]
        columns.append(_support(self.of_hands.votes(np.repeat(chance, 2))).reshape(-1, 2).sum(1))
        columns += [readings.total(_support(poll.votes(of_cell))) / 2 for poll in self.of_cells]
        for poll in self.habits:
            habit = poll.votes(of_cell * cells.late) / (poll.votes(of_cell) + HABIT_WEIGHT)
            error = (cells.late - habit) * cells.own.period / cells.usual_error
            columns.append(readings.total(np.log1p(error**2 / 2)))
        return np.column_stack(columns + self._nearby(chance)).astype(np.float32)

    def _nearby(self, chance: Floats) -> list[Floats]:
        """How far the beats around keep to the reading's division, and to its pattern."""
        cells, span = self.cells, self.cells.readings.span
        used = cells.families
        # 0 for a hand with no note inside the beat; else its rarest family, counted from 1.
        division = np.select([used[..., OTHER], used[..., TRIPLET], used.any(axis=2)], [3, 2, 1])
        columns = []
        rows, hands = span[:, None], np.arange(2)
        shares = np.zeros((span[-1] + 1, 2, 4))
        np.add.at(shares, (rows, hands, division), chance[:, None])
        for reach in NEAR_BEATS:
            around = window_sum(shares, -reach, reach + 1) - shares
            agreeing = (around[rows, hands, division] + 0.2) / (around[..., 1:].sum(2)[span] + 0.4)
            columns.append((np.log(agreeing) * (division > 0)).sum(axis=1))

        beat = cells.strikes.beat[cells.strikes.firsts][span]
        names, inverse = np.unique(_key(self.pattern, beat), return_inverse=True)
        weights = np.bincount(inverse, chance)
        for distances in ((1,), (2, 3, 4), (6, 8, 12, 16)):
            wanted = _key(self.pattern, beat)[:, None] + np.outer(distances, (-1, 1)).ravel()
            found = np.minimum(np.searchsorted(names, wanted), len(names) - 1)
            columns.append(_support((weights[found] * (names[found] == wanted)).sum(axis=1)))
        return columns


def _support(votes: Floats) -> Floats:
    support: Floats = np.log1p(3 * np.maximum(votes, 0))
    return support
