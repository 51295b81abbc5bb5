"""The metres and pickups that the model finds nearly as likely as those of the score."""

from collections.abc import Iterator, Sequence

import numpy as np

from midi2score.model.columns import Floats
from midi2score.model.guesses import CLOSE, RunnerUp
from midi2score.model.signatures import Bar
from midi2score.rhythm.bars import Barring, Evidence
from midi2score.rhythm.metre.decoding import agreement
from midi2score.rhythm.metre.evidence import DOWNBEATS, EIGHTH, LENGTHS, METRE_OF, METRES

MOST_RIVALS = 3  # of each kind
OPENING_EIGHTHS = 192  # whose evidence counts for the opening


def rival_bars(barring: Barring, bars: Sequence[Bar], starts: Floats, first: int) -> list[RunnerUp]:
    """`starts` are the bars' ticks in the file, and `first` is the first onset among the bars."""
    evidence, metre = barring.evidence, bars[0].metre
    if evidence is None or metre not in METRES:
        return []
    change = next((row for row, bar in enumerate(bars) if bar.metre != metre), None)
    end = len(evidence.chances) if change is None else _eighths(evidence, starts[change])
    chances = evidence.chances[: int(np.clip(end, 1, OPENING_EIGHTHS))].astype(float)
    shares = np.bincount(METRE_OF, chances.mean(axis=0)).astype(float) * evidence.open_metre
    metres = [
        RunnerUp(chance=share, time_signature=METRES[row])
        for row, share in _likeliest(shares, METRES.index(metre))
    ]

    length, eighths = LENGTHS[METRES.index(metre)], np.arange(len(chances))
    barline = int(np.rint(_eighths(evidence, starts[0] + bars[0].length)))
    shifts = (eighths[:, None] - barline - np.arange(length)) % length
    in_bar = chances @ agreement(METRES.index(metre))
    shares = np.bincount(shifts.ravel(), in_bar.ravel()).astype(float)
    shares *= evidence.open_barlines / max(shares.sum(), len(chances))
    return metres + [
        RunnerUp(chance=share, pickup=(bars[0].end + EIGHTH * shift - first) % metre.length)
        for shift, share in _likeliest(shares, 0)
    ]


def barline_doubts(barring: Barring, starts: Floats) -> tuple[float, ...]:
    """For each bar, the chance that no bar begins where it does."""
    if (evidence := barring.evidence) is None:
        return ()
    eighth = np.rint(_eighths(evidence, starts)).astype(np.int64)
    downbeat = evidence.chances[:, DOWNBEATS].sum(axis=1).take(eighth, mode="clip")
    known = (eighth <= 0) | (eighth >= len(evidence.chances))
    for barline in barring.fixed:
        known |= np.abs(starts - barline.tick) < EIGHTH / 2
    return tuple((evidence.open_barlines * (1 - downbeat).clip(0) * ~known).tolist())


def _eighths(evidence: Evidence, ticks: Floats) -> Floats:
    return (ticks - evidence.origin) / EIGHTH


def _likeliest(shares: Floats, chosen: int) -> Iterator[tuple[int, float]]:
    rows = [row for row in np.argsort(-shares).tolist() if row != chosen and shares[row] >= CLOSE]
    return ((row, float(shares[row])) for row in rows[:MOST_RIVALS])
