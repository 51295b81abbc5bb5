"""Fit the network that guesses the hands of live playing before its rhythm is known.

    python -m training.division.hands DATA

DATA holds the folders train-hands, train-piano and train-keyboard.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.live.division.hands import describe
from midi2score.rhythm.live.events import TOGETHER_SECONDS
from training import corpus, loop, performances
from training.network import Stack

FOLDERS = ("train-hands", "train-piano", "train-keyboard")
WIDTH, REACHES = 40, (1, 2, 4, 8, 1)
STEPS, WINDOWS, WINDOW = 1200, 24, 128
NOTES_A_PIECE = 1024  # of a score; a performance is taken whole
MOST_SEMITONES = 5  # by which a piece is transposed


class Example(NamedTuple):
    features: torch.Tensor
    left: torch.Tensor


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.body = Stack(features, WIDTH, REACHES)
        self.answer = nn.Linear(WIDTH, 1)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return self.answer(self.body(inputs))[..., 0]


def _example(pitch: np.ndarray, seconds: np.ndarray, held: np.ndarray, left: np.ndarray) -> Example:
    chord = np.cumsum(np.diff(seconds, prepend=seconds[0]) > TOGETHER_SECONDS)
    order = np.lexsort((pitch, chord))
    together = (np.bincount(chord, seconds) / np.bincount(chord))[chord]
    features = describe(pitch[order].astype(int), together, held[order])
    return Example(torch.from_numpy(features), torch.from_numpy(left[order] > 0).float())


def _from_performance(piece: performances.PianoPerformance) -> Example:
    notes = piece.notes
    held = notes["release_seconds"] - notes["onset_seconds"]
    return _example(notes["pitch"], notes["onset_seconds"], held, notes["hand"])


def _from_score(notes: np.ndarray, rng: np.random.Generator) -> Example:
    """Some notes of a score at a random tempo and pitch, with the hands a little apart."""
    notes = notes[rng.integers(max(1, len(notes) - NOTES_A_PIECE)) :][:NOTES_A_PIECE]
    onsets, row = np.unique(notes["onset"], return_inverse=True)
    pace = rng.uniform(0.1, 0.3) / np.median(np.diff(onsets))
    error = rng.normal(0, rng.uniform(0, 0.02), (len(onsets), 2))[row, notes["staff"]]
    seconds = notes["onset"] * pace + error
    held = notes["value"] * pace * rng.uniform(rng.uniform(0.3, 1), 1.05, len(notes))
    pitch = notes["pitch"] + rng.integers(-MOST_SEMITONES, MOST_SEMITONES + 1)
    order = np.argsort(seconds)
    return _example(pitch[order], seconds[order], held[order], notes["staff"][order])


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    recordings, *editions = folders = [arguments.data / name for name in FOLDERS]
    run = loop.start(arguments, folders)
    rng, fitted, held_back = run.random, [], {"played": [], "scores": []}
    for performance in performances.load_hands(recordings):
        example = _from_performance(performance)
        (held_back["played"] if performance.held_back else fitted).append(example)
    for piece in (piece for folder in editions for piece in corpus.load(folder)):
        notes = piece.notes[piece.notes["value"] > 0]
        if piece.staves == (2,) and len(notes) > WINDOW:
            (held_back["scores"] if piece.held_back else fitted).append(_from_score(notes, rng))
    sizes = np.array([max(0, len(example.left) - WINDOW) for example in fitted])
    model = Network(fitted[0].features.shape[1])

    def losses() -> dict[str, torch.Tensor]:
        chosen = rng.choice(len(fitted), WINDOWS, p=sizes / sizes.sum())
        windows = [
            [column[start : start + WINDOW] for column in fitted[row]]
            for row, start in zip(chosen, rng.integers(sizes[chosen]), strict=True)
        ]
        features, left = map(torch.stack, zip(*windows, strict=True))
        return {"hand": functional.binary_cross_entropy_with_logits(model(features), left)}

    def check() -> dict[str, float]:
        return {
            kind: torch.cat([(model(x[None])[0] > 0) == left for x, left in pieces]).float().mean()
            for kind, pieces in held_back.items()
        }

    loop.fit(run, "live_hands", model, losses, check, steps=STEPS, rate=8e-3)


if __name__ == "__main__":
    main()
