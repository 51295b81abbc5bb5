"""Fit the network that finds the rhythm of live playing.

    python -m training.live.fit DATA

DATA holds the folders train, train-piano, train-keyboard, train-pop and train-drums.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.live.hints import HINTS
from midi2score.rhythm.live.positions import HEADS
from training import loop
from training.live import music
from training.live.examples import SHARES, draw
from training.network import Recurrent, Stack

WIDTH = 192
REACHES = (1, 2, 3)
RECURRENT_LAYERS = 3
STEPS, BATCH_EVENTS = 7000, 6144
RATE, REFINING_RATE = 4e-3, 2e-3
HELD_BACK_BATCHES = 6
LENGTHS = {256: 0.72, 96: 0.2, 24: 0.08}  # events in a window, and the share of such batches
POOL = 1500  # performances that batches are drawn from
RENEWED = 4  # of them, at each step
IMPORTANCE = {"gap": 1.5, "phase": 1.0, "beat": 0.7, "period": 0.35, "role": 1.0}

Batch = tuple[torch.Tensor, torch.Tensor]


class Network(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.front = Stack(features, WIDTH, REACHES)
        self.memory = Recurrent(WIDTH, RECURRENT_LAYERS)
        self.hidden = nn.Linear(WIDTH, WIDTH)
        self.answers = nn.Linear(WIDTH, sum(HEADS.values()))

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.memory(self.front(inputs))
        return self.answers(state + self.hidden(state).relu())


class Batches:
    def __init__(self, shelf: music.Shelf) -> None:
        self.shelf, self.rng = shelf, shelf.rng
        self.pool = [draw(shelf) for _ in range(POOL // 3)]

    def draw(self) -> Batch:
        self.pool = self.pool[RENEWED - POOL :] + [draw(self.shelf) for _ in range(RENEWED)]
        length = self.rng.choice(list(LENGTHS), p=list(LENGTHS.values()))
        enough = [example for example in self.pool if len(example.seconds) >= length]
        inputs, answers = [], []
        for row in self.rng.integers(len(enough), size=min(96, BATCH_EVENTS // length)):
            example = enough[row]
            last = len(example.seconds) - length
            start = int(np.clip(self.rng.uniform(-0.3, 1.2), 0, 1) * last)
            inputs.append(example.hinted(self.rng, slice(start, start + length)))
            answers.append(example.answers[start : start + length])
        return torch.from_numpy(np.stack(inputs)), torch.from_numpy(np.stack(answers)).long()


def scores_and_answers(model: Network, batch: Batch) -> Iterator[tuple[str, Batch]]:
    inputs, answers = batch
    scores = model(inputs).flatten(0, 1).float().split(list(HEADS.values()), dim=1)
    return zip(HEADS, zip(scores, answers.flatten(0, 1).T, strict=True), strict=True)


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, [arguments.data / name for name in music.FOLDERS])
    fitted, kept_back = music.load(arguments.data)
    batches = Batches(music.Shelf(fitted, SHARES, run.random))
    unseen = Batches(music.Shelf(kept_back, SHARES, np.random.default_rng(0)))
    held_back = [unseen.draw() for _ in range(HELD_BACK_BATCHES)]
    model = Network(batches.pool[0].features.shape[1] + HINTS)

    def losses() -> dict[str, torch.Tensor]:
        return {
            head: IMPORTANCE[head] * functional.cross_entropy(*pair)
            for head, pair in scores_and_answers(model, batches.draw())
        }

    def check() -> dict[str, float]:
        right = dict.fromkeys(HEADS, 0.0)
        for batch in held_back:
            for head, (scores, answers) in scores_and_answers(model, batch):
                right[head] += (scores.argmax(1) == answers)[answers >= 0].float().mean() / len(
                    held_back
                )
        return right

    rate = REFINING_RATE if run.refine else RATE
    loop.fit(run, "live_rhythm", model, losses, check, steps=STEPS, rate=rate)


if __name__ == "__main__":
    main()
