"""Tables of notes, kept as one array for each field."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Columns:
    """A table whose fields are arrays of one length, the first of them `pitch`."""

    pitch: Ints  # sounding MIDI number

    def __len__(self) -> int:
        return len(self.pitch)

    def take(self, rows: Ints | Bools | slice) -> Self:
        """The chosen rows, as a new table."""
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def join(cls, tables: Sequence[Self]) -> Self:
        """The rows of all the tables, one table after the other."""
        return cls(*(np.concatenate([getattr(t, f.name) for t in tables]) for f in fields(cls)))


def groups(labels: Ints) -> list[Ints]:
    """The rows of each label, in order. There must be at least one row."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)
