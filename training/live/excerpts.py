"""Cut the training music into excerpts in one metre, on the plain scale, for two hands."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from midi2score.rhythm.live.positions import PULSES, Pulse
from training.chord_bars import eighths_in_bar
from training.corpus import Piece
from training.pop import Arrangement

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
        ("velocity", "i8"),  # where it was really played, and else 0
        ("late", "f8"),  # seconds, likewise
    ]
)
FEWEST_ONSETS = 40
MOST_ONSETS = 420
SIXTEENTH = QUARTER // 4
LEAST_ON_GRID = 0.97  # of an arrangement's notes
LOWEST_RIGHT_HAND = 55


@dataclass(frozen=True)
class Excerpt:
    notes: np.ndarray  # of NOTE, by onset
    metre: Metre  # as written
    tempo_ticks: np.ndarray  # from each of these onwards...
    periods: np.ndarray  # ...a beat lasts so many seconds
    song: bool  # whether the last two lines are a piano's
    popular: bool = False  # played to a steady beat
    swung: bool = False
    opening: bool = False  # whether a movement begins with it

    @property
    def pulse(self) -> Pulse:
        return Pulse.of(self.metre)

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
        odd = not pulse.compound and pulse.beats in (5, 7)
        if not (odd or pulse in PULSES) or len(np.unique(source["onset"])) < FEWEST_ONSETS:
            continue
        notes = np.zeros(len(source), NOTE)
        for field in ("pitch", "signs", "slurred", "fermata"):
            notes[field] = source[field]
        notes["onset"] = (source["onset"] - origin) * pulse.length // metre.length
        notes["value"] = source["value"] * pulse.length // metre.length
        notes["line"] = np.cumsum((0, *piece.staves))[source["part"]] + source["staff"]
        tempos = piece.tempos if len(piece.tempos) else _likely_tempo(piece, source)
        quarters_a_beat = metre.length / pulse.beats / QUARTER
        yield Excerpt(
            notes,
            metre,
            (tempos["onset"] - origin) * pulse.length // metre.length,
            60 * quarters_a_beat / np.clip(tempos["quarters_per_minute"], 24, 400),
            song=max(piece.staves) > 1,
            opening=any(0 <= rows[0] - first <= 1 for first in (0, *piece.openings)),
        )


def _likely_tempo(piece: Piece, notes: np.ndarray) -> np.ndarray:
    """Music in short values is played with shorter gaps, but not in proportion."""
    gap = np.median(np.diff(np.unique(notes["onset"]))) / QUARTER
    return np.array([(0, 60 * gap / (0.25 * (2 * gap) ** 0.55))], piece.tempos.dtype)


def pop_stretches(piece: Arrangement) -> Iterator[Excerpt]:
    """Of an arrangement in even sixteenths and 4/4, the runs whose chords show the barlines."""
    source = piece.notes[piece.notes["onset"] >= 0]
    onset = np.rint(source["onset"] / SIXTEENTH).astype(int) * SIXTEENTH
    on_grid = np.mean(np.abs(onset - source["onset"]) < SIXTEENTH / 4)
    if on_grid < LEAST_ON_GRID or piece.bars[["upper", "lower"]][0].tolist() != (4, 4):
        return
    eighth = onset // (2 * SIXTEENTH)
    changes = np.rint(piece.chords["onset"] / (2 * SIXTEENTH)).astype(int)
    if (in_bar := eighths_in_bar(changes, 8, eighth.max() + 1)) is None:
        return
    notes = np.zeros(len(source), NOTE)
    shift = (in_bar[eighth] - eighth) % 8
    notes["pitch"], notes["onset"] = source["pitch"], onset + 2 * SIXTEENTH * shift
    notes["value"] = np.maximum(np.ceil(source["held"] / SIXTEENTH - 0.2), 1) * SIXTEENTH
    notes["velocity"] = source["velocity"]
    notes["line"] = source["role"] + (source["role"] == 2) * (source["pitch"] < LOWEST_RIGHT_HAND)
    period = np.ptp(source["onset_seconds"]) / np.ptp(onset) * QUARTER
    for run in np.split(notes, np.flatnonzero(np.diff(shift)) + 1):
        if len(np.unique(run["onset"])) >= 2 * FEWEST_ONSETS:
            run = run[np.argsort(run["onset"], kind="stable")]
            opening = run["onset"][0] == notes["onset"].min()
            tempo = np.zeros(1), np.array([period])
            yield Excerpt(run, Metre(4, 4), *tempo, song=True, popular=True, opening=opening)


def cut(stretch: Excerpt, rng: np.random.Generator, opening_share: float = 0.15) -> Excerpt:
    """Some bars of a stretch, with some of its lines. A share of such cuts hold its first bars."""
    notes, bar = stretch.notes, stretch.pulse.length
    onsets = np.unique(notes["onset"])
    opening = rng.random() < opening_share
    first = 0 if opening else int(rng.random() * max(0, len(onsets) - 0.7 * MOST_ONSETS))
    start = onsets[first] // bar * bar
    end = onsets[min(first + MOST_ONSETS, len(onsets) - 1)] // bar * bar + bar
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
    opening &= stretch.opening
    return replace(stretch, notes=notes, tempo_ticks=stretch.tempo_ticks - shift, opening=opening)
