"""One file's work, as it travels to a worker process and back."""

import time
from dataclasses import dataclass
from pathlib import Path

from midi2score.files.scores import Printed
from midi2score.model.summary import Summary
from midi2score.options import Options
from midi2score.system import process


@dataclass(frozen=True)
class Job:
    source: Path | bytes  # bytes for another machine
    stem: str
    options: Options
    format: str
    timeout: float | None  # seconds


@dataclass(frozen=True)
class Outcome:
    """A score and its summary, or else an error."""

    printed: Printed | None = None
    summary: Summary | None = None
    error: str = ""
    seconds: float = 0.0


def perform(job: Job) -> Outcome:
    started = time.perf_counter()
    try:
        from midi2score import pipeline

        result = pipeline.run(job.source, job.options, job.stem)
        printed = pipeline.print_all(result.transcription, job.options, job.format)
        return Outcome(
            printed,
            result.summary.warning_of(printed.warnings),
            seconds=time.perf_counter() - started,
        )
    except Exception as error:
        return Outcome(error=process.explain(error), seconds=time.perf_counter() - started)
