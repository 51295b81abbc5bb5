"""Call functions in a child process, where a crash or a hang costs one call.

This is a plain subprocess with pickles on its pipes. `multiprocessing`, and the pools built on it,
may not start children inside a Dask worker, and leave them running when the parent is killed.
"""

import contextlib
import faulthandler
import gc
import importlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import IO, Any, TypeVar

from midi2score.errors import Midi2ScoreError
from midi2score.system import process
from midi2score.system.resources import paused_gc

GRACE_SECONDS = 5  # past a call's timeout, before a child that nobody has killed ends itself
# glibc would hand each large array back to the system, and every page of the next would fault.
_MALLOC = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(16 << 20)}

T = TypeVar("T")


class Failed(Midi2ScoreError):
    """The function raised an error, which this describes in one line."""


class Ended(Exception):
    """The child is gone. The text says how, as in "segmentation fault" or "status 1"."""


class TimedOut(Ended):
    """The child was killed because a call took too long."""


class Child:
    """It starts at once, imports the `modules`, and then answers one call at a time."""

    def __init__(self, *modules: str) -> None:
        self._timed_out = False
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if process.debugging() else subprocess.DEVNULL,
            env={**_MALLOC, **os.environ, "PYTHONPATH": path},
            # Ctrl-C is for the parent to act on. Each system ignores the other's way to say so.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )

    def call(self, function: Callable[..., T], *arguments: Any, timeout: float | None = None) -> T:
        assert self._process.stdin and self._process.stdout
        alarm = threading.Timer(timeout or threading.TIMEOUT_MAX, self._time_out)
        alarm.daemon = True
        alarm.start()
        try:
            pickle.dump(pickle.dumps((function, arguments, timeout)), self._process.stdin)
            self._process.stdin.flush()
            result: T
            result, error = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self.close()
            status = self._process.returncode
            how = (signal.strsignal(-status) or "").lower() if status < 0 else f"status {status}"
            raise (TimedOut if self._timed_out else Ended)(how) from None
        finally:
            alarm.cancel()
        if error:
            raise Failed(error)
        return result

    @property
    def alive(self) -> bool:
        return not self._timed_out and self._process.poll() is None

    def kill(self) -> None:
        """From any thread. A call that is under way raises `Ended`."""
        self._process.kill()

    def close(self) -> None:
        with contextlib.suppress(OSError), self._process:  # closes its pipes, and waits for it
            self.kill()

    def _time_out(self) -> None:
        self._timed_out = True
        self.kill()


def _serve(modules: list[str]) -> None:
    process.prepare(child=True)
    # The pipes move out of the libraries' reach. A stray print would garble an answer, and on
    # Windows some look at standard input as they load, and wait for ever if a thread is reading it.
    incoming, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    with open(os.devnull, "rb") as nothing:
        os.dup2(nothing.fileno(), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(incoming, calls), daemon=True).start()
    with paused_gc(), contextlib.suppress(Exception):  # a call will meet it again, and report it
        for module in modules:
            importlib.import_module(module)
        gc.freeze()
    while True:
        with paused_gc():  # so the collector runs between calls
            pickle.dump(_answer(calls.get()), answers)
            answers.flush()


def _listen(incoming: IO[bytes], calls: "queue.SimpleQueue[bytes]") -> None:
    """The pipe closes when the parent dies, and then this process ends too."""
    try:
        while True:
            calls.put(pickle.load(incoming))
    finally:
        os._exit(0)


def _answer(call: bytes) -> tuple[object, str]:
    try:
        function, arguments, timeout = pickle.loads(call)
        if timeout:  # this works even while a hung extension holds the interpreter's lock
            faulthandler.dump_traceback_later(timeout + GRACE_SECONDS, exit=True)
        return function(*arguments), ""
    except Exception as error:
        return None, process.explain(error)
    finally:
        faulthandler.cancel_dump_traceback_later()


if __name__ == "__main__":
    _serve(sys.argv[1:])
