"""A batch run as the user sees it: progress, warnings, and counts and failures at the end."""

import contextlib
import math
import os
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click

from midi2score import api
from midi2score.batch import report as reports
from midi2score.batch.item import Item
from midi2score.batch.ledger import Ledger
from midi2score.batch.plan import Plan
from midi2score.batch.pool import LocalPool, Pool
from midi2score.batch.run import Row, Run
from midi2score.cli import FAILED
from midi2score.cli.messages import announce, printable, say
from midi2score.errors import InputError, OptionError, OutputError
from midi2score.files import formats, scores
from midi2score.files.names import MIDI_SUFFIXES
from midi2score.model.summary import counted
from midi2score.options import Options

DEFAULT_TIMEOUT = 300.0  # seconds; a judgement, far above what a symphony needs


def convert_collection(
    inputs: tuple[str, ...],
    output: str | None,
    format: str | None,
    options: Options,
    *,
    many: bool,
    quiet: bool,
    jobs: int | None,
    force: bool,
    timeout: float | None,
    report: str | None,
    scheduler: str | None,
) -> None:
    """Convert in worker processes. With `many` false, `output` names the one input's score."""
    if timeout is not None and math.isnan(timeout):
        raise OptionError("--timeout 'nan': give a number of seconds")
    if "-" in (*inputs, output):
        raise OptionError(
            "- is for one file on its own, without --timeout, --report or --scheduler"
        )
    with contextlib.ExitStack() as stack:
        items: Plan | list[Item]
        if many:
            format = format or formats.DEFAULT
            folder = _output_folder(output)
        else:
            place = scores.choose_place(Path(inputs[0]), output, format, parts=options.parts)
            assert isinstance(place.target, Path)
            format = place.format
            items = [Item(Path(inputs[0]), place.target, named=place.named)]
        api.require(format)
        ledger = stack.enter_context(contextlib.closing(Ledger(options, format, _warn)))
        if many:
            plan = Plan(inputs, folder, format, ledger, parts=options.parts)
            items = stack.enter_context(contextlib.closing(plan))
            if not len(items):
                kinds = ", ".join(MIDI_SUFFIXES)
                raise InputError(f"{', '.join(inputs)}: no MIDI files found (looked for {kinds})")
            _make(folder)
        if report is not None:
            reports.check_name(report, None if many else Path(output or ""))
        pool = stack.enter_context(contextlib.closing(_pool(jobs, scheduler)))
        home = next(iter(items)).home
        write_row = stack.enter_context(reports.open_report(report, ledger, home, _warn))
        limit = DEFAULT_TIMEOUT if many and timeout is None else timeout or None
        run = Run(options=options, format=format, timeout=limit, force=force, ledger=ledger)
        tally = stack.enter_context(_Tally(len(items), quiet)) if many else None
        for row in stack.enter_context(contextlib.closing(run.rows(items, pool))):
            write_row(row)
            if tally:
                tally.add(row)
            else:
                _announce_alone(row, quiet)
    if tally and tally.counts["failed"]:
        raise click.exceptions.Exit(FAILED)


def _warn(line: str) -> None:
    say(f"midi2score: warning: {line}")


def _output_folder(output: str | None) -> Path | None:
    if output is None:
        return None
    if not output:
        raise OptionError("the output's name is empty")
    folder = Path(output)
    looks_like_a_score = formats.format_of(folder) and not output.endswith(("/", os.sep))
    if not os.path.isdir(folder) and (looks_like_a_score or os.path.exists(folder)):
        raise OptionError(
            f"{output}: a collection needs a folder to go in, with --format if needed"
        )
    return folder


def _make(folder: Path | None) -> None:
    if folder:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"{folder}: cannot be made ({error.strerror})") from error
        if not os.access(folder, os.W_OK):
            raise OutputError(f"{folder}: cannot be written (it is read-only)")


def _pool(jobs: int | None, scheduler: str | None) -> Pool:
    if not scheduler:
        return LocalPool(jobs)
    from midi2score.batch.cluster import ClusterPool

    return ClusterPool(scheduler, jobs, notify=lambda line: say(f"midi2score: {line}"))


def _announce_alone(row: Row, quiet: bool) -> None:
    if row.summary is None:
        raise InputError(f"{row.item.source}: {row.error}")
    announce(str(row.item.source), row.summary, row.files, quiet)


class _Tally:
    """Shows progress, and on leaving gives the failures and the counts."""

    def __init__(self, total: int, quiet: bool) -> None:
        self.counts: Counter[str] = Counter()
        self._total = total
        self._quiet = quiet
        self._started = time.monotonic()
        self._bar = None
        if not quiet and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, unit="file", leave=False, dynamic_ncols=True, miniters=1)

    def __enter__(self) -> "_Tally":
        self._failures = tempfile.SpooledTemporaryFile(100_000, "w+", encoding="utf-8")
        return self

    def add(self, row: Row) -> None:
        self.counts[row.outcome] += 1
        if row.outcome == "failed":
            self._failures.write(printable(f"{row.item.source}: failed: {row.error}") + "\n")
        elif row.outcome == "converted" and row.summary and row.summary.warnings:
            with self._above_the_bar():
                announce(str(row.item.source), row.summary, (), quiet=True)
        if self._bar is not None:
            if row.outcome == "failed":
                self._bar.set_postfix_str(f"{self.counts['failed']:,} failed", refresh=False)
            self._bar.update()

    @contextlib.contextmanager
    def _above_the_bar(self) -> Iterator[None]:
        if self._bar is not None:
            self._bar.clear()
        yield
        if self._bar is not None:
            self._bar.refresh()

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()
        with self._failures:
            self._failures.seek(0)
            for line in self._failures:
                say(line.removesuffix("\n"))
        if self._quiet and not self.counts["failed"]:
            return
        left = self._total - self.counts.total()
        say(
            f"{counted(self._total, 'file')}: {self.counts['converted']:,} converted, "
            f"{self.counts['skipped']:,} skipped as up to date, {self.counts['failed']:,} failed"
            + (f", {left:,} left for a rerun" if left else "")
            + f" ({time.monotonic() - self._started:.1f} s)"
        )
