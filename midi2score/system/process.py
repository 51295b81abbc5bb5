"""Processes that are ours alone: the command line, and the children that work for it."""

import contextlib
import os
import sys
import warnings
from collections.abc import Iterator

from midi2score.errors import Midi2ScoreError
from midi2score.system.imports import defer_unused_modules

_THREAD_COUNTS = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)

_is_child = False
_is_prepared = False


def debugging() -> bool:
    """Whether a developer has asked to see tracebacks and libraries' warnings."""
    return os.environ.get("MIDI2SCORE_DEBUG", "") not in ("", "0")


def prepare(*, child: bool = False) -> None:
    """Set the process up for speed. Call before numpy loads: its threads only slow our matrices."""
    global _is_prepared, _is_child
    _is_prepared, _is_child = True, child
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    defer_unused_modules()
    if not debugging():
        warnings.simplefilter("ignore")


def is_prepared() -> bool:
    return _is_prepared


def is_child() -> bool:
    return _is_child


@contextlib.contextmanager
def held_back_messages() -> Iterator[list[str]]:
    """Keep what C libraries print off standard error. The list has its first lines afterwards."""
    import tempfile

    lines: list[str] = []
    if debugging() or not sys.stderr:
        yield lines
        return
    with tempfile.TemporaryFile() as held, open(os.dup(2), "wb") as usual:
        try:
            os.dup2(held.fileno(), 2)
            yield lines
        finally:
            os.dup2(usual.fileno(), 2)
        held.seek(0)
        lines += held.read(4096).decode(errors="replace").strip().splitlines()


def explain(error: BaseException) -> str:
    """`describe`, after printing the traceback if a developer has asked for it."""
    if debugging():
        import traceback

        traceback.print_exception(error)
    return describe(error)


def describe(error: BaseException) -> str:
    """One plain line for any error, foreseen or not."""
    if isinstance(error, Midi2ScoreError):
        line = str(error)
    elif isinstance(error, MemoryError):
        line = "out of memory"
    elif isinstance(error, OSError) and error.strerror:
        line = f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    else:
        line = (
            f"internal error ({type(error).__name__}: {str(error)[:200]}); "
            "please report it, with what MIDI2SCORE_DEBUG=1 prints"
        )
    return " ".join(line.splitlines())
