"""Worker processes, seen from the process that starts them.

They are plain subprocesses because the same code must run inside a Dask worker, where
`multiprocessing` may not start children, and because one of them can be killed without harm to the
others, which `concurrent.futures` does not allow.
"""

import contextlib
import pickle
import threading
import time

from midi2score.batch.job import Job, Outcome
from midi2score.system import process

START_SECONDS = 300  # for a worker to load its libraries, from a slow network disk at worst
JOBS_FOR_EACH_WORKER = 1000  # then a fresh one takes over, so that no cache grows without end
ATTEMPTS = 2  # a worker may die for no fault of the file, as when memory runs short


class _NoAnswer(Exception):
    """The worker has ended."""


class _Worker:
    def __init__(self) -> None:
        self.jobs_done = 0
        self.out_of_time = False
        self.process = process.start_child("midi2score.batch.serve")

    def run(self, job: Job) -> Outcome:
        if not self.jobs_done:
            self._exchange(None, START_SECONDS)
        outcome = self._exchange(job, job.timeout)
        self.jobs_done += 1
        return outcome

    def _exchange(self, job: Job | None, seconds: float | None) -> Outcome:
        assert self.process.stdin and self.process.stdout
        alarm = threading.Timer(seconds or threading.TIMEOUT_MAX, self._give_up)
        alarm.daemon = True
        alarm.start()
        try:
            if job:
                pickle.dump(job, self.process.stdin)
                self.process.stdin.flush()
            outcome: Outcome = pickle.load(self.process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise _NoAnswer from None
        finally:
            alarm.cancel()
        return outcome

    def _give_up(self) -> None:
        self.out_of_time = True
        self.process.kill()

    def end(self) -> str:
        """Stop the process, and say how it ended."""
        self.process.kill()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with contextlib.suppress(OSError):
                pipe.close()
        return process.ending(self.process.wait())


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
                outcome = worker.run(job)
            except _NoAnswer:
                error = f"its worker process died ({worker.end()})"
                if worker.out_of_time:
                    error = f"timed out after {job.timeout or START_SECONDS:g} s (see --timeout)"
                    break
            else:
                return outcome
            finally:
                self._give_back(worker)
        return Outcome(error=error, seconds=time.perf_counter() - started)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()  # the thread that waits for it does the rest
            while self._idle:
                self._idle.pop().end()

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
            spent = worker.out_of_time or worker.jobs_done >= JOBS_FOR_EACH_WORKER
            if self._closed or spent or worker.process.poll() is not None:
                worker.end()
            else:
                self._idle.append(worker)
