"""Draw excerpts, and lay them end to end as `CircleStack` takes them."""

from collections.abc import Callable, Iterator, Mapping, Sequence

import numpy as np
import torch

from training.tonal.music import Movement


def draws(
    movements: Sequence[Movement],
    shares: Mapping[str, float],
    size: Callable[[np.ndarray], np.ndarray],
    random: np.random.Generator,
) -> Iterator[Movement]:
    """Movements without end: each kind by its share, and within it by `size` of the note count."""
    kinds = np.array([movement.kind for movement in movements])
    probabilities = size(np.array([len(movement.notes) for movement in movements], float))
    for kind in set(kinds):
        probabilities[kinds == kind] *= shares.get(kind, 0) / probabilities[kinds == kind].sum()
    while True:
        yield movements[random.choice(len(movements), p=probabilities / probabilities.sum())]


def stack(tables: Sequence[np.ndarray], rows: int) -> torch.Tensor:
    """The tables one after another, cut to a fixed size so that PyTorch reuses its kernels."""
    return torch.from_numpy(np.ascontiguousarray(np.concatenate(tables)[:rows]))


def excerpt_numbers(tables: Sequence[np.ndarray], rows: int) -> torch.Tensor:
    """For each row of `stack`, the table that it came from."""
    return stack([np.full(len(table), index) for index, table in enumerate(tables)], rows)
