"""Fit the network that weighs the bars of live playing.

    python -m training.live.bars DATA

DATA holds the folders train, train-piano, train-keyboard, train-pop and train-drums.
"""

from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.live.bar_network import COUNTS, METRES, MISFIT
from training import loop
from training.live import music
from training.live.bar_examples import SHARES, UNKNOWN, BarExample, draw
from training.network import Recurrent, Stack

WIDTH = 96
REACHES = (1, 2, 3, 4, 6, 8, 12, 16, 24, 1, 32, 48)  # steps, chosen to match beats and bars
RECURRENT_LAYERS = 2
STEPS, ROWS, ROW_LENGTH = 16000, 14, 192
RATE, REFINING_RATE = 4e-3, 1e-3
POOL, RENEWED = 3000, 4  # the examples that batches are drawn from, and those new at each step
HELD_BACK_BATCHES = 16
METRE_IMPORTANCE = 0.4
DROPPED = 0.15  # of the features, through a whole row: there are few pieces, and it learns them
COUNT_OF = torch.from_numpy(np.repeat(np.arange(len(COUNTS)), COUNTS))  # for each place

Batch = tuple[torch.Tensor, torch.Tensor]


class Network(nn.Module):
    """The twin of `weigh_bars`, short of its softmax."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.body = Stack(features, WIDTH, REACHES)
        self.memory = Recurrent(WIDTH, RECURRENT_LAYERS)
        nn.init.constant_(self.memory.norms[-1].weight, 0.1)
        self.places = nn.Linear(WIDTH, MISFIT + 1)
        self.metres = nn.Linear(WIDTH, len(COUNTS) * len(METRES))

    def forward(self, batch: Batch) -> dict[str, Batch]:
        """For each question, the scores and the answers of the steps where those are known."""
        features, answers = batch
        features = features * functional.dropout(
            torch.ones_like(features[:, :1]), DROPPED, self.training
        )
        known = answers[..., 0] != UNKNOWN
        state = self.body(features)
        state, (place, metre) = (state + self.memory(state))[known], answers[known].T
        fits = (place != MISFIT) & (metre != UNKNOWN)
        metres = self.metres(state[fits]).view(-1, len(COUNTS), len(METRES))
        given = metres[torch.arange(len(metres)), COUNT_OF[place[fits]]]
        return {"place": (self.places(state), place), "metre": (given, metre[fits])}


def batch(pool: list[BarExample], rng: np.random.Generator) -> Batch:
    """Examples follow each other in a row, like the sections of a piece."""
    features, answers = [], []
    for _ in range(ROWS):
        row = [pool[rng.integers(len(pool))]]
        start = 0 if row[0].opening else rng.integers(max(1, len(row[0].answers) - ROW_LENGTH))
        while sum(len(example.answers) for example in row) < start + ROW_LENGTH:
            if not (example := pool[rng.integers(len(pool))]).opening:
                row.append(example)
        features.append(np.vstack([e.features for e in row])[start : start + ROW_LENGTH])
        answers.append(np.vstack([e.answers for e in row])[start : start + ROW_LENGTH])
    return torch.from_numpy(np.stack(features)).float(), torch.from_numpy(np.stack(answers))


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("data", type=Path)
    arguments = parser.parse_args()
    run = loop.start(arguments, [arguments.data / name for name in music.FOLDERS])
    fitted, kept_back = music.load(arguments.data)
    shelf = music.Shelf(fitted, SHARES, run.random)
    unseen = music.Shelf(kept_back, SHARES, np.random.default_rng(0))
    checked = [draw(unseen) for _ in range(ROWS * HELD_BACK_BATCHES)]
    held_back = [batch(checked, unseen.rng) for _ in range(HELD_BACK_BATCHES)]
    pool = [draw(shelf) for _ in range(POOL // 4)]
    model = Network(pool[0].features.shape[1])

    def losses() -> dict[str, torch.Tensor]:
        pool[:] = pool[RENEWED - POOL :] + [draw(shelf) for _ in range(RENEWED)]
        asked = model(batch(pool, run.random))
        return {
            "place": functional.cross_entropy(*asked["place"]),
            "metre": METRE_IMPORTANCE * functional.cross_entropy(*asked["metre"]),
        }

    def check() -> dict[str, float]:
        asked, figures = [model(one) for one in held_back], {}
        for name in asked[0]:
            scores, answers = (torch.cat([one[name][side] for one in asked]) for side in (0, 1))
            figures[f"{name} loss"] = functional.cross_entropy(scores, answers).item()
            figures[f"{name} right"] = (scores.argmax(1) == answers).float().mean().item()
        return figures

    rate = REFINING_RATE if run.refine else RATE
    loop.fit(run, "live_bars", model, losses, check, steps=STEPS, rate=rate, decay=0.1)


if __name__ == "__main__":
    main()
