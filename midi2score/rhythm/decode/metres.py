"""Follow the metre and the tempo through free playing, by Viterbi's method."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from midi2score.fitted.paths import best_path
from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats, Ints
from midi2score.model.signatures import Metre
from midi2score.model.windows import local_mean
from midi2score.network.encoder import Encoder, probabilities
from midi2score.network.features import COLUMNS, Table
from midi2score.network.labels import FIRST_PLACE, LOG_PERIODS, PULSES, UNITS, Pulse

STRIDE = 8  # notes in one step of the search
NOTE_WEIGHT = 0.02  # neighbouring notes repeat each other's evidence
DRIFT_COST = 0.4  # for the square of the classes by which the period moves in a step
JUMP_COST, CHANGE_COST = 12.0, 12.0  # for a sudden new tempo, and for a new pulse
FLOOR = 1e-4  # no one note rules a state out
CONDITIONAL_FLOOR = 0.02  # a given pulse that is less probable says little about its tempo
USUAL_BONUS = 0.3  # for keeping the beat that was found
# Of the evidence for bars that are as long, or twice or half as long. It keeps a figure in the same
# values throughout, and counts for less where the user has given the pulse.
RELATED_SHARE, GIVEN_RELATED_SHARE = 0.7, 0.1
ODD_METRE_ODDS = 0.4  # for five or seven beats
LEAST_GAP = 0.06  # seconds between two chords
# Where the quicker notes are this many seconds apart, the odds for writing them as eighths.
SLOW_GAPS, SLOW_EIGHTHS_ODDS = (0.22, 0.3), (1, 0.04)
TEMPO_TOLERANCE = 0.22  # in log period, within which a given tempo costs nothing
USUAL_UNIT_ODDS = 3.0  # by which another lower figure must beat 4, or 8 in compound time
LOWER_FIGURES = {2: (4, 2), 3: (4, 8), 4: (4,), 5: (4, 8), 7: (4, 8)}  # by simple beats
CHANGE_REACH = 6 * STRIDE  # notes from the search's change, within which its barline is sought


@dataclass(frozen=True, eq=False)
class MetreEvidence:
    """The network's view of each note, when it is told nothing."""

    tempos: Matrix  # (notes, pulses, periods): probabilities
    unit: Matrix
    downbeat: Matrix  # (notes, pulses)
    swing: Matrix
    quick_gap: float  # seconds: a quarter of the chords follow the last one sooner

    @classmethod
    def of(cls, encoder: Encoder, table: Table) -> "MetreEvidence":
        shape = -1, len(PULSES), len(LOG_PERIODS)
        found = encoder.collect(
            table,
            tempos=lambda outputs: probabilities(outputs, "metre").reshape(shape),
            unit=lambda outputs: probabilities(outputs, "unit"),
            downbeat=lambda outputs: probabilities(outputs, "place")[:, FIRST_PLACE[:-1]],
            swing=lambda outputs: probabilities(outputs, "swing")[:, 1],
        )
        since = table[table[:, COLUMNS["below"]] == 0, COLUMNS["since"]]
        return cls(**found, quick_gap=float(np.quantile(since[since > LEAST_GAP], 0.25)))

    @cached_property
    def near(self) -> Matrix:
        """The probability of each period or the next to it."""
        padded = np.pad(self.tempos, ((0, 0), (0, 0), (1, 1)))
        near: Matrix = self.tempos + 0.7 * (padded[..., 2:] + padded[..., :-2])
        return near

    @cached_property
    def related(self) -> Matrix:
        """The probability of all the states that count the same notes in other values or bars."""
        shared: Matrix = self.tempos.reshape(len(self.tempos), -1) @ _related()
        return shared.reshape(self.tempos.shape)

    @cached_property
    def prior(self) -> Floats:
        """Odds for each pulse and period. Music with no quick notes is best read in quarters."""
        short = self.quick_gap < 0.7 * np.exp(LOG_PERIODS)
        in_eighths = np.array([short | pulse.compound for pulse in PULSES])
        odds = np.interp(self.quick_gap, SLOW_GAPS, SLOW_EIGHTHS_ODDS)
        usual = np.array([[1 if pulse.beats < 5 else ODD_METRE_ODDS] for pulse in PULSES])
        prior: Floats = np.where(in_eighths, odds, 1) * usual
        return prior

    def posterior(self, rows: slice) -> Matrix:
        """Like `tempos`, under the `prior`."""
        weighted = self.tempos[rows] * self.prior
        return np.asarray(weighted / weighted.sum(axis=(1, 2), keepdims=True), np.float32)

    def best_pulses(self, allowed: list[int], period: float | None) -> tuple[Ints, Floats]:
        """Each note's pulse and log period. The `period` is one that the user has given."""
        near = (self.near[:, allowed] + 1e-6) * self.prior[allowed] * _around(period)
        near /= near.sum(axis=(1, 2), keepdims=True) + 1e-12
        shares = near + (self.related[:, allowed] * RELATED_SHARE + FLOOR) * _around(period)
        costs = -np.log(shares)
        pulse, classes = np.divmod(_follow(costs), len(LOG_PERIODS))
        pulse = np.array(allowed)[pulse]
        return pulse, _refined(self.tempos[np.arange(len(pulse)), pulse] * _around(period), classes)

    def periods(self, pulse: Pulse, period: float | None, usual: Floats) -> Floats:
        """Each note's log period in a given pulse. In doubt, it keeps the `usual` one."""
        kin = [row for row, other in enumerate(PULSES) if other.compound == pulse.compound]
        rows = [PULSES.index(pulse)] if pulse in PULSES else kin
        near = self.near[:, rows].sum(axis=1)
        near /= near.sum(axis=1, keepdims=True) + CONDITIONAL_FLOOR
        kept = np.exp(-(((LOG_PERIODS - usual[:, None]) / 0.1) ** 2))
        shares = near + GIVEN_RELATED_SHARE * (self.related[:, rows[0]] + USUAL_BONUS * kept)
        shares = (shares + FLOOR) * _around(period)
        return _refined(shares, _follow(-np.log(shares)[:, None]))

    def metre(self, pulse: Pulse, rows: slice) -> Metre:
        """How a passage in that pulse is signed."""
        usual = pulse.metre
        odds = dict(zip(UNITS, self.unit[rows].mean(axis=0).tolist(), strict=True))
        odds[usual.lower] *= USUAL_UNIT_ODDS
        # The pulses of the other kind account for some of the evidence for their own figure.
        others = [other.compound != pulse.compound for other in PULSES]
        odds[4 if pulse.compound else 8] -= self.tempos[rows, others].sum(axis=(1, 2)).mean()
        choices = (8, 4) if pulse.compound else LOWER_FIGURES[pulse.beats]
        return Metre(usual.upper, max(choices, key=odds.__getitem__))

    def changes(self, pulse: Ints) -> dict[int, Pulse]:
        """The rows of the downbeats at which each new pulse takes over."""
        found = {}
        for row in (np.flatnonzero(np.diff(pulse)) + 1).tolist():
            old, new = pulse[row - 1 : row + 1]
            near = slice(max(1, row - CHANGE_REACH), row + CHANGE_REACH)
            shares = np.log(self.tempos[near].sum(axis=2) + 0.01)
            before = np.cumsum(shares[:, old] - shares[:, new])
            downbeat = np.log(self.downbeat[near].sum(axis=1) + 1e-3)
            found[near.start + int((0.1 * before + downbeat).argmax())] = PULSES[new]
        return found


