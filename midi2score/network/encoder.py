"""Run the network with ONNX Runtime, over overlapping windows of notes."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import lru_cache
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from midi2score.fitted.weights import Matrix, onnx_session, weights_path
from midi2score.network.features import COLUMNS, Table
from midi2score.network.labels import HEADS

MODEL = "rhythm.onnx"
BLOCK, CONTEXT = 512, 96  # rows that a window answers for at most, and sees besides on each side
KEPT_WINDOWS = 128  # about 2.5 MB each

Outputs = Mapping[str, NDArray[np.float16]]  # by head: log probabilities, a row for each note


class Window(NamedTuple):
    """Rows of a table. The windows' blocks follow each other, whatever the hints are."""

    seen: slice
    block: slice

    @property
    def inner(self) -> slice:
        """The block, among the rows that are seen."""
        return slice(self.block.start - self.seen.start, self.block.stop - self.seen.start)


def windows(count: int) -> list[Window]:
    blocks = max(1, -(-(count - 2 * CONTEXT) // BLOCK))
    inner = np.linspace(CONTEXT, count - CONTEXT, blocks + 1).astype(int)[1:-1].tolist()
    return [
        Window(slice(max(0, start - CONTEXT), min(count, stop + CONTEXT)), slice(start, stop))
        for start, stop in pairwise([0, *inner, count])
    ]


class Encoder:
    """Keeps its latest outputs, so a piece that is corrected is not encoded again."""

    def __init__(self) -> None:
        self._run = lru_cache(KEPT_WINDOWS)(_run)
        self.decoded: dict[Hashable, Any] = {}  # what the decoder has last made of them

    def encode(self, rows: Table) -> Outputs:
        """For the rows of one window."""
        rows = rows.copy()
        rows[:, COLUMNS["seconds"]] -= rows[0, COLUMNS["seconds"]]
        return self._run(rows.tobytes())

    def blocks(self, table: Table) -> Iterator[Outputs]:
        for window in windows(len(table)):
            outputs = self.encode(table[window.seen])
            yield {head: rows[window.inner] for head, rows in outputs.items()}

    def collect(self, table: Table, **wanted: Callable[[Outputs], Any]) -> dict[str, Matrix]:
        """What each function makes of the outputs, for all the rows of a table."""
        parts = [[read(block) for read in wanted.values()] for block in self.blocks(table)]
        return {
            name: np.concatenate(blocks, dtype=np.float32)
            for name, blocks in zip(wanted, zip(*parts, strict=True), strict=True)
        }


def probabilities(outputs: Outputs, head: str) -> Matrix:
    return np.exp(outputs[head], dtype=np.float32)


def _run(rows: bytes) -> Outputs:
    notes = np.frombuffer(rows, np.float32).reshape(1, -1, len(COLUMNS))
    outputs = onnx_session(weights_path(MODEL)).run(list(HEADS), {"notes": notes})
    return {head: out[0].astype(np.float16) for head, out in zip(HEADS, outputs, strict=True)}
