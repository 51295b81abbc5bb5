"""The PyTorch form of the layers in `midi2score.fitted.network`.

Keep the matrices of a network's body in a list called `layers`: `training.loop` finds them by it.
"""

from collections.abc import Sequence

import torch
from torch import nn
from torch.nn import functional

from midi2score.fitted.network import COSINES, HARTLEY, SINES


class Stack(nn.Module):
    """The PyTorch form of `convolve`: from (batch, steps, features) to (batch, steps, width)."""

    def __init__(self, features: int, width: int, dilations: Sequence[int]) -> None:
        super().__init__()
        self.entry = nn.Linear(features, width)
        self.layers = nn.ModuleList(nn.Linear(width, 3 * width, bias=False) for _ in dilations)
        self.biases = nn.Parameter(torch.zeros(len(dilations), width))
        self.register_buffer("reaches", torch.tensor(dilations))
        for layer in self.layers:
            nn.init.normal_(layer.weight, std=(3 * width * len(dilations)) ** -0.5)

    def forward(self, inputs: torch.Tensor) -> torch.Tensor:
        state = self.entry(inputs)
        for layer, bias, dilation in zip(
            self.layers, self.biases, self.reaches.tolist(), strict=True
        ):
            here, before, after = layer(state.relu()).chunk(3, dim=-1)
            before = functional.pad(before, (0, 0, dilation, 0))[..., :-dilation, :]
            after = functional.pad(after, (0, 0, 0, dilation))[..., dilation:, :]
            state = state + here + before + after + bias.to(state.dtype)
        return state.relu()


class CircleStack(nn.Module):
    """The PyTorch form of `convolve_circle`: from (steps, 12, features) to (steps, 12, width).

    A batch is several excerpts end to end. `excerpt` numbers each step, so that none sees another.
    """

    def __init__(self, features: int, width: int, dilations: Sequence[int]) -> None:
        super().__init__()
        self.entry = nn.Linear(features, width)
        self.layers = nn.ModuleList(_CircleLayer(width) for _ in dilations)
        self.register_buffer("reaches", torch.tensor(dilations))

    def forward(self, inputs: torch.Tensor, excerpt: torch.Tensor) -> torch.Tensor:
        state = self.entry(inputs.transpose(0, 1).contiguous()).relu()
        # In one list of cells, column after column, each column's excerpts count as different.
        stretch = (12 * excerpt + torch.arange(12)[:, None]).flatten()
        for layer, dilation in zip(self.layers, self.reaches.tolist(), strict=True):
            state = layer(
                state, dilation, (stretch[dilation:] != stretch[:-dilation]).nonzero()[:, 0]
            )
        return state.transpose(0, 1)


class _CircleLayer(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.across = nn.Parameter(torch.randn(12 * width, width) / (12 * width) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(width))
        self.along = nn.Parameter(0.3 * torch.randn(3 * width, width) / (3 * width) ** 0.5)
        with torch.no_grad():
            self.across[:width] += torch.randn(width, width) / width**0.5

    def forward(self, state: torch.Tensor, dilation: int, parted: torch.Tensor) -> torch.Tensor:
        """`state` is (12, steps, width). The cells in `parted` do not see the next tap's."""
        width = state.shape[-1]
        hartley, cosines, sines = (torch.from_numpy(t) for t in (HARTLEY, COSINES, SINES))
        even, odd = ((t @ self.across.view(12, -1)).view(12, width, -1) for t in (cosines, sines))
        spectrum = (hartley @ state.view(12, -1)).view(state.shape)
        mixed = hartley @ (spectrum @ even).flatten(1)
        mixed.addmm_(hartley[:, -torch.arange(12) % 12].to(mixed), (spectrum @ odd).flatten(1))
        hidden = (mixed.view(-1, width) + self.bias).relu_().to(state)
        cells = _Along.apply(state.view(-1, width), hidden, self.along.to(state), dilation, parted)
        return cells.view(state.shape)


class _Along(torch.autograd.Function):
    """Add a convolution of three taps to the state.

    It is written out because shifted and masked copies would cost more than the products do. All
    pairs of cells are joined, and then the few that are `parted` are taken out again.
    """

    @staticmethod
    def forward(context, state, hidden, weights, dilation, parted):
        context.save_for_backward(hidden, weights, parted)
        context.dilation = dilation
        return _add_taps(state.clone(), hidden, weights.chunk(3), dilation, parted)

    @staticmethod
    def backward(context, gradient):
        (hidden, weights, parted), dilation = context.saved_tensors, context.dilation
        gradient = gradient.contiguous()
        mirrored = [tap.T for tap in reversed(weights.chunk(3))]
        to_hidden = _add_taps(torch.zeros_like(hidden), gradient, mirrored, dilation, parted)
        to_weights = [
            hidden[:-dilation].T @ gradient[dilation:]
            - hidden[parted].T @ gradient[parted + dilation],
            hidden.T @ gradient,
            hidden[dilation:].T @ gradient[:-dilation]
            - hidden[parted + dilation].T @ gradient[parted],
        ]
        return gradient, to_hidden, torch.cat(to_weights), None, None


def _add_taps(sums, cells, taps, dilation: int, parted: torch.Tensor) -> torch.Tensor:
    before, now, after = (tap.T.contiguous().T for tap in taps)  # the layout that is quickest
    sums.addmm_(cells, now)
    sums[dilation:].addmm_(cells[:-dilation], before)
    sums[:-dilation].addmm_(cells[dilation:], after)
    sums.index_add_(0, parted + dilation, cells[parted] @ before, alpha=-1)
    return sums.index_add_(0, parted, cells[parted + dilation] @ after, alpha=-1)
