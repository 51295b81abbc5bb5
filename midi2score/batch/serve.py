"""A worker process: it reads pickled jobs on standard input and answers on standard output."""

import contextlib
import faulthandler
import gc
import importlib
import os
import pickle
import queue
import threading
from typing import IO

from midi2score.batch.job import Job, Outcome, perform
from midi2score.system import process

GRACE_SECONDS = 5  # past a job's timeout, before a worker that nobody has killed ends itself


def serve() -> None:
    answers = process.become_child()
    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    orders = process.take_input()
    gc.disable()
    with contextlib.suppress(Exception):  # the first job will meet it again, and report it
        for stage in ("pipeline", "writers.musicxml.document"):  # loading is no part of a job
            importlib.import_module(f"midi2score.{stage}")
    gc.freeze()
    threading.Thread(target=_listen, args=(orders, jobs), daemon=True).start()
    _answer(answers, Outcome())  # ready
    while True:
        job = jobs.get()
        if job.timeout:  # this works even while a hung extension holds the interpreter's lock
            faulthandler.dump_traceback_later(job.timeout + GRACE_SECONDS, exit=True)
        outcome = perform(job)
        faulthandler.cancel_dump_traceback_later()
        _answer(answers, outcome)
        gc.collect(0)  # with the collector off, all that the job made is in the youngest generation


def _listen(stream: IO[bytes], jobs: queue.SimpleQueue[Job]) -> None:
    """Take in jobs. The pipe closes when the parent dies, and then this process ends too."""
    try:
        while True:
            jobs.put(pickle.load(stream))
    finally:
        os._exit(0)


def _answer(stream: IO[bytes], outcome: Outcome) -> None:
    pickle.dump(outcome, stream)
    stream.flush()


if __name__ == "__main__":
    serve()
