"""Fit the key network: each span's signature and local key, and where the signature changes."""

from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.spelling.learned import line, spans
from training.tonal import trunk
from training.tonal.music import Movement, vary

WIDTH = 24
REACHES = (1, 2, 4, 8, 16, 32, 1)
BATCH_SPANS, LONGEST_EXCERPT = 2048, 2500  # spans, notes
STEPS = 4000
CHANGE_LOSS_WEIGHT = 5.0


class KeyNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.trunk = trunk.Trunk(spans.FEATURES, WIDTH, REACHES)
        # Major key, minor key, signature, change of signature, no signature whatever the key.
        self.heads = nn.Linear(WIDTH, 5)
        with torch.no_grad():
            self.heads.bias[3:] = torch.tensor([-8, -4])

    def loss(self, cells, sound, signature, change) -> torch.Tensor:
        scores = self.heads(self.trunk(cells, BATCH_SPANS)).float()
        keyless = scores[..., 4].mean(1, keepdim=True).sigmoid()
        chances = (1 - keyless) * scores[..., 2].softmax(1) + keyless * (torch.arange(12) == 0)
        return (
            functional.cross_entropy(scores[..., :2].flatten(1), sound)
            + functional.nll_loss((chances + 1e-6).log(), signature)
            + CHANGE_LOSS_WEIGHT
            * functional.binary_cross_entropy_with_logits(scores[..., 3].logsumexp(1), change)
        )


def excerpt(notes: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Mostly from the start of the movement or of a signature, and often not to the end."""
    first = 0
    if random.random() < 0.3:
        first = random.choice(np.flatnonzero(np.diff(notes["signature"], prepend=99)))
    elif random.random() < 0.4 * (len(notes) > LONGEST_EXCERPT):
        first = random.integers(len(notes))
    length = LONGEST_EXCERPT if random.random() < 0.5 else int(random.lognormal(5.9, 1.2))
    return notes[min(first, len(notes) - 40) :][: np.clip(length, 12, LONGEST_EXCERPT)]


def train(movements: list[Movement], target: Path, seed: int, steps: int = STEPS) -> None:
    torch.manual_seed(seed)
    random = np.random.default_rng(seed)
    model = KeyNetwork()
    weights = np.sqrt([len(movement.notes) for movement in movements])
    weights /= weights.sum()

    def loss() -> torch.Tensor:
        examples, count = [], 0
        while count < BATCH_SPANS:
            notes = movements[random.choice(len(movements), p=weights)].notes
            notes = vary(excerpt(notes, random), random)
            bar = np.maximum.accumulate(notes["bar"]) if random.random() < 0.6 else None
            cut = spans.cut_spans(notes["onset"], bar)
            middle = notes[(cut.firsts + np.append(cut.firsts[1:], len(notes))) // 2]
            change = np.diff(middle["signature"], prepend=middle["signature"][0]) != 0
            examples.append(
                (
                    spans.span_features(notes["pitch"], notes["onset"], notes["duration"], cut),
                    line.KEY_SOUND[middle["key"]],
                    middle["signature"] % 12,
                    change.astype(np.float32),
                )
            )
            count += len(cut)
        cells, *labels = zip(*examples, strict=True)
        return model.loss(cells, *(trunk.stack(column, BATCH_SPANS) for column in labels))

    trunk.fit(model, loss, steps, target, rate=0.002, decay=0.5)
