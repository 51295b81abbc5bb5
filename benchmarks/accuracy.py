"""Convert test sets and print the referee's tables, as docs/accuracy.md has them.

A set is a folder in DATA. With "-rough" after its name, each onset is moved by up to 2% of a beat
and each length is cut to 80%. With "-beats", each NAME.mid is given the beat times in NAME.beats.
"""

import argparse
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import mido

from benchmarks import midi_edits
from benchmarks.peers import PEERS
from benchmarks.referee import report
from benchmarks.referee.figures import Verdict, find_truths, judge_set, means
from midi2score import cli

SETS = (
    *("sequenced", "sequenced-rough", "bare", "unbarred", "orchestra", "band"),
    *("click", "played", "whole", "amateur", "pop", "jazz", "jazz-beats"),
)
OURS = "midi2score"
CHORD_FIGURES = ("chords", "symbols_a_bar")


def measure(name: str, tool: str, work: Path, args: argparse.Namespace) -> dict[str, Verdict]:
    truths = find_truths(_folder(args.data, name), args.only, args.every)
    sources = [path.with_suffix(".mid") for path in truths]
    scores = work / (name if tool == OURS else f"{name}-{tool}")
    scores.mkdir(parents=True, exist_ok=True)
    if name.endswith("-rough"):
        for source in sources:
            midi_edits.rough(mido.MidiFile(source)).save(scores / source.name)
        sources = [scores / source.name for source in sources]
    jobs = {source: scores / f"{source.stem}.musicxml" for source in sources}
    if tool == OURS:
        for target in jobs.values():  # so that a failure is not judged by an earlier score
            target.unlink(missing_ok=True)
        (_convert_with_beats if name.endswith("-beats") else _convert)(sources, scores, args)
    elif missing := {source: target for source, target in jobs.items() if not target.exists()}:
        PEERS[tool](missing)
    return judge_set(truths, scores)


def _folder(data: Path, name: str) -> Path:
    return data / name.removesuffix("-rough").removesuffix("-beats")


def _convert_with_beats(sources: list[Path], scores: Path, args: argparse.Namespace) -> None:
    for source in sources:
        command = [source, "-o", scores, "--quiet", "--beats", source.with_suffix(".beats")]
        cli.run([*map(str, command), *shlex.split(args.flags)])


def _convert(sources: list[Path], scores: Path, args: argparse.Namespace) -> None:
    command = [sys.executable, "-m", OURS, *sources, "-o", scores, "--force", "--quiet"]
    command += ["--jobs", str(args.jobs), *shlex.split(args.flags)]
    result = subprocess.run(command, capture_output=True, text=True, check=False)
    if result.returncode:
        print(result.stderr, end="", file=sys.stderr)
    if result.returncode == 2:  # a wrong flag
        raise SystemExit(2)


def parse_arguments(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.accuracy", description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA", help="the folder that holds the sets")
    parser.add_argument("sets", nargs="*", metavar="SET", help=f"default: {', '.join(SETS)}")
    parser.add_argument("--flags", default="", help="for midi2score, such as --flags='--chords'")
    parser.add_argument("--peer", action="append", default=[], choices=PEERS, help="measure it too")
    parser.add_argument("--jobs", "-j", type=report.positive, default=1)
    parser.add_argument(
        "--keep",
        type=Path,
        metavar="FOLDER",
        help="keep the scores in FOLDER/SET; the next run replaces ours, and reuses the peers'",
    )
    report.add_arguments(parser)
    args = parser.parse_intermixed_args(arguments)
    args.sets = args.sets or [s for s in SETS if _folder(args.data, s).is_dir()]
    if not args.sets:
        parser.error(f"{args.data} holds none of the sets {', '.join(SETS)}")
    return args


def main(arguments: list[str] | None = None) -> None:
    args = parse_arguments(arguments)
    full, partial, details = {}, {}, []
    with tempfile.TemporaryDirectory() as folder:
        for name in args.sets:
            for tool in (OURS,) if name.endswith("-beats") else (OURS, *args.peer):
                verdicts = measure(name, tool, args.keep or Path(folder), args)
                report.warn_of_trouble(verdicts)
                figures = means(verdicts.values())
                if not figures.get("symbols_a_bar"):  # none were asked for
                    figures = {k: v for k, v in figures.items() if k not in CHORD_FIGURES}
                (full if "right" in figures else partial)[name, tool] = figures
                if tool == OURS and (lines := list(report.details(verdicts, args))):
                    details.append("\n".join([f"## {name}", *lines]))
    tables = [report.table(("set", "tool"), rows) for rows in (full, partial) if rows]
    print(*tables, *details, sep="\n\n")


if __name__ == "__main__":
    main()
