"""The child processes that convert a collection's files."""

import os
import threading
import time

from midi2score.batch.job import Job, Outcome, perform
from midi2score.system.child import Child, Ended, TimedOut

START_SECONDS = 300  # for a worker to load its libraries, from a slow network disk at worst
JOBS_FOR_EACH_WORKER = 1000  # then a fresh one takes over, so that no cache grows without end
ATTEMPTS = 2  # a worker may die for no fault of the file, as when memory runs short


class _Worker(Child):
    def __init__(self) -> None:
        super().__init__("midi2score.pipeline", "midi2score.writers.musicxml.document")
        self.jobs_done = 0

    def run(self, job: Job) -> Outcome:
        if not self.jobs_done:  # loading is no part of a job's time
            self.call(os.getpid, timeout=START_SECONDS)
        self.jobs_done += 1
        return self.call(perform, job, timeout=job.timeout)


class Workers:
    """As many processes as there are threads that call `run` at once."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._idle: list[_Worker] = []
        self._busy: set[_Worker] = set()
        self._closed = False

    def run(self, job: Job) -> Outcome:
        """Do the job. A hang or a crash becomes an outcome like any other error."""
        started = time.perf_counter()
        error = "the run was stopped"
        for _ in range(ATTEMPTS):
            if not (worker := self._take()):
                break
            try:
                return worker.run(job)
            except TimedOut:
                error = f"timed out after {job.timeout or START_SECONDS:g} s (see --timeout)"
                break
            except Ended as how:
                error = f"its worker process died ({how})"
            finally:
                self._give_back(worker)
        return Outcome(error=error, seconds=time.perf_counter() - started)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.kill()  # the thread that waits for it does the rest
            while self._idle:
                self._idle.pop().close()

    def _take(self) -> _Worker | None:
        with self._lock:
            if self._closed:
                return None
            worker = self._idle.pop() if self._idle else _Worker()
            self._busy.add(worker)
            return worker

    def _give_back(self, worker: _Worker) -> None:
        with self._lock:
            self._busy.remove(worker)
            if self._closed or worker.jobs_done >= JOBS_FOR_EACH_WORKER or not worker.alive:
                worker.close()
            else:
                self._idle.append(worker)
