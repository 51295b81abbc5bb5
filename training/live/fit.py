"""Fit the network that listens to live playing.

python -m training.live.fit ../shared/data/train
"""

import argparse
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.rhythm.live.hints import HINTS
from midi2score.rhythm.live.lattice import HEADS
from midi2score.rhythm.live.listener import WEIGHTS
from training import corpus
from training.live.examples import Simulator
from training.network import Stack, fit

WIDTH = 192
REACHES = (1, 2, 3)
MEMORIES = 3
BATCH_EVENTS = 6144
LENGTHS = {256: 0.72, 96: 0.2, 24: 0.08}  # events in a window, and the share of such batches
POOL = 1500  # performances that batches are drawn from
RENEWED = 4  # of them, at each step
IMPORTANCE = {"gap": 1.5, "phase": 1.0, "beat": 0.9, "period": 0.3, "role": 1.0}


class Memory(nn.Module):
    """Residual layers of long short-term memory that read both ways."""

    def __init__(self) -> None:
        super().__init__()
        self.norms = nn.ModuleList(nn.LayerNorm(WIDTH) for _ in range(MEMORIES + 1))
        self.layers = nn.ModuleList(
            nn.LSTM(WIDTH, WIDTH // 2, bias=False, batch_first=True, bidirectional=True)
            for _ in range(MEMORIES)
        )

    def forward(self, state: torch.Tensor) -> torch.Tensor:
        for norm, layer in zip(self.norms, self.layers, strict=False):
            state = state + layer(norm(state).to(state.dtype))[0]
        return self.norms[-1](state)


class Listener(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.front = Stack(features, WIDTH, REACHES)
        self.memory = Memory()
        self.hidden = nn.Linear(WIDTH, WIDTH)
        self.answers = nn.Linear(WIDTH, sum(HEADS.values()))

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.memory(self.front(inputs))
        return self.answers(state + self.hidden(state).relu())


class Batches:
    def __init__(self, simulator: Simulator) -> None:
        self.simulator, self.rng = simulator, simulator.rng
        self.pool = [simulator.draw() for _ in range(POOL // 10)]

    def draw(self) -> tuple[torch.Tensor, torch.Tensor]:
        self.pool = self.pool[RENEWED - POOL :] + [self.simulator.draw() for _ in range(RENEWED)]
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("scores", type=Path)
    parser.add_argument("--output", type=Path, default=WEIGHTS)
    parser.add_argument("--steps", type=int, default=7000)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    torch.set_num_threads(1)
    torch.manual_seed(args.seed)
    pieces = [piece for piece in corpus.load(args.scores) if not piece.held_back]
    batches = Batches(Simulator(pieces, np.random.default_rng(args.seed)))
    model = Listener(batches.pool[0].features.shape[1] + HINTS)

    def losses() -> dict[str, torch.Tensor]:
        inputs, answers = batches.draw()
        scores = model(inputs).flatten(0, 1).float().split(list(HEADS.values()), dim=1)
        return {
            name: IMPORTANCE[name] * functional.cross_entropy(score, answer)
            for name, score, answer in zip(HEADS, scores, answers.flatten(0, 1).T, strict=True)
        }

    fit(model, losses, args.steps, args.output)


if __name__ == "__main__":
    main()
