"""Turn the training scores into single parts: piano parts, reductions for piano, and solo lines.

Quartets set on two staves add counterpoint, of which the piano scores have little.
"""

from dataclasses import dataclass

import numpy as np

from midi2score.model.signatures import Bar, Metre
from training.corpus import Piece

STACKED = np.array([[0, 0, 0, 0], [0, 1, 0, 0], [0, 2, 1, 0], [0, 2, 3, 1]])  # voices, top down
# The kinds whose encoding tells where a voice is printed on the other staff.
SHOW_CROSSING = ("keyboard", "song")
NOTE = np.dtype(
    [
        ("pitch", "i8"),
        ("onset", "i8"),
        ("value", "i8"),
        ("hand", "i8"),  # the staff to which the note's voice belongs
        ("staff", "i8"),  # the staff on which it is printed
        ("voice", "i8"),  # within the hand, numbered as in `VoicedNotes`
        ("signs", "i2"),
        ("slurred", "?"),
    ]
)


@dataclass(frozen=True)
class Texture:
    kind: str  # "piano", "keyboard", "song", "quartet" or "solo"
    notes: np.ndarray  # of NOTE, without graces, by onset and pitch; the longer of a unison first
    bars: tuple[Bar, ...]


def textures(piece: Piece, kind: str, rng: np.random.Generator) -> list[Texture]:
    """`kind` is that of the piece's piano part, if it has one."""
    notes = piece.notes[(piece.notes["value"] > 0) & ~piece.in_overfull_bar]
    found = []
    if 2 in piece.staves:
        piano = notes[notes["part"] == piece.staves.index(2)]
        found.append((kind, piano, _hands(piano) if kind in SHOW_CROSSING else piano["staff"]))
    if piece.staves == (1, 1, 1, 1):
        reduced = _reduction(notes, piece, rng)
        found.append(("quartet", reduced, reduced["staff"]))
    for part, staves in enumerate(piece.staves):
        if staves == 1:
            solo = notes[notes["part"] == part]
            found.append(("solo", solo, solo["staff"]))
    bars = _bars(piece)
    return [Texture(k, _tidy(rows, hand, piece), bars) for k, rows, hand in found if len(rows) > 40]


def _hands(notes: np.ndarray) -> np.ndarray:
    """Voices 1 to 4 belong to the upper staff, and the next four to the lower."""
    return (notes["voice"] > 4).astype(int)


def _bars(piece: Piece) -> tuple[Bar, ...]:
    shapes = piece.bars[["start", "length", "upper", "lower"]].tolist()
    bars = [Bar(start, length, Metre(upper, lower)) for start, length, upper, lower in shapes]
    for index, bar in enumerate(bars):
        before = bars[index - 1].length if index else bar.metre.length - bar.length
        if 0 < before == bar.metre.length - bar.length:
            bars[index] = Bar(bar.start, bar.length, bar.metre, pickup=True)
    return tuple(bars)


def _bar_of(notes: np.ndarray, piece: Piece) -> np.ndarray:
    return np.searchsorted(piece.bars["start"], notes["onset"], "right") - 1


def _bar_means(notes: np.ndarray, piece: Piece, empty: float) -> np.ndarray:
    bar, count = _bar_of(notes, piece), len(piece.bars)
    sizes = np.bincount(bar, minlength=count)
    return np.where(sizes, np.bincount(bar, notes["pitch"], count) / np.maximum(sizes, 1), empty)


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


def _tidy(source: np.ndarray, hand: np.ndarray, piece: Piece) -> np.ndarray:
    """Sort, drop doubled notes, and number each bar's voices from the top."""
    notes = np.zeros(len(source), NOTE)
    for name in set(NOTE.names) - {"hand"}:
        notes[name] = source[name]
    notes["hand"] = hand
    notes = notes[(notes["pitch"] > 12) & (notes["pitch"] < 112) & (notes["staff"] < 2)]
    keys = np.column_stack([notes["onset"], notes["pitch"], -notes["value"]])
    notes = notes[np.unique(keys, axis=0, return_index=True)[1]]
    merged = len(np.unique(source["part"])) > 1
    cells = _bar_of(notes, piece) * 2 + notes["hand"]
    order = np.argsort(cells, kind="stable")
    ends, numbers, sounding = notes["onset"] + notes["value"], notes["voice"].copy(), order[:0]
    for rows in np.split(order, np.flatnonzero(np.diff(cells[order])) + 1):
        if len(rows):
            # A note that is tied over keeps a voice busy, although it is not struck in this bar.
            sounding = sounding[ends[sounding] > piece.bars["start"][cells[rows[0]] // 2]]
            own = np.append(rows, sounding[notes["hand"][sounding] == notes["hand"][rows[0]]])
            numbers[rows] = _renumber(notes[own], merged)[: len(rows)]
            sounding = np.append(sounding, rows)
    notes["voice"] = numbers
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
