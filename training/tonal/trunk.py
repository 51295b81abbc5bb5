"""The network of midi2score/spelling/learned/trunk.py in PyTorch, and the loop that fits it."""

import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from training.network import save


class Block(nn.Module):
    """Mix the twelve pitch classes by interval, then mix each row with two others."""

    def __init__(self, width: int, reach: int) -> None:
        super().__init__()
        self.reach = reach
        self.across = nn.Parameter(torch.randn(12 * width, width) / (12 * width) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(width))
        self.along = nn.Parameter(0.3 * torch.randn(3 * width, width) / (3 * width) ** 0.5)
        with torch.no_grad():
            self.across[:width] += torch.randn(width, width) / width**0.5

    def forward(self, x: torch.Tensor, excerpt: torch.Tensor) -> torch.Tensor:
        rows, _, width = x.shape
        across = self.across.to(x.dtype)
        circulant = torch.cat([across.roll(width * column, 0) for column in range(12)], 1)
        bias = self.bias.to(x.dtype).repeat(12)
        hidden = torch.addmm(bias, x.view(rows, -1), circulant).relu_().view(-1, width)
        joined = (excerpt[self.reach :] == excerpt[: -self.reach]).to(x.dtype)
        return _Along.apply(x, hidden, self.along.to(x.dtype), joined)


class _Along(torch.autograd.Function):
    """A dilated convolution added to `x`, which reaches only between rows that are `joined`.

    It is written out because padded copies of the state cost more than the products do.
    """

    @staticmethod
    def forward(context, x, hidden, weights, joined):
        context.save_for_backward(hidden, weights, joined)
        shift = len(hidden) - 12 * len(joined)
        before, now, after = weights.chunk(3)
        result = torch.addmm(x.view(hidden.shape), hidden, now)
        result[shift:].addmm_(_masked(hidden[:-shift], joined), before)
        result[:-shift].addmm_(_masked(hidden[shift:], joined), after)
        return result.view(x.shape)

    @staticmethod
    def backward(context, gradient):
        hidden, weights, joined = context.saved_tensors
        shift = len(hidden) - 12 * len(joined)
        before, now, after = weights.chunk(3)
        flat = gradient.reshape(hidden.shape)
        later, earlier = _masked(flat[shift:], joined), _masked(flat[:-shift], joined)
        to_hidden = flat @ now.T
        to_hidden[:-shift].addmm_(later, before.T)
        to_hidden[shift:].addmm_(earlier, after.T)
        to_weights = [hidden[:-shift].T @ later, hidden.T @ flat, hidden[shift:].T @ earlier]
        return gradient, to_hidden, torch.cat(to_weights), None


def _masked(cells: torch.Tensor, joined: torch.Tensor) -> torch.Tensor:
    return (cells.view(len(joined), -1) * joined[:, None]).view(cells.shape)


class Trunk(nn.Module):
    def __init__(self, features: int, width: int, reaches: tuple[int, ...]) -> None:
        super().__init__()
        self.entry = nn.Linear(features, width)
        self.blocks = nn.ModuleList(Block(width, reach) for reach in reaches)
        self.register_buffer("reaches", torch.tensor(reaches))

    def forward(self, tables: list[np.ndarray], rows: int) -> torch.Tensor:
        """The first `rows` rows of the state of several excerpts, none seeing another."""
        excerpt = stack([np.full(len(table), index) for index, table in enumerate(tables)], rows)
        x = functional.relu(self.entry(stack(tables, rows)))
        for block in self.blocks:
            x = block(x, excerpt)
        return x


def stack(tables: list[np.ndarray], rows: int) -> torch.Tensor:
    """The tables one after another, cut to a fixed size so that PyTorch reuses its kernels."""
    return torch.from_numpy(np.ascontiguousarray(np.concatenate(tables)[:rows]))


def fit(
    model: nn.Module,
    loss: Callable[[], torch.Tensor],
    steps: int,
    target: Path,
    *,
    rate: float,
    decay: float,
) -> None:
    """Lower `loss` by Muon (the blocks) and AdamW (the rest), saving the weights as it goes."""
    matrices = [p for name, p in model.named_parameters() if name.endswith(("across", "along"))]
    others = [p for p in model.parameters() if all(p is not m for m in matrices)]
    optimisers = [
        torch.optim.Muon(matrices, rate, weight_decay=decay, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(others, 2 * rate, betas=(0.9, 0.98), weight_decay=0.02, fused=True),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda s: min((s + 1) / 50, 1, 1.4 * (1 - s / steps)))
        for o in optimisers
    ]
    recent = []
    for step in range(1, steps + 1):
        with torch.autocast("cpu", torch.bfloat16):
            value = loss()
        model.zero_grad()
        value.backward()
        nn.utils.clip_grad_norm_(model.parameters(), 0.5)
        for optimiser, schedule in zip(optimisers, schedules, strict=True):
            optimiser.step()
            schedule.step()
        recent.append(value.item())
        if step % 250 == 0 or step == steps:
            print(f"step {step}: loss {np.mean(recent):.4f}, {time.process_time():.0f} s of CPU")
            recent.clear()
            save(model, target)
