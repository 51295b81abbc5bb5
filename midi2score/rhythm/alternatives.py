"""The metres, tempos and pickups that the network finds nearly as likely as those of the score."""

import numpy as np

from midi2score.model.columns import Floats, Ints
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.signatures import QUARTER, Metre
from midi2score.network.labels import LOG_PERIODS, PULSES, Pulse
from midi2score.rhythm.bars import DownbeatDoubts
from midi2score.rhythm.constraints import Constraint
from midi2score.rhythm.decode.barlines import Evidence, Grid
from midi2score.rhythm.decode.free import FreeReading

MOST_RIVALS = 3  # of each kind
OPENING_STEPS, OPENING_NOTES = 160, 400  # whose evidence counts for the opening
SAME_TEMPO = 0.2  # in log period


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
    evidence, (start, metre) = reading.evidence, reading.signatures[0]
    pulse, rows = Pulse.of(metre), slice(OPENING_NOTES)
    periods = reading.periods[rows] + np.log(metre.length / pulse.beats / QUARTER)
    # The evidence for each pulse, by how much slower than the chosen beat its own is.
    bins = (
        np.rint((LOG_PERIODS - periods[:, None]) / (SAME_TEMPO / 2)).astype(int).clip(-20, 20) + 20
    )
    shares = np.array(
        [np.bincount(bins.ravel(), t.ravel(), 41) for t in evidence.tempos[rows].swapaxes(0, 1)]
    ) / len(periods)
    rivals = []
    for kind, other in enumerate(PULSES):
        while (left := np.convolve(shares[kind], np.ones(5), "same")).max() >= CLOSE:
            near = slice(max(0, left.argmax() - 2), left.argmax() + 3)
            slower = (
                np.average(np.arange(-20, 21)[near], weights=shares[kind, near]) * SAME_TEMPO / 2
            )
            shares[kind, near] = 0
            same_tempo = abs(slower) < 1.5 * SAME_TEMPO
            if (
                (other == pulse and same_tempo)
                or (said.metre and other != pulse)
                or (said.tempo and not same_tempo)
            ):
                continue
            tempo = float(60 / np.exp(periods.mean() + slower))
            signature = None if other == pulse else other.metre
            if other == pulse:
                tempo *= metre.length / pulse.beats / metre.beat
            rivals.append(
                RunnerUp(
                    probability=min(1.0, float(left.max())), time_signature=signature, tempo=tempo
                )
            )
    rivals = sorted(rivals, key=lambda rival: -rival.probability)[:MOST_RIVALS]
    return rivals + (
        _pickups(reading, start, metre) if said.pickup is None and not reading.fixed else []
    )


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
