"""Keep a conversion from wasting the machine's time, in a process that may not be ours."""

import contextlib
import functools
import gc
from collections.abc import Iterator
from typing import Any

from midi2score.system import process


@contextlib.contextmanager
def paused_gc() -> Iterator[None]:
    """Hold off the cycle collector: a growing score has many objects and no garbage to find."""
    was_running = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_running:
            gc.enable()


@contextlib.contextmanager
def one_thread() -> Iterator[None]:
    """Keep numpy's BLAS to one thread, and then leave it as it was found.

    Our matrices are too small to gain from more, and on a busy machine the threads wait for each
    other, which can cost fifteen times the work. A process that is ours has set its own limit.
    """
    if process.is_prepared():
        yield
    else:
        with _libraries().limit(limits=1, user_api="blas"):
            yield


@functools.cache
def _libraries() -> Any:
    import numpy  # noqa: F401  # only a library that is loaded can be found
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()
