"""The chord network in PyTorch, and its losses."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from midi2score.marks.chords.features import FEATURES
from midi2score.marks.chords.kinds import KINDS
from training.chords.songs import UNKNOWN, Song
from training.network import Stack

WIDTH, REACHES = 48, (1, 1, 2, 4, 8)
EXCERPT_BEATS = 48
TURNS = (torch.arange(12)[:, None] + torch.arange(12)) % 12  # the classes, from each root
BASS_WEIGHT = 0.5


class ChordNetwork(nn.Module):
    """For each root and beat, a score for each kind, for being the bass, and for a change."""

    def __init__(self) -> None:
        super().__init__()
        self.stack = Stack(FEATURES, WIDTH, REACHES)
        self.answers = nn.Linear(WIDTH, len(KINDS) + 2)

    def forward(self, classes: torch.Tensor, common: torch.Tensor) -> torch.Tensor:
        """The arrays of `Heard`, in a batch, to (batch, beats, roots, answers)."""
        turned = classes[:, :, TURNS].flatten(3).transpose(1, 2)
        inputs = torch.cat([turned, common[:, None].expand(-1, 12, -1, -1)], dim=3)
        scores: torch.Tensor = self.answers(self.stack(inputs.flatten(0, 1)))
        return scores.unflatten(0, (-1, 12)).transpose(1, 2).float()


class Examples:
    """Songs end to end, from which excerpts are drawn."""

    def __init__(self, songs: Sequence[Song]) -> None:
        heard = [song.heard()[:2] for song in songs]
        self.classes = torch.from_numpy(np.concatenate([classes for classes, _ in heard]))
        self.common = torch.from_numpy(np.concatenate([common for _, common in heard]))
        self.chords = torch.from_numpy(np.concatenate([song.chords for song in songs]))

    def losses(self, network: ChordNetwork, excerpts: int) -> dict[str, torch.Tensor]:
        starts = torch.randint(1, len(self.chords) - EXCERPT_BEATS, (excerpts, 1))
        rows = starts + torch.arange(EXCERPT_BEATS)
        known = self.chords[rows, 0] != UNKNOWN
        scores = network(self.classes[rows], self.common[rows])[known]
        root, kind, bass = self.chords[rows][known].T
        changes = (self.chords[rows] != self.chords[rows - 1]).any(dim=2)[known]
        change = scores[torch.arange(len(root)), root, -1]
        return {
            "chord": functional.cross_entropy(
                scores[..., :-2].flatten(1), root * len(KINDS) + kind
            ),
            "bass": BASS_WEIGHT * functional.cross_entropy(scores[..., -2], bass),
            "change": functional.binary_cross_entropy_with_logits(change, changes.float()),
        }
