"""Turn the training scores into single parts: piano parts, reductions for piano, and solo lines.

Songs supply accompaniments. Solo piano music also carries the tune, and often counterpoint, so
songs with their tune in the right hand and quartets set on two staves stand in for it.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.model.signatures import Bar, Metre
from training.corpus import Piece

STACKED = np.array([[0, 0, 0, 0], [0, 1, 0, 0], [0, 2, 1, 0], [0, 2, 3, 1]])  # voices, top down


@dataclass(frozen=True)
class Texture:
    kind: str  # "piano", "song", "quartet" or "solo"
    notes: np.ndarray  # of corpus.NOTE, without graces; voices numbered as in `VoicedNotes`
    bars: tuple[Bar, ...]


def textures(piece: Piece, rng: np.random.Generator) -> list[Texture]:
    notes = piece.notes[piece.notes["value"] > 0]
    found = []
    if 2 in piece.staves:
        piano = notes[notes["part"] == piece.staves.index(2)]
        found.append(("piano", piano))
        if piece.staves == (1, 2):
            found.append(("song", _with_tune(piano, notes[notes["part"] == 0], piece)))
    if piece.staves == (1, 1, 1, 1):
        found.append(("quartet", _reduction(notes, piece, rng)))
    for part, staves in enumerate(piece.staves):
        if staves == 1:
            found.append(("solo", notes[notes["part"] == part]))
    bars = _bars(piece)
    return [Texture(kind, _tidy(rows, piece), bars) for kind, rows in found if len(rows) > 40]


def _bars(piece: Piece) -> tuple[Bar, ...]:
    bars = [Bar(s, length, Metre(upper, lower)) for s, length, upper, lower in piece.bars.tolist()]
    first = bars[0]
    bars[0] = Bar(0, first.length, first.metre, pickup=first.length < first.metre.length)
    return tuple(bars)


def _bar_of(notes: np.ndarray, piece: Piece) -> np.ndarray:
    return np.searchsorted(piece.bars["start"], notes["onset"], "right") - 1


def _bar_means(notes: np.ndarray, piece: Piece, empty: float) -> np.ndarray:
    bar, count = _bar_of(notes, piece), len(piece.bars)
    sizes = np.bincount(bar, minlength=count)
    return np.where(sizes, np.bincount(bar, notes["pitch"], count) / np.maximum(sizes, 1), empty)


def _with_tune(piano: np.ndarray, tune: np.ndarray, piece: Piece) -> np.ndarray:
    """The tune joins the right hand, an octave up if need be, in bars where the hand reaches it."""
    right = piano[piano["staff"] == 0]
    tops = np.zeros(len(piece.bars))
    np.maximum.at(tops, _bar_of(right, piece), right["pitch"])
    tune, bar = tune.copy(), _bar_of(tune, piece)
    if len(tune) and np.mean(tune["pitch"] < tops[bar] - 2) > 0.4:
        tune["pitch"] += 12
    above = _bar_means(tune, piece, 0) - _bar_means(right, piece, 66)
    tune["voice"] = 99
    return np.concatenate([tune[(above[bar] > 3) & (above[bar] < 14)], piano])


def _reduction(notes: np.ndarray, piece: Piece, rng: np.random.Generator) -> np.ndarray:
    """Each inner part goes, bar by bar, to the hand of the nearer outer part."""
    notes = notes.copy()
    means = [_bar_means(notes[notes["part"] == p], piece, (76, 67, 60, 48)[p]) for p in range(4)]
    middle = (means[0] + means[3]) / 4 + 30
    lower = np.array([means[0] < 55, means[1] < middle, means[2] < middle, means[3] < 72])
    bar = _bar_of(notes, piece)
    notes["staff"] = lower[notes["part"], bar]
    notes["voice"] = notes["part"] * 4 + notes["voice"]
    resting = rng.choice([-1, 1, 2], len(piece.bars) // 16 + 1)[bar // 16]
    return notes[notes["part"] != resting]


def _tidy(notes: np.ndarray, piece: Piece) -> np.ndarray:
    """Sort, drop doubled notes, and number each bar's voices from the top."""
    keys = np.column_stack([notes["onset"], notes["pitch"], -notes["value"]])
    notes = notes[np.unique(keys, axis=0, return_index=True)[1]]
    merged = len(np.unique(notes["part"])) > 1
    cells = _bar_of(notes, piece) * 2 + notes["staff"]
    order = np.argsort(cells, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
        notes["voice"][rows] = _renumber(notes[rows], merged)
    return notes


def _renumber(notes: np.ndarray, merged: bool) -> np.ndarray:
    """Voices that never sound together are one; so are merged parts in the same rhythm."""
    voices = [np.flatnonzero(notes["voice"] == number) for number in set(notes["voice"].tolist())]
    numbers = np.zeros(len(notes), int)
    if len(voices) == 1:
        return numbers
    lines: list[tuple[set[tuple[int, int]], list[int]]] = []
    for rows in sorted(voices, key=lambda rows: -notes["pitch"][rows].mean()):
        spans = {(o, o + v) for o, v in notes[rows][["onset", "value"]].tolist()}
        for others, members in lines:
            clashes = [(a, b) for a in spans for b in others if a[0] < b[1] and b[0] < a[1]]
            if not clashes or (merged and all(a == b for a, b in clashes)):
                others |= spans
                members += rows.tolist()
                break
        else:
            lines.append((spans, rows.tolist()))
    for rank, (_, members) in enumerate(lines):
        numbers[members] = STACKED[min(len(lines), 4) - 1, min(rank, 3)]
    return numbers
