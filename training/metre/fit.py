"""Fit the network that weighs each eighth's place in the bar.

python -m training.metre.fit DATA/train{,-piano,-keyboard,-pop,-drums}
"""

from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.metre.evidence import METRE_OF
from midi2score.rhythm.metre.features import describe
from training import loop
from training.metre import excerpts
from training.metre.excerpts import UNKNOWN, Barred, Excerpts
from training.network import Stack

WIDTH = 64
REACHES = (1, 2, 3, 4, 6, 8, 12, 24, 1, 16, 24)  # eighths, chosen to match beats and bars
SHAPES = ((8, 256), (8, 256), (16, 128), (5, 384))  # of a batch: excerpts, and eighths in each
STEPS = 7000
CHECKED_EIGHTHS = 192


class Network(nn.Module):
    """The twin of `midi2score.rhythm.metre.evidence.weigh_places`, short of its softmax."""

    def __init__(self, features: int) -> None:
        super().__init__()
        self.body = Stack(features, WIDTH, REACHES)
        self.places = nn.Linear(WIDTH, len(METRE_OF))

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        return self.places(self.body(inputs))


def batch(drawn: list[Barred]) -> tuple[torch.Tensor, torch.Tensor]:
    """Features and places. Short excerpts are followed by blank rows, of unknown place."""
    tables = [
        describe(music.notes, music.pedal, np.full(len(music.places), music.eighth_seconds))
        for music in drawn
    ]
    places = [torch.from_numpy(music.places) for music in drawn]
    return (
        nn.utils.rnn.pad_sequence([torch.from_numpy(t) for t in tables], batch_first=True),
        nn.utils.rnn.pad_sequence(places, batch_first=True, padding_value=UNKNOWN),
    )


def loss(scores: torch.Tensor, places: torch.Tensor) -> torch.Tensor:
    return functional.cross_entropy(scores.flatten(0, 1), places.flatten(), ignore_index=UNKNOWN)


def main() -> None:
    parser = loop.parser(__doc__)
    parser.add_argument("folders", type=Path, nargs="+")
    arguments = parser.parse_args()
    run = loop.start(arguments, arguments.folders)
    music = excerpts.load(arguments.folders)
    source = Excerpts([m for m in music if not m.held_back], run.random)
    openings = [excerpts.cut(m, 0, CHECKED_EIGHTHS) for m in music if m.held_back]
    inputs, answers = batch([m for m in openings if len(m.notes) and m.kind != "drums"])
    model = Network(inputs.shape[-1])

    def losses() -> dict[str, torch.Tensor]:
        count, eighths = SHAPES[run.random.integers(len(SHAPES))]
        features, places = batch([source.draw(eighths) for _ in range(count)])
        return {"place": loss(model(features), places)}

    def check() -> dict[str, float]:
        scores = model(inputs)
        right = (scores.argmax(-1) == answers)[answers >= 0]
        return {"loss": loss(scores, answers).item(), "right": right.float().mean().item()}

    loop.fit(run, "metre", model, losses, check, steps=STEPS)


if __name__ == "__main__":
    main()
