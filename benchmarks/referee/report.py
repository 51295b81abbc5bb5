"""Print figures as Markdown tables, and offer the choices that all such reports have."""

import argparse
import sys
from collections.abc import Iterator

from benchmarks.referee.faults import spoilers
from benchmarks.referee.figures import FIGURES, Figures, Verdict

TWO_PLACES = ("clutter", "symbols_a_bar")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--only", default="*", metavar="GLOB", help="pieces, such as 'song-*'")
    parser.add_argument("--every", type=positive, default=1, metavar="N", help="every Nth piece")
    parser.add_argument("--pieces", action="store_true", help="a row for each piece, worst first")
    parser.add_argument("--spoilers", action="store_true", help="list what spoils the most bars")


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def table(labels: tuple[str, ...], rows: dict[tuple[str, ...], Figures]) -> str:
    """Rows under their labels, with a column for each figure that any of them has."""
    names = [name for name in FIGURES if any(name in row for row in rows.values())]
    lines = [[*labels, *names]]
    for label, row in rows.items():
        cells = (f"{row[n]:.{1 + (n in TWO_PLACES)}f}" if n in row else "" for n in names)
        lines.append([*label, *cells])
    head, *body = (f"| {' | '.join(line)} |" for line in lines)
    return "\n".join([head, "|---" * len(lines[0]) + "|", *body])


def details(verdicts: dict[str, Verdict], args: argparse.Namespace) -> Iterator[str]:
    """The further tables that were asked for."""
    if args.pieces:
        rows = {(name,): verdict.figures for name, verdict in verdicts.items()}
        yield "\n" + table(("piece",), dict(sorted(rows.items(), key=lambda row: _merit(row[1]))))
    if args.spoilers and (bars := [v.bars for v in verdicts.values() if v.bars]):
        yield from spoilers(bars)


def _merit(figures: Figures) -> list[float]:
    return [figures.get(name, 0) for name in ("right", "bars", "staff")]


def warn_of_trouble(verdicts: dict[str, Verdict]) -> None:
    for verdict in verdicts.values():
        if verdict.trouble:
            print(f"scored 0: {verdict.trouble}", file=sys.stderr)
