"""The loop of a run: skip or submit each item, and write each score as it comes back."""

import stat
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from midi2score import api
from midi2score.batch.item import Item
from midi2score.batch.job import Job, Outcome
from midi2score.batch.ledger import Ledger
from midi2score.batch.pool import Pool
from midi2score.errors import InputError, OutputError
from midi2score.files import scores, writing
from midi2score.model.summary import Summary
from midi2score.options import Options
from midi2score.system import process


@dataclass(frozen=True)
class Row:
    """What became of one file."""

    item: Item
    outcome: Literal["converted", "skipped", "failed"]
    summary: Summary | None = None
    error: str = ""
    seconds: float = 0.0
    files: tuple[Path, ...] = ()  # those written


@dataclass(frozen=True, kw_only=True)
class Run:
    options: Options
    format: str
    timeout: float | None
    force: bool
    ledger: Ledger

    def rows(self, items: Iterable[Item], pool: Pool) -> Generator[Row, None, None]:
        """Convert the items, giving a row for each as it is settled."""
        under_way: dict[int, tuple[Item, str]] = {}

        def settle_one() -> Row:
            ticket, outcome = pool.collect()
            return self._write(*under_way.pop(ticket), outcome)

        for ticket, item in enumerate(items):
            try:
                stamp = _inspect(item, self.ledger)
                if not self.force and (summary := self.ledger.recall(item, stamp)):
                    yield Row(item, "skipped", summary)
                    continue
                source = pool.pack(item.source)
            except (InputError, OutputError, OSError) as error:
                yield _failure(item, error)
                continue
            stem = api.stem_of(item.source)
            pool.submit(ticket, Job(source, stem, self.options, self.format, self.timeout))
            under_way[ticket] = item, stamp
            while len(under_way) >= pool.capacity():
                yield settle_one()
        while under_way:
            yield settle_one()

    def _write(self, item: Item, stamp: str, outcome: Outcome) -> Row:
        if outcome.printed is None or outcome.summary is None:
            return _failure(item, InputError(outcome.error), outcome.seconds)
        place = scores.Place(item.target, self.format, item.source, item.named)
        try:
            item.target.parent.mkdir(parents=True, exist_ok=True)
            writing.check_target(item.target, item.source)
            self.ledger.forget(item)
            files, backups = scores.deliver(outcome.printed, place, resumable=True)
        except (OutputError, OSError) as error:
            return _failure(item, error, outcome.seconds)
        self.ledger.record(item, stamp, files, outcome.summary)
        summary = outcome.summary.warning_of(backups)
        return Row(item, "converted", summary, seconds=outcome.seconds, files=files)


def _inspect(item: Item, ledger: Ledger) -> str:
    """The item's stamp, if it is a file that can be tried."""
    if item.problem:
        raise InputError(item.problem)
    status = item.source.stat()
    if not stat.S_ISREG(status.st_mode):
        raise InputError("is a pipe or a device, not a file")
    return ledger.stamp(item, status)


def _failure(item: Item, error: Exception, seconds: float = 0.0) -> Row:
    cause = process.describe(error).removeprefix(f"{item.source}: ")
    return Row(item, "failed", error=cause, seconds=seconds)
