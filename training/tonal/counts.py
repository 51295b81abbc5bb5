"""Count how editors use signatures and names."""

import itertools

import numpy as np

from midi2score.keys import guessing, line
from midi2score.keys.spans import cut_spans
from training import loop
from training.tonal.music import Movement

PSEUDOCOUNT = 0.5
FAR_SIDE_SHARE = 0.4  # about how often, against the near side, where both are as usual


def count_signatures(scores: list[Movement], songs: list[Movement]) -> dict[str, np.ndarray]:
    """The costs of opening in each mode and signature, and of each change in scores and in pop.

    The pop songs' labels do not tell enharmonic signatures apart, so only their changes count.
    """
    opening, drifts = np.full((2, 15), PSEUDOCOUNT), []
    for movement in scores:
        notes = movement.notes
        opens = cut_spans(notes["onset"]).span < guessing.OPENING_SPANS
        minor = line.KEY_MINOR[notes["key"][opens]].mean() > 0.5
        signature = notes["signature"][0]
        opening[int(minor), signature + 7] += 1
        drift = guessing.FIFTHS_AWAY[(line.KEY_FIFTHS[notes["key"]] - signature) % 12].mean()
        drifts.append((minor, signature, drift))
    used = np.bincount(np.concatenate([*map(_sections, scores)]) + 7, minlength=15) + PSEUDOCOUNT
    return {
        "opening_cost": -np.log(opening / opening.sum(1, keepdims=True)),
        "drift": _drift_odds(*np.array(drifts).T),
        "change_cost": np.stack([_change_costs(scores, used), _change_costs(songs, used)]),
    }


def _drift_odds(minor: np.ndarray, signature: np.ndarray, drift: np.ndarray) -> np.ndarray:
    """By mode: the usual drift, and the log odds of six sharps over six flats for each fifth more.

    Few pieces have six, so these come from a straight line through all the signatures.
    """
    table = []
    for rows in (minor == 0, minor == 1):
        slope, usual = np.polyfit(signature[rows], drift[rows], 1)
        table.append((usual, 12 * slope / np.var(drift[rows] - slope * signature[rows])))
    return np.array(table)


def _sections(movement: Movement) -> np.ndarray:
    """The signatures, in order."""
    by_bar = movement.notes["signature"][np.unique(movement.notes["bar"], return_index=True)[1]]
    return np.array([signature for signature, _ in itertools.groupby(by_bar)])


def _change_costs(movements: list[Movement], used: np.ndarray) -> np.ndarray:
    """A change is counted by its sound: editors go from 4 sharps to 5 flats, not 7 sharps."""
    intervals = np.full(12, PSEUDOCOUNT)
    for movement in movements:
        np.add.at(intervals, np.diff(_sections(movement)) % 12, 1)
    steps = line.SIGNATURES - line.SIGNATURES[:, None]
    changes = intervals[steps % 12] * used * np.where(np.abs(steps) > 6, FAR_SIDE_SHARE, 1)
    return np.where(steps, np.log((changes * (steps != 0)).sum(1, keepdims=True) / changes), 0)


def count_names(movements: list[Movement]) -> dict[str, np.ndarray]:
    """The probability of each name in each local key, among the names of its pitch class.

    The counts of a key are eked out with those of the same degree in the other keys of its mode.
    """
    notes = np.concatenate([movement.notes for movement in movements])
    counts = np.zeros((48, 36))
    np.add.at(counts, (notes["key"], notes["fifths"] - line.FLATTEST), 1)
    degree = np.arange(36) + line.FLATTEST - line.KEY_TONIC[:, None]
    entry = 2 * (degree - degree.min()) + line.KEY_MINOR[:, None]
    pooled = np.bincount(entry.ravel(), counts.ravel())[entry] + PSEUDOCOUNT
    pooled[:, -1] = 0
    probabilities = counts + 200 * _among_enharmonics(pooled)
    return {"name_chances": _among_enharmonics(probabilities)}


def _among_enharmonics(counts: np.ndarray) -> np.ndarray:
    return counts / np.tile(counts.reshape(-1, 3, 12).sum(1), 3)


def train(run: loop.Run, training: list[Movement], validation: list[Movement]) -> None:
    scores = [movement for movement in training if movement.kind != "pop"]
    songs = [movement for movement in training if movement.kind == "pop"]
    counted = count_signatures(scores, songs) | count_names(scores)
    run.save("key_counts", {name: table.astype(np.float32) for name, table in counted.items()})
