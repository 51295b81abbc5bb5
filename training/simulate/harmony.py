"""Read the harmony of an excerpt, and write new notes on it."""

import numpy as np

from training.simulate.excerpts import NOTE

ADDED_LINE = 9
INVERTED_SHARE = 0.7
TRIADS = np.array([(root, root + third, root + 7) for third in (4, 3) for root in range(12)]) % 12


def new_notes(pitch, onset, value, line=ADDED_LINE, drum=False) -> np.ndarray:
    notes = np.zeros(len(onset), NOTE)
    notes["pitch"], notes["onset"], notes["value"] = np.clip(pitch, 24, 104), onset, value
    notes["line"], notes["drum"], notes["slurred"] = line, drum, True
    return notes


def _sounding(notes: np.ndarray, span: int) -> np.ndarray:
    """For each span of ticks, how long each pitch class sounds. The whole excerpt breaks ties."""
    edges = span * np.arange(notes["onset"].max() // span + 2)[:, None]
    sounded = np.clip(edges - notes["onset"], 0, notes["value"])
    weights = np.diff(sounded, axis=0) @ np.eye(12)[notes["pitch"] % 12]
    return weights + 1e-3 * weights.mean(axis=0)


def pitch_classes(notes: np.ndarray, span: int, count: int) -> np.ndarray:
    """For each span of ticks, the `count` pitch classes that sound the longest, rising."""
    return np.sort(np.argsort(-_sounding(notes, span), axis=1)[:, :count], axis=1)


def triads(notes: np.ndarray, span: int) -> np.ndarray:
    """For each span of ticks, the root, third and fifth of the triad that sounds the longest."""
    return TRIADS[_sounding(notes, span)[:, TRIADS].sum(axis=2).argmax(axis=1)]


def climb(classes: np.ndarray, start: np.ndarray | int, steps: np.ndarray) -> np.ndarray:
    """Pitches so many rungs above a starting pitch, each on its own ladder of pitch classes."""
    start = np.broadcast_to(start, steps.shape)
    rungs = classes.shape[1]
    rung = start // 12 * rungs + (classes < start[:, None] % 12).sum(axis=1) + steps
    return classes[np.arange(len(steps)), rung % rungs] + 12 * (rung // rungs)


def disguised(notes: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Other pitches with the same harmonic rhythm: on other degrees of the excerpt's scale.

    Each line may also be turned upside down, which keeps triads triads.
    """
    scale = np.sort(np.argsort(-np.bincount(notes["pitch"] % 12, minlength=12))[:7])
    ladder = (scale + 12 * np.arange(-3, 14)[:, None]).ravel()
    rung = ladder.searchsorted(notes["pitch"], "right") - 1
    raised = notes["pitch"] - ladder[rung]
    if rng.random() < INVERTED_SHARE:
        for line in np.unique(notes["line"]):
            own = notes["line"] == line
            rung[own] = 7 * round(2 * rung[own].mean() / 7) - rung[own]
    return (ladder[(rung + rng.integers(-3, 4)).clip(0, len(ladder) - 1)] + raised).clip(24, 104)