def _around(period: float | None) -> Floats:
    """A weight for each class of period."""
    if period is None:
        return np.ones(len(LOG_PERIODS))
    away = np.maximum(np.abs(LOG_PERIODS - period) - TEMPO_TOLERANCE, 0)
    weights: Floats = np.exp(-np.minimum((away / 0.03) ** 2, 60))
    return weights


@cache
def _related() -> Matrix:
    """For two states, how nearly their bars last equally long, give or take doubling."""
    beats = np.array([pulse.beats for pulse in PULSES])
    octaves = (LOG_PERIODS + np.log(beats)[:, None]).ravel() / np.log(2)
    apart = (np.subtract.outer(octaves, octaves) + 0.5) % 1 - 0.5
    return np.asarray(np.exp(-((apart / 0.16) ** 2)), np.float32)


def _follow(costs: Floats) -> Ints:
    """From (notes, pulses, periods) to each note's state."""
    steps = np.add.reduceat(costs.reshape(len(costs), -1), np.arange(0, len(costs), STRIDE))
    path = best_path(NOTE_WEIGHT * steps, _moves(costs.shape[1]))
    return np.repeat(path, STRIDE)[: len(costs)]


@cache
def _moves(pulses: int) -> Floats:
    pulse, period = np.divmod(np.arange(pulses * len(LOG_PERIODS)), len(LOG_PERIODS))
    drift = np.minimum(DRIFT_COST * np.subtract.outer(period, period) ** 2, JUMP_COST)
    return np.where(pulse[:, None] == pulse, drift, CHANGE_COST)


def _refined(shares: Matrix | Floats, classes: Ints) -> Floats:
    """The mean period of those near each note's class."""
    away = np.abs(np.arange(len(LOG_PERIODS)) - classes[:, None])
    weights = shares * (away <= 2) + 1e-12 * (away == 0)
    return local_mean(weights @ LOG_PERIODS / weights.sum(axis=1), 5)
