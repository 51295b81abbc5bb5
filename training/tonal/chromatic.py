"""Train the network that weighs the two names of a chromatic note, after the default speller."""

from functools import partial

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.spelling import chromatic, fitting
from training import loop
from training.tonal import checks
from training.tonal.music import Movement, vary

WIDTH, DROPOUT = 96, 0.1
STEPS, BATCH, RATE, DECAY = 2500, 512, 0.003, 0.2
VARIED = 0.4  # the share of movements that are given another texture
MOST_MISSES = 0.6  # of a span's notes: with more, the passage is on the other side, and left out


class ChromaticNetwork(nn.Module):
    def __init__(self, features: int) -> None:
        super().__init__()
        self.entry = nn.Linear(features, WIDTH)
        self.layers = nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(2))
        self.sharper = nn.Linear(WIDTH, 1)

    def forward(self, features: torch.Tensor, log_odds: torch.Tensor) -> torch.Tensor:
        state = self.entry(functional.dropout(features.float(), DROPOUT, self.training)).relu()
        for layer in self.layers:
            state = state + layer(state).relu()
        return log_odds + self.sharper(state).float()[:, 0]


def examples(movements: list[np.ndarray]) -> list[torch.Tensor]:
    """For the notes in doubt: features, the counts' log odds, and whether the sharper is right."""
    tables = []
    for notes in movements:
        pitched = checks.in_keys(notes, guess=False)
        probabilities = fitting.probabilities_in(fitting.local_keys(pitched)[0], pitched)
        spelt = fitting.on_the_keys_side(checks.default_names(notes), pitched, probabilities)
        doubtful, span = (
            chromatic.in_doubt(notes["pitch"], probabilities, spelt),
            pitched.spans.span,
        )
        misses = np.bincount(span, spelt != notes["fifths"]) / np.bincount(span)
        step = notes["fifths"][doubtful.rows] - doubtful.flatter
        kept = np.isin(step, (0, 12)) & (misses[span[doubtful.rows]] <= MOST_MISSES)
        if kept.any():
            features = np.concatenate([*chromatic.describe(pitched, spelt, doubtful)])
            sharper = np.float32(step[kept] > 0)
            tables.append((np.float16(features[kept]), doubtful.log_odds[kept], sharper))
    return [torch.from_numpy(np.concatenate(column)) for column in zip(*tables, strict=True)]


def train(run: loop.Run, training: list[Movement], validation: list[Movement]) -> None:
    """Needs the key network, the counts and the sides."""
    scores = [movement.notes for movement in training if movement.kind != "pop"]
    varied = [vary(n, run.random) if run.random.random() < VARIED else n for n in scores]
    unseen = examples([movement.notes for movement in validation if movement.kind != "pop"])
    fit(run, examples(varied), unseen)
    for label, used in (("without", False), ("with", True)):
        print(
            f"validation, {label} it:",
            loop.shown(checks.converted_names(validation, in_context=used)),
        )


def fit(run: loop.Run, seen: list[torch.Tensor], unseen: list[torch.Tensor]) -> None:
    model = ChromaticNetwork(seen[0].shape[1])

    def losses() -> dict[str, torch.Tensor]:
        rows = torch.from_numpy(run.random.integers(len(seen[0]), size=BATCH))
        *inputs, sharper = (column[rows] for column in seen)
        return {"name": functional.binary_cross_entropy_with_logits(model(*inputs), sharper)}

    check = partial(_check, model, *unseen)
    loop.fit(run, "chromatic", model, losses, check, steps=STEPS, rate=RATE, decay=DECAY)


def _check(model: ChromaticNetwork, features, log_odds, sharper) -> dict[str, float]:
    found = model(features, log_odds)
    return {
        "name": functional.binary_cross_entropy_with_logits(found, sharper),
        "right": 100 * ((found > 0) == sharper).float().mean(),
    }
