"""`midi2score evaluate`: compare spellers on a corpus."""

import sys
from collections.abc import Generator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from midi2score.cli import flags
from midi2score.cli.messages import say
from midi2score.errors import OptionError
from midi2score.files.writing import check_target, write_files

if TYPE_CHECKING:
    from midi2score.spelling import Speller

Item = TypeVar("Item")


@click.command()
@click.argument("corpus", type=Path)
@click.option(
    "--speller",
    "chosen",
    metavar="NAME[:OPTION=VALUE,...]",
    multiple=True,
    help="May be repeated. Default: all that are installed.",
)
@click.option(
    "--speller-option",
    "options",
    metavar="NAME=VALUE",
    multiple=True,
    help="An option for every speller; may be repeated.",
)
@click.option("--paper", is_flag=True, help="Add the twelve rows of Meredith and Wiggins's table.")
@click.option("--without", metavar="NAME", multiple=True, help="Leave a speller out.")
@click.option("--give-key", is_flag=True, help="Tell the spellers each piece's key.")
@click.option("--strict", is_flag=True, help="Score the breakdowns and wrong notes strictly.")
@click.option("--json", "json", is_flag=True, help="Print JSON.")
@click.option("--csv", "csv", is_flag=True, help="Print CSV.")
@click.option(
    "--wrong-notes",
    metavar="FILE",
    help="Write each error as a row of CSV; with -, print these and nothing else.",
)
def command(
    corpus: Path,
    chosen: tuple[str, ...],
    options: tuple[str, ...],
    paper: bool,
    without: tuple[str, ...],
    give_key: bool,
    strict: bool,
    json: bool,
    csv: bool,
    wrong_notes: str | None,
) -> None:
    """Compare pitch spellers on CORPUS: a file, or a folder of .opnd-m or MusicXML files.

    Accuracy is the percentage of notes spelt as in the score. As in Meredith and Wiggins's
    comparison, a whole piece may first move by a diminished second; the strict figures forbid that.
    Style SD is the standard deviation of the composers' accuracies. Diatonic notes are those whose
    pitch class is in the scale of the piece's key.
    """
    from midi2score.spelling import SpellerError
    from midi2score.spelling.comparison import report, scoring
    from midi2score.spelling.comparison.corpus import find_pieces, read_pieces

    if json + csv + (wrong_notes == "-") > 1:
        raise OptionError("only one of --json, --csv and --wrong-notes - can be printed")
    if wrong_notes not in (None, "-"):
        check_target(Path(wrong_notes), corpus)
    named = (*(scoring.PAPER if paper else ()), *chosen)
    spellers = _set_up(named, options, without)
    pieces, faults = read_pieces(corpus, _progress(find_pieces(corpus), "reading"))
    for fault in faults:
        say(f"warning: left out {fault}")

    results = []
    for label, speller in spellers.items():
        steps = _progress(pieces, label)
        try:
            results.append(
                scoring.evaluate(label, speller, steps, strict=strict, give_key=give_key)
            )
        except SpellerError as error:
            steps.close()
            say(f"midi2score: {error}" if named else f"warning: left out {error}")
    if results:
        write = report.as_json if json else report.as_csv if csv else report.as_table
        click.echo((report.wrong_notes if wrong_notes == "-" else write)(results), nl=False)
        if wrong_notes not in (None, "-"):
            table = report.wrong_notes(results).encode(errors="backslashreplace")
            for warning in write_files({Path(wrong_notes): table}):
                say(f"warning: {warning}")
    if len(results) < (len(spellers) if named else 1):
        raise click.exceptions.Exit(1)


def _set_up(
    named: Sequence[str], options: Sequence[str], without: Sequence[str]
) -> "dict[str, Speller]":
    """The spellers by label. A broken one is fatal only if it was asked for by name."""
    from midi2score.spelling import SpellerError, get_speller, speller_names

    installed = speller_names()
    for name in without:
        if name not in installed:
            raise OptionError(f"--without {name!r}: choose from {', '.join(installed)}")
    spellers = {}
    for given in named or installed:
        name, _, own = given.partition(":")
        if name in without:
            continue
        texts = [*options, *filter(None, own.split(","))]
        try:
            checked = flags.options_from({"speller": name, "speller_options": tuple(texts)})
        except (SpellerError, OptionError) as error:
            if named or options:
                raise
            say(f"warning: {error}")
        else:
            label = f"{name}:{','.join(texts)}" if texts else name
            spellers[label] = get_speller(name, checked.speller_options)
    if not spellers:
        raise OptionError("--without leaves no speller to evaluate")
    return spellers


def _progress(items: Sequence[Item], label: str) -> Generator[Item, None, None]:
    """The items, with a bar on a terminal."""
    hidden = not (sys.stderr and sys.stderr.isatty())
    with click.progressbar(items, label=f"{label:28}", file=sys.stderr, hidden=hidden) as bar:
        yield from bar
