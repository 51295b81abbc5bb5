"""Jobs on a Dask cluster. Files travel as bytes both ways, so workers need no shared disk."""

import contextlib
import functools
import logging
import pickle
import queue
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from midi2score.batch.job import Job, Outcome
from midi2score.batch.release import release
from midi2score.batch.workers import Workers
from midi2score.errors import Midi2ScoreError
from midi2score.model import limits
from midi2score.system import process

CONNECT_SECONDS = 10
RECOUNT_SECONDS = 5  # between looks at the cluster's size, which may change
JOBS_FOR_EACH_THREAD = 4  # submitted ahead, to hide the network's delay

_release = functools.cache(release)
_workers = Workers()  # used in Dask workers, by all their threads


def convert_remotely(request: bytes, wanted_release: str) -> bytes:
    """The task. Jobs travel pickled, which Dask passes on without searching them for tasks."""
    if _release() != wanted_release:
        raise Midi2ScoreError(f"a worker has midi2score {_release()}, not {wanted_release}")
    return pickle.dumps(_workers.run(pickle.loads(request)))


class ClusterPool:
    """Dask itself gives the jobs of a lost worker to the others."""

    def __init__(self, address: str, jobs: int | None, notify: Callable[[str], None]) -> None:
        try:
            import distributed
        except ImportError:
            raise Midi2ScoreError(
                '--scheduler needs the cluster extra: in a clone, run pip install ".[cluster]"'
            ) from None
        if not process.debugging():
            logging.disable(logging.CRITICAL)  # Dask logs tracebacks for what it also raises
        self._address = address
        self._jobs = jobs
        self._notify = notify
        self._lost_workers = distributed.KilledWorker
        self._futures: dict[str, tuple[int, Any]] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._threads: int | None = None
        self._counted_at = -float("inf")
        with self._plain_errors("cannot be reached"):
            connect: Any = distributed.Client  # it has no annotations
            self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)

    def capacity(self) -> int:
        threads = self._count_threads()
        return self._jobs or JOBS_FOR_EACH_THREAD * max(threads, 1)

    def pack(self, source: Path) -> bytes:
        limits.check_bytes(source.stat().st_size)
        return source.read_bytes()

    def submit(self, ticket: int, job: Job) -> None:
        with self._plain_errors("was lost"):
            future = self._client.submit(
                convert_remotely, pickle.dumps(job), _release(), pure=False
            )
        self._futures[future.key] = ticket, future
        future.add_done_callback(self._finished.put)

    def collect(self) -> tuple[int, Outcome]:
        while True:
            try:
                ticket, future = self._futures.pop(self._finished.get(timeout=0.5).key)
            except queue.Empty:
                self._count_threads()
                continue
            with self._plain_errors("cannot convert" if future.status == "error" else "was lost"):
                try:
                    return ticket, pickle.loads(future.result())
                except self._lost_workers:
                    return ticket, Outcome(error="every Dask worker that took it was lost")
                finally:
                    future.release()

    def close(self) -> None:
        with contextlib.suppress(Exception):
            self._client.close(timeout=CONNECT_SECONDS)

    def _count_threads(self) -> int:
        if time.monotonic() - self._counted_at > RECOUNT_SECONDS:
            with self._plain_errors("was lost"):
                threads = sum(self._client.nthreads(callback_timeout=6 * CONNECT_SECONDS).values())
            if threads == 0 and self._threads != 0:
                self._notify(f"the cluster at {self._address} has no workers; waiting for one")
            self._threads, self._counted_at = threads, time.monotonic()
        return self._threads or 0

    @contextlib.contextmanager
    def _plain_errors(self, what: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            cause = (str(error).splitlines() or [type(error).__name__])[0]
            raise Midi2ScoreError(f"the cluster at {self._address} {what} ({cause})") from error
