"""Judge a folder of scores, from any program, against the truth of a test set."""

import argparse
import json
from pathlib import Path

from benchmarks.referee import report
from benchmarks.referee.figures import find_truths, judge_set, means


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser("python -m benchmarks.referee", description=__doc__)
    parser.add_argument("set", type=Path, help="a folder of NAME.tsv")
    parser.add_argument("scores", type=Path, help="a folder of NAME.musicxml")
    report.add_arguments(parser)
    parser.add_argument("--json", action="store_true", help="unrounded figures, by piece and mean")
    args = parser.parse_args(arguments)
    verdicts = judge_set(find_truths(args.set, args.only, args.every), args.scores)
    report.warn_of_trouble(verdicts)
    mean = means(verdicts.values())
    if args.json:
        print(json.dumps({name: v.figures for name, v in verdicts.items()} | {"mean": mean}))
    else:
        summary = report.table(("set",), {(args.set.resolve().name,): mean})
        print(summary, *report.details(verdicts, args), sep="\n")


if __name__ == "__main__":
    main()
