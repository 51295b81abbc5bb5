"""The metres, tempos and pickups that the network finds nearly as likely as those of the score."""

from collections.abc import Iterator

import numpy as np

from midi2score.fitted.weights import Matrix
from midi2score.model.columns import Floats, Ints
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import LOG_PERIODS, PULSES, Pulse, nearest
from midi2score.rhythm.bars import DownbeatDoubts
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.barlines import Evidence, Grid
from midi2score.rhythm.decode.free import FreeReading

MOST_RIVALS = 3  # of each kind
OPENING_STEPS, OPENING_NOTES = 160, 400  # whose evidence counts for the opening
SAME_TEMPO, SLOWER = 0.3, np.linspace(-2, 2, 41)  # in log period


def grid_rivals(
    grid: Grid,
    evidence: Evidence,
    path: Ints,
    first: int,
    *,
    open_metre: float,
    open_barlines: float,
) -> list[RunnerUp]:
    """`first` is the first onset's tick. The two shares say how far the network's doubts count."""
    end = np.append(path[:OPENING_STEPS] != path[0], True).argmax()
    shares, chosen = evidence.states[:end].mean(axis=0, dtype=float), grid.metre_of[path[0]]
    metres = [
        RunnerUp(probability=share, time_signature=grid.metres[row])
        for row, share in _likeliest(
            np.bincount(grid.metre_of, open_metre * shares).astype(float), chosen
        )
    ]
    own = grid.metre_of == chosen
    offsets = (shares @ grid.nested)[own]
    offsets *= open_barlines / max(offsets.sum(), 1)
    return metres + [
        RunnerUp(
            probability=share, pickup=(grid.step * offset - first) % grid.metres[chosen].length
        )
        for offset, share in _likeliest(offsets, grid.offset[path[0]])
    ]


def free_rivals(reading: FreeReading, said: Constraint) -> list[RunnerUp]:
    """Other metres, each with its tempo, and other pickups in the same metre."""
    start, metre = reading.signatures[0]
    pulse, rivals = Pulse.of(metre), []
    beat = metre.length / pulse.beats
    periods = reading.periods[:OPENING_NOTES] + np.log(beat / QUARTER)
    for other, slower, share in _peaks(reading.evidence.posterior(slice(OPENING_NOTES)), periods):
        tempo, same_tempo = float(60 / np.exp(periods.mean() + slower)), abs(slower) < SAME_TEMPO
        if other == pulse and not same_tempo and not said.tempo:
            rivals.append(RunnerUp(probability=share, tempo=tempo * beat / metre.beat))
        elif other != pulse and not said.metre and (same_tempo or not said.tempo):
            rivals.append(RunnerUp(probability=share, time_signature=other.metre, tempo=tempo))
    rivals = sorted(rivals, key=lambda rival: -rival.probability)[:MOST_RIVALS]
    is_open = said.pickup is None and not reading.fixed
    return rivals + (_pickups(reading, start, metre) if is_open else [])


def _peaks(tempos: Matrix, periods: Floats) -> Iterator[tuple[Pulse, float, float]]:
    """Each likely pulse, how much slower than `periods` its beat is, and its probability."""
    bins = nearest(SLOWER, LOG_PERIODS - periods[:, None]).ravel()
    for kind, pulse in enumerate(PULSES):
        shares = np.bincount(bins, tempos[:, kind].ravel(), len(SLOWER)) / len(periods)
        while (pooled := np.convolve(shares, np.ones(5), "same")).max() >= CLOSE:
            near = slice(max(0, pooled.argmax() - 2), pooled.argmax() + 3)
            slower = float(np.average(SLOWER[near], weights=shares[near]))
            yield pulse, slower, min(1.0, float(pooled.max()))
            shares[near] = 0


def _pickups(reading: FreeReading, start: int, metre: Metre) -> list[RunnerUp]:
    """By where in the chosen bars the network has its downbeats."""
    if (pulse := Pulse.of(metre)) not in PULSES:
        return []
    end = reading.signatures[1][0] if len(reading.signatures) > 1 else np.inf
    onset, rows = np.unique(reading.onset[:OPENING_NOTES], return_index=True)
    rows, step = rows[onset < end], min(metre.unit, QUARTER) // 2
    offset, over = np.divmod((onset[onset < end] - start).astype(int) % metre.length, step)
    downbeat = reading.evidence.downbeat[rows, PULSES.index(pulse)] * (over == 0)
    shares = np.bincount(offset, downbeat) / max(1, np.ptp(onset) // metre.length + 1)
    return [
        RunnerUp(
            probability=min(1.0, share),
            pickup=(start + step * offset - reading.tick(0)) % metre.length,
        )
        for offset, share in _likeliest(shares, 0)
    ]


def free_doubts(reading: FreeReading) -> DownbeatDoubts:
    ticks, rows = np.unique(np.rint(reading.onset).astype(np.int64), return_inverse=True)
    downbeat = np.zeros(len(ticks))
    np.maximum.at(downbeat, rows, reading.evidence.downbeat.sum(axis=1))
    return DownbeatDoubts(ticks, (1 - downbeat).clip(0))


def _likeliest(shares: Floats, chosen: int) -> list[tuple[int, float]]:
    rows = [row for row in np.argsort(-shares).tolist() if row != chosen and shares[row] >= CLOSE]
    return [(row, float(shares[row])) for row in rows[:MOST_RIVALS]]
