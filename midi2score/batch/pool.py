"""Where jobs run: the protocol, and this machine's cores."""

import os
import queue
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Protocol

from midi2score.batch.job import Job, Outcome
from midi2score.batch.workers import Workers


class Pool(Protocol):
    def capacity(self) -> int:
        """How many jobs to keep submitted, so that no worker waits."""

    def pack(self, source: Path) -> Path | bytes:
        """The source in the form that a worker can use."""

    def submit(self, ticket: int, job: Job) -> None: ...

    def collect(self) -> tuple[int, Outcome]:
        """Wait for any submitted job, and return its ticket and outcome."""

    def close(self) -> None: ...


def cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class LocalPool:
    """A thread for each job at a time, each waiting on a worker process."""

    def __init__(self, jobs: int | None) -> None:
        self._jobs = jobs or cores()
        self._threads = ThreadPoolExecutor(self._jobs)
        self._workers = Workers()
        self._finished: queue.SimpleQueue[tuple[int, Future[Outcome]]] = queue.SimpleQueue()

    def capacity(self) -> int:
        return 2 * self._jobs

    def pack(self, source: Path) -> Path:
        return source

    def submit(self, ticket: int, job: Job) -> None:
        future = self._threads.submit(self._workers.run, job)
        future.add_done_callback(lambda done: self._finished.put((ticket, done)))

    def collect(self) -> tuple[int, Outcome]:
        while True:
            try:  # in short waits, since not every system lets Ctrl-C break into one
                ticket, future = self._finished.get(timeout=0.5)
            except queue.Empty:
                continue
            return ticket, future.result()

    def close(self) -> None:
        self._workers.close()
        self._threads.shutdown(cancel_futures=True)
