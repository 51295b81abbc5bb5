"""`--report`: a row for each file, as CSV or JSON Lines, written as the run goes."""

import contextlib
import csv
import hashlib
import io
import json
import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from midi2score.batch.ledger import Ledger
from midi2score.batch.run import Row
from midi2score.errors import OptionError, OutputError
from midi2score.files import ownership, writing

COLUMNS = (
    *("input", "output", "outcome", "error", "warnings", "title", "parts", "bars", "notes"),
    *("key", "metre", "tempo", "beat", "timing", "guessed", "seconds"),
)
_JSON_LINES = (".jsonl", ".ndjson")

# A spreadsheet runs a cell that starts with one of these signs, even after white space. One that
# takes semicolons for separators would start a cell after a semicolon too.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


def check_name(name: str, score: Path | None) -> None:
    if name != "-":
        path = Path(name)
        if not writing.is_stream(path) and path.suffix.lower() not in (".csv", *_JSON_LINES):
            raise OptionError(f"--report {name!r}: end the name in .csv or .jsonl")
        if score and os.path.realpath(score) == os.path.realpath(path):
            raise OptionError(f"--report {name!r}: that is the score's name too")
        writing.check_target(path)


@contextlib.contextmanager
def open_report(
    name: str | None, ledger: Ledger, home: Path | None, warn: Callable[[str], None]
) -> Iterator[Callable[[Row], None]]:
    """Give a function that writes a row. "-" is CSV on standard output.

    A table has no place for a seal, so it is the ledger in `home` that knows a report for ours.
    """
    if name is None:
        yield lambda row: None
        return
    path = Path(name)
    on_disk = name != "-" and not writing.is_stream(path)
    if on_disk and path.exists() and not ledger.wrote_report(home, path):
        with writing.plain_errors(path):
            warn(ownership.moved_aside(path, ownership.move_aside(path)))
    digest = hashlib.sha256()
    place = sys.stdout.fileno() if name == "-" else name
    with open(place, "wb", closefd=name != "-") as file:

        def write(line: str) -> None:
            data, before = line.encode(errors="backslashreplace"), digest.hexdigest()
            digest.update(data)
            if on_disk:  # first, so that a kill on either side of the write leaves a known file
                ledger.record_report(home, path, before, digest.hexdigest())
            try:
                file.write(data)
                file.flush()
            except OSError as error:
                with contextlib.suppress(OSError):
                    file.close()
                if isinstance(error, BrokenPipeError):
                    raise
                raise OutputError(f"{name}: cannot be written ({error.strerror})") from error

        if name.lower().endswith(_JSON_LINES):
            write("")
            yield lambda row: write(json.dumps(_fields(row)) + "\n")
        else:
            write(_csv_line(COLUMNS))
            yield lambda row: write(_csv_line(map(cell, _fields(row).values())))
        if on_disk:
            with writing.plain_errors(path):
                writing.flush_to_disk(file.fileno())
            ledger.record_report(home, path, digest.hexdigest())


def _csv_line(cells: Iterable[object]) -> str:
    csv.writer(line := io.StringIO()).writerow(cells)
    return line.getvalue()


def _fields(row: Row) -> dict[str, Any]:
    known = {
        "input": str(row.item.source),
        "output": str(row.item.target) if row.summary else None,
        "outcome": row.outcome,
        "error": row.error or None,
        "warnings": (),
        "seconds": round(row.seconds, 3),
    } | (asdict(row.summary) if row.summary else {})
    return {name: known.get(name) for name in COLUMNS}


def cell(value: object) -> object:
    """A value as a spreadsheet should get it: text can never be a formula.

    >>> cell("=1+1"), cell(("Flute", "Oboe")), cell(12)
    ("'=1+1", 'Flute | Oboe', 12)
    """
    if isinstance(value, tuple):
        value = " | ".join(value)
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
