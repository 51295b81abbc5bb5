"""The PyTorch form of `midi2score.fitted.graph`."""

from collections.abc import Sequence

import torch
from torch import nn
from torch.nn import functional

Sources = tuple[Sequence[int], Sequence[int]]  # the kinds of link and of group that a layer hears


class Graph(nn.Module):
    """From (nodes, features) to (nodes, width). `message` is the width of what a node sends."""

    def __init__(
        self,
        features: int,
        width: int,
        message: int,
        hidden: int,
        plan: Sequence[Sources],
        dropout: float = 0.0,
    ) -> None:
        super().__init__()
        self.entry, self.start = nn.Linear(features, hidden), nn.Linear(hidden, width)
        self.layers = nn.ModuleList(_Layer(width, message, hidden, *s, dropout) for s in plan)

    def forward(
        self, inputs: torch.Tensor, links: torch.Tensor, groups: torch.Tensor
    ) -> torch.Tensor:
        state = self.start(self.entry(inputs).relu_())
        links = torch.where(links < 0, len(inputs), links)
        for layer in self.layers:
            state = state + layer(_standardised(state), links, groups)
        return _standardised(state)


def _standardised(state: torch.Tensor) -> torch.Tensor:
    return (
        state
        * (
            torch.linalg.vector_norm(state, dim=1, keepdim=True).square() / state.shape[1] + 1e-5
        ).rsqrt()
    )


class _Layer(nn.Module):
    def __init__(
        self,
        width: int,
        message: int,
        hidden: int,
        links: Sequence[int],
        groups: Sequence[int],
        dropout: float,
    ) -> None:
        super().__init__()
        self.register_buffer("links", torch.tensor(links))
        self.register_buffer("groups", torch.tensor(groups))
        self.send = nn.Linear(width, message, bias=False)
        self.own = nn.Linear(width, hidden)
        self.heard = nn.Linear(message * (len(links) + len(groups)), hidden, bias=False)
        self.out = nn.Linear(hidden, width, bias=False)
        nn.init.normal_(self.out.weight, std=0.3 * hidden**-0.5)
        self.dropout = dropout

    def forward(
        self, state: torch.Tensor, links: torch.Tensor, groups: torch.Tensor
    ) -> torch.Tensor:
        sent = functional.dropout(self.send(state), self.dropout, self.training)
        table, rows = [sent, torch.zeros_like(sent[:1])], [links[self.links]]
        for labels in groups[self.groups]:
            sizes = labels.bincount()
            rows.append(labels[None] + sum(map(len, table)))
            sums = sent.new_zeros(len(sizes), sent.shape[1]).index_add(0, labels, sent)
            table.append(sums / sizes[:, None])
        heard = torch.cat(table).index_select(0, torch.cat(rows).T.flatten())
        hidden = torch.addmm(self.own(state), heard.view(len(state), -1), self.heard.weight.T)
        return self.out(hidden.relu_())
