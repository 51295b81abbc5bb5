"""Muon: momentum whose step is made nearly orthogonal (Jordan and others, 2024).

On matrices it reaches a given loss in fewer batches than Adam. `torch.optim.Muon` always works in
bfloat16, which is very slow on a processor without it, so this one lets the caller choose.
"""

from collections.abc import Iterable

import torch

MOMENTUM = 0.95
QUINTIC, ITERATIONS = (3.4445, -4.775, 2.0315), 5  # drives singular values towards 1
ADAM_STEP_SIZE = 0.2  # the root mean square of a usual step of Adam's, so that rates carry over


class Muon(torch.optim.Optimizer):
    def __init__(
        self,
        matrices: Iterable[torch.Tensor],
        rate: float,
        decay: float,
        precision: torch.dtype = torch.float32,
    ) -> None:
        self.precision = precision
        super().__init__(matrices, {"lr": rate, "weight_decay": decay})

    @torch.no_grad()
    def step(self) -> None:
        for group in self.param_groups:
            for matrix in (matrix for matrix in group["params"] if matrix.grad is not None):
                mean = self.state[matrix].setdefault("mean", torch.zeros_like(matrix))
                mean.lerp_(matrix.grad, 1 - MOMENTUM)
                direction = _orthogonal(matrix.grad.lerp(mean, MOMENTUM).to(self.precision))
                size = group["lr"] * ADAM_STEP_SIZE * max(matrix.shape) ** 0.5
                matrix.mul_(1 - group["lr"] * group["weight_decay"]).sub_(direction, alpha=size)


def _orthogonal(matrix: torch.Tensor) -> torch.Tensor:
    """By the Newton-Schulz iteration, on the side that makes the products small."""
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T.contiguous()).T
    first, third, fifth = QUINTIC
    matrix = matrix / (matrix.norm() + 1e-7)
    for _ in range(ITERATIONS):
        square = matrix @ matrix.T
        matrix = first * matrix + (third * square + fifth * square @ square) @ matrix
    return matrix
