"""The PyTorch twin of `midi2score.fitted.network`, with the loop that fits it."""

import time
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import torch
from torch import nn
from torch.nn import functional

REPORTS = 10  # progress lines and checkpoints in one run


class Stack(nn.Module):
    """Residual convolutions: (batch, steps, features) to (batch, steps, width)."""

    def __init__(self, features: int, width: int, reaches: Sequence[int]) -> None:
        super().__init__()
        self.entry = nn.Linear(features, width)
        self.layers = nn.ModuleList(nn.Linear(width, 3 * width, bias=False) for _ in reaches)
        self.biases = nn.Parameter(torch.zeros(len(reaches), width))
        self.register_buffer("reaches", torch.tensor(reaches))
        for layer in self.layers:
            nn.init.normal_(layer.weight, std=(3 * width * len(reaches)) ** -0.5)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.entry(inputs)
        for layer, bias, reach in zip(self.layers, self.biases, self.reaches.tolist(), strict=True):
            here, before, after = layer(state.relu()).chunk(3, dim=-1)
            before = functional.pad(before, (0, 0, reach, -reach))
            after = functional.pad(after, (0, 0, -reach, reach))
            state = state + here + before + after + bias.to(state.dtype)
        return state.relu()


def save(model: nn.Module, path: Path) -> None:
    """Write the weights at half precision, each matrix as (inputs, outputs)."""
    arrays = {
        name: (tensor.T if name.endswith(".weight") else tensor).contiguous().half().numpy()
        for name, tensor in model.state_dict().items()
    }
    partial = path.with_suffix(".partial.npz")
    np.savez(partial, **arrays)
    partial.replace(path)


def fit(
    model: nn.Module,
    losses: Callable[[], dict[str, torch.Tensor]],
    steps: int,
    path: Path,
    rate: float = 4e-3,
) -> None:
    """Minimise the sum of `losses()`, which draws a batch, and save the weights as it goes.

    The stacks' matrices take Muon's steps, which reach a given loss in fewer batches than Adam's.
    The rate warms up, holds, and falls to zero over the second half.
    """
    inner = [p for name, p in model.named_parameters() if ".layers." in name]
    outer = [p for name, p in model.named_parameters() if ".layers." not in name]
    optimisers = [
        torch.optim.Muon(inner, rate, weight_decay=0.03, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(outer, rate, betas=(0.9, 0.98), weight_decay=0.0),
    ]
    totals: Counter[str] = Counter()
    period = max(1, steps // REPORTS)
    for step in range(1, steps + 1):
        with torch.autocast("cpu", torch.bfloat16):
            parts = losses()
        sum(parts.values()).backward()
        nn.utils.clip_grad_norm_(model.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = rate * min(step / 50, 1, 2 * (1 - step / steps))
            optimiser.step()
            optimiser.zero_grad()
        totals.update({name: loss.item() / period for name, loss in parts.items()})
        if step % period == 0 or step == steps:
            shown = " ".join(f"{name} {loss:.4f}" for name, loss in totals.items())
            print(f"step {step}, {time.process_time():.0f} s: {shown}", flush=True)
            totals.clear()
            save(model, path)
