"""Layers over a graph, in numpy. `training/graph.py` has them in PyTorch.

Each node has a few kinds of *link*, each to one other node, and belongs to one *group* of each of
a few kinds. A layer lets every node hear from some of its links, and from the means of some of its
groups.
"""

import numpy as np

from midi2score.fitted.network import linear
from midi2score.fitted.weights import Matrix, Weights
from midi2score.model.columns import Ints


def pass_messages(weights: Weights, name: str, inputs: Matrix, links: Ints, groups: Ints) -> Matrix:
    """Apply a `Graph`: from (nodes, features) to (nodes, width).

    `links` is (kinds, nodes), with -1 for none. `groups` is (kinds, nodes), counted from 0.
    """
    state = linear(weights, f"{name}.entry", inputs)
    state = linear(weights, f"{name}.start", np.maximum(state, 0, out=state))
    message = weights[f"{name}.layers.0.send.weight"].shape[1]
    grouped = [_Groups(labels, message) for labels in groups]
    index = 0
    while f"{(layer := f'{name}.layers.{index}')}.links" in weights:
        normal = _standardised(state)
        sent = linear(weights, f"{layer}.send", normal)
        table, rows = [sent], [links[weights[f"{layer}.links"].astype(int)]]
        for kind in weights[f"{layer}.groups"].astype(int).tolist():
            rows.append(groups[kind : kind + 1] + sum(map(len, table)))
            table.append(grouped[kind].means(sent))
        table.append(np.zeros_like(sent[:1]))  # where the links of -1 lead
        heard = np.concatenate(table).take(np.concatenate(rows).T, axis=0)
        hidden = linear(weights, f"{layer}.heard", heard.reshape(len(state), -1))
        hidden += linear(weights, f"{layer}.own", normal)
        state += linear(weights, f"{layer}.out", np.maximum(hidden, 0, out=hidden))
        index += 1
    return _standardised(state)


def _standardised(state: Matrix) -> Matrix:
    """Each row over its root mean square."""
    squares = np.einsum("ij,ij->i", state, state) / state.shape[1]
    scaled: Matrix = state * (1 / np.sqrt(squares + 1e-5))[:, None]
    return scaled


class _Groups:
    def __init__(self, labels: Ints, width: int) -> None:
        self._cells = (labels[:, None] * width + np.arange(width)).ravel()
        self._sizes = np.bincount(labels)[:, None].astype(np.float32)

    def means(self, rows: Matrix) -> Matrix:
        sums = np.bincount(self._cells, rows.ravel()).astype(np.float32)
        means: Matrix = sums.reshape(len(self._sizes), -1) / self._sizes
        return means
