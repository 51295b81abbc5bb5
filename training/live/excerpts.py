"""Cut the training scores into excerpts in one metre, on the plain scale, for two hands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from midi2score.rhythm.live.positions import PULSES, Pulse
from training.corpus import Piece

NOTE = np.dtype(
    [
        ("pitch", "i8"),
        ("onset", "i8"),  # plain ticks since a barline
        ("value", "i8"),  # 0 for a grace note
        ("line", "i8"),  # the staff, counted through all parts from the top
        ("signs", "i8"),
        ("slurred", "?"),
        ("fermata", "?"),
        ("drum", "?"),
    ]
)
FEWEST_ONSETS = 40
MOST_ONSETS = 420


@dataclass(frozen=True)
class Excerpt:
    notes: np.ndarray  # of NOTE, by onset
    pulse: Pulse
    tempo_ticks: np.ndarray  # from each of these onwards...
    periods: np.ndarray  # ...a beat lasts so many seconds
    song: bool
    popular: bool = False  # played to a steady beat
    swung: bool = False

    def period_at(self, ticks: np.ndarray) -> np.ndarray:
        return self.periods[np.maximum(np.searchsorted(self.tempo_ticks, ticks, "right") - 1, 0)]


def stretches(piece: Piece) -> Iterator[Excerpt]:
    """The runs of bars that share a metre and whose barlines are evenly spaced."""
    bars = piece.bars
    lengths = 4 * QUARTER * bars["upper"].astype(int) // bars["lower"]

    def kind(row: int) -> tuple[Metre, int]:
        metre = Metre(int(bars["upper"][row]), int(bars["lower"][row]))
        return metre, bars["start"][row] % metre.length

    for (metre, _), group in groupby(np.flatnonzero(bars["length"] == lengths), kind):
        rows, pulse = list(group), Pulse.of(metre)
        start, end = bars["start"][rows[0]], bars["start"][rows[-1]] + metre.length
        origin = start - metre.length
        if rows[0] and bars["length"][rows[0] - 1] < min(lengths[rows[0] - 1], metre.length):
            start = bars["start"][rows[0] - 1]
        source = piece.notes[slice(*np.searchsorted(piece.notes["onset"], [start, end]))]
        if pulse not in PULSES or len(np.unique(source["onset"])) < FEWEST_ONSETS:
            continue
        notes = np.zeros(len(source), NOTE)
        for field in ("pitch", "signs", "slurred", "fermata"):
            notes[field] = source[field]
        notes["onset"] = (source["onset"] - origin) * pulse.length // metre.length
        notes["value"] = source["value"] * pulse.length // metre.length
        notes["line"] = np.cumsum((0, *piece.staves))[source["part"]] + source["staff"]
        tempos = piece.tempos if len(piece.tempos) else np.array([(0, 96)], piece.tempos.dtype)
        quarters_a_beat = metre.length / pulse.beats / QUARTER
        yield Excerpt(
            notes,
            pulse,
            (tempos["onset"] - origin) * pulse.length // metre.length,
            60 * quarters_a_beat / np.clip(tempos["quarters_per_minute"], 24, 400),
            song=max(piece.staves) > 1,
        )


def cut(stretch: Excerpt, rng: np.random.Generator) -> Excerpt:
    """Some bars of a stretch, with some of its lines."""
    notes, bar = stretch.notes, stretch.pulse.length
    onsets = np.unique(notes["onset"])
    first = int(rng.uniform(-0.15, 1) * max(0, len(onsets) - 0.7 * MOST_ONSETS))
    start = onsets[max(0, first)] // bar * bar
    end = onsets[min(max(0, first) + MOST_ONSETS, len(onsets) - 1)] // bar * bar + bar
    notes = notes[slice(*np.searchsorted(notes["onset"], [start, end]))]
    lines = np.unique(notes["line"])
    draw = rng.random()
    if draw < 0.06:
        kept = lines[:1]
    elif draw < 0.14:
        kept = lines[[0, -1]]
    elif draw < 0.55:
        kept = lines[-2:] if stretch.song else rng.permutation(lines)[: rng.integers(2, 4)]
    else:
        kept = lines
    chosen = notes[np.isin(notes["line"], kept)]
    notes = (chosen if np.count_nonzero(chosen["value"]) >= FEWEST_ONSETS else notes).copy()
    shift = max(0, start - bar)
    notes["onset"] -= shift
    return replace(stretch, notes=notes, tempo_ticks=stretch.tempo_ticks - shift)
