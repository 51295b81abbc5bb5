"""Processes that are ours alone: the command line, and the children that work for it."""

from __future__ import annotations

import contextlib
import os
import signal
import sys
import warnings
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING

from midi2score.errors import Midi2ScoreError
from midi2score.system.imports import defer_unused_modules
from midi2score.system.memory import keep_freed_memory

if TYPE_CHECKING:
    import subprocess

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


def prepare() -> None:
    """Set the process up for speed. Call before numpy loads: its threads only slow our matrices."""
    global _is_prepared
    _is_prepared = True
    for name in _THREAD_COUNTS:
        os.environ.setdefault(name, "1")
    defer_unused_modules()
    keep_freed_memory()
    if not debugging():
        warnings.simplefilter("ignore")


def is_prepared() -> bool:
    return _is_prepared


def start_child(module: str) -> subprocess.Popen[bytes]:
    """Run one of our modules as a program, with pipes to its standard input and output."""
    import subprocess

    return subprocess.Popen(
        [sys.executable, "-P", "-m", module],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=None if debugging() else subprocess.DEVNULL,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
        # Ctrl-C is for the parent to act on. Each system ignores the other's way to say so.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def become_child() -> IO[bytes]:
    """Call first in such a program. Returns the pipe for its answers."""
    global _is_child
    _is_child = True
    prepare()
    answers = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # a stray print must not garble an answer
    return answers


def take_input() -> IO[bytes]:
    """Standard input's pipe, moved to where no library will find it.

    On Windows, some native libraries look at standard input as they load, and wait for ever if a
    thread is reading it (numpy's issue 24290). They now find the null device there.
    """
    pipe = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), sys.stdin.fileno())
    return pipe


def is_child() -> bool:
    return _is_child


def ending(status: int) -> str:
    """How a process ended, such as "segmentation fault" or "status 1"."""
    return (signal.strsignal(-status) or "").lower() if status < 0 else f"status {status}"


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
