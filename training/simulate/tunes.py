"""Make up plain tunes on primary triads, since the scores have too few to stay unfamiliar.

A tune is built of phrases, whose bars repeat each other and which close on a long note. Every
weight here is a judgement.
"""

from typing import NamedTuple

import numpy as np

from midi2score.model.signatures import QUARTER, Metre
from training.simulate.harmony import new_notes

EIGHTH = QUARTER // 2


class Kind(NamedTuple):
    share: float
    metre: Metre
    beats_a_minute: tuple[int, int]
    rhythms: str  # of a bar, in eighths, the commonest first; a minus makes a rest


KINDS = (
    Kind(
        0.4,
        Metre(4, 4),
        (76, 200),
        "2222 224 422 44 62 8 3122 242 22112 11222 2231 -2222 22-22 431 21122 4-22 3131 2211-2 "
        "121-22 -422 12122",
    ),
    Kind(
        0.12,
        Metre(4, 4),
        (72, 132),
        "112112 11114 11111111 211211 3122 2222 21122 224 -11111111 1214 44 3311 6-2",
    ),
    Kind(0.29, Metre(3, 4), (80, 200), "222 42 6 312 24 2112 411 1122 -222 2211 111111 4-2"),
    Kind(0.12, Metre(6, 8), (60, 126), "111111 2121 21111 11121 321 1113 213 33 123 3111"),
    Kind(0.07, Metre(2, 4), (64, 130), "1111 112 211 22 31 121 -1111"),
)
MAJOR, MINOR = np.array([0, 2, 4, 5, 7, 9, 11]), np.array([0, 2, 3, 5, 7, 8, 11])
DEGREES = {0: 0.36, 4: 0.26, 3: 0.2, 5: 0.08, 1: 0.07, 2: 0.03}  # of the chords' roots
SYNCOPATED_SHARE = 0.2  # of the phrases have a tie over every other barline


def made_up(rng: np.random.Generator) -> tuple[np.ndarray, Metre, float]:
    """A tune on line 0 and its triads on line 1, the metre, and the seconds that a beat lasts."""
    kind = KINDS[rng.choice(len(KINDS), p=[kind.share for kind in KINDS])]
    bar = kind.metre.length // EIGHTH
    size = 8 if kind.metre.upper in (2, 3) and rng.random() < 0.4 else 4
    rhythms = kind.rhythms.split()
    weights = rng.dirichlet(3 / (1 + np.arange(len(rhythms))) ** 1.2)
    upbeat = _upbeat(kind.metre, rng)
    phrases = [_phrase(rhythms, weights, size, bar, upbeat, rng) for _ in range(2)]
    scale, layers = MAJOR if rng.random() < 0.8 else MINOR, []
    form = rng.choice(["0101", "0010", "001", "0001", "0011", "010", "00100010", "0000"])
    for count, letter in enumerate(form):
        onset, value, roots, steps = phrases[int(letter)]
        if count and rng.random() < 0.6:  # the same rhythm on other notes
            roots, steps = _line(onset, size, bar, rng)
        start = bar * (1 + size * count)
        layers.append(
            new_notes(_pitch(steps, scale) + 60, EIGHTH * (start + onset), EIGHTH * value, 0)
        )
        starts = EIGHTH * (start + bar * np.arange(size))
        layers += [
            new_notes(_pitch(roots + n, scale) + 36, starts, EIGHTH * bar, 1) for n in (0, 2, 4)
        ]
    notes = np.concatenate(layers)
    notes["pitch"] += (
        (rng.random(len(notes)) < 0.15 * rng.random() ** 2)
        * (notes["line"] == 0)
        * rng.choice([-1, 1])
    )
    seconds = 60 / np.exp(rng.uniform(*np.log(kind.beats_a_minute)))
    return notes[np.lexsort((notes["pitch"], notes["onset"]))], kind.metre, seconds


def _upbeat(metre: Metre, rng: np.random.Generator) -> list[int]:
    """Its values, in eighths."""
    choices = (
        [[1], [1, 1]]
        if metre.compound or metre.upper == 2
        else [[2], [2], [1, 1], [2, 2], [2] * (metre.upper - 1)]
    )
    return choices[rng.integers(len(choices))] if rng.random() < 0.35 else []


def _phrase(
    rhythms: list[str],
    weights: np.ndarray,
    size: int,
    bar: int,
    upbeat: list[int],
    rng: np.random.Generator,
) -> tuple[np.ndarray, ...]:
    """Onsets and values in eighths, each bar's root, and each note's step of the scale."""
    motif = list(rng.choice(rhythms, rng.choice([1, 2, 2, 2, 4]), p=weights))
    closing = 2 if rng.random() < (0.3 if size == 4 else 0.8) else 1
    values = list(upbeat)
    ties = (0.06, 0.85) if rng.random() < SYNCOPATED_SHARE else (0.06, 0.06)
    for row in range(size - closing):
        word = motif[row % len(motif)] if rng.random() < 0.8 else rng.choice(rhythms, p=weights)
        own = [
            int(digit) * (-1 if word[at - 1] == "-" else 1)
            for at, digit in enumerate(word)
            if digit != "-"
        ]
        if row and min(values[-1], own[0]) > 0 and rng.random() < ties[row % 2]:
            values[-1] += own.pop(0)
        values += own
    room = closing * bar - sum(upbeat)
    rest = min(rng.choice([0, 0, 1, 2]) * (bar // 3 if bar > 4 else 1), room - 1)
    signed = np.array([*values, room - rest])
    onset = (np.cumsum(np.abs(signed)) - np.abs(signed) - sum(upbeat))[signed > 0]
    return onset, signed[signed > 0], *_line(onset, size, bar, rng)


def _line(
    onset: np.ndarray, size: int, bar: int, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Roots, and a walk that mostly keeps to their triads on the strong beats."""
    roots = rng.choice(list(DEGREES), size, p=list(DEGREES.values())).repeat(rng.integers(1, 3))[
        :size
    ]
    roots[onset[-1] // bar :] = rng.choice([0, 4])
    steps, step, leaping = [], int(rng.integers(7)), rng.uniform(0.1, 0.6)
    for at in onset.tolist():
        near = step + np.arange(-5, 6)
        weights = np.where(np.abs(near - step) == 1, 1, leaping / (1 + np.abs(near - step) / 2))
        in_chord = np.isin((near - roots[max(at, 0) // bar]) % 7, (0, 2, 4))
        weights *= np.where(in_chord, 1, 0.12 if at % (bar // 2 if bar == 8 else bar) == 0 else 0.6)
        weights *= np.exp(-(((near - 4) / 5) ** 2))
        steps.append(step := int(rng.choice(near, p=weights / weights.sum())))
    return roots, np.array(steps)


def _pitch(steps: np.ndarray, scale: np.ndarray) -> np.ndarray:
    return scale[steps % 7] + 12 * (steps // 7)
