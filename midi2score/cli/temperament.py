"""`midi2score temperament`: name the temperament of a harpsichord recording."""

import json
import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from midi2score.cli.messages import say
from midi2score.errors import OptionError
from midi2score.files.writing import check_target, write_files
from midi2score.system import process

if TYPE_CHECKING:
    from midi2score.temperament import Identification

FILE = click.Path(path_type=Path, readable=False)


def _list(context: click.Context, _: click.Parameter, wanted: bool) -> None:
    if not wanted:
        return
    from midi2score.temperament.catalogue import BUILT_IN, PITCH_CLASSES

    width = max(map(len, BUILT_IN))
    click.echo("cents from equal".ljust(width) + "".join(f"{name:>6}" for name in PITCH_CLASSES))
    for name, temperament in BUILT_IN.items():
        click.echo(name.ljust(width) + "".join(f"{cents:z6.1f}" for cents in temperament.cents))
    context.exit()


@click.command()
@click.argument("recording", type=FILE)
@click.option("--a4", metavar="HZ", help="The rough reference pitch, such as 415. [estimated]")
@click.option(
    "--midi",
    type=FILE,
    metavar="FILE",
    help="Take the notes from this MIDI file, which is in time with the recording.",
)
@click.option(
    "--candidate",
    "candidates",
    multiple=True,
    metavar="NAME",
    help="Also try this temperament: a name from --list, a Scala .scl file, or 'all'. Repeatable.",
)
@click.option("--only", is_flag=True, help="Try only those given with --candidate.")
@click.option("--rotations", is_flag=True, help="Also try each candidate set on the other keys.")
@click.option(
    "--estimator",
    default="stiff",
    metavar="NAME",
    help="How partials give a pitch: stiff, median or line. [stiff]",
)
@click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
@click.option("--plot", type=FILE, metavar="FILE", help="Draw the result: .png, .svg or .pdf.")
@click.option("--scl", type=FILE, metavar="FILE", help="Save the measured tuning as a Scala file.")
@click.option(
    "--list",
    is_flag=True,
    is_eager=True,
    expose_value=False,
    callback=_list,
    help="List the built-in temperaments.",
)
def command(
    recording: Path,
    a4: str | None,
    midi: Path | None,
    candidates: tuple[str, ...],
    only: bool,
    rotations: bool,
    estimator: str,
    as_json: bool,
    plot: Path | None,
    scl: Path | None,
) -> None:
    """Tell a harpsichord's temperament from a WAV, FLAC, OGG or MP3 recording.

    The candidates are equal temperament, Vallotti, fifth-comma, quarter-comma and sixth-comma
    meantone, and just intonation. Accuracy has been measured on synthetic audio only.
    """
    from midi2score.temperament import identify
    from midi2score.temperament.plot import plot_bytes, plot_format
    from midi2score.temperament.scala import scala_bytes, unheard

    if only and not candidates:
        raise OptionError("--only needs at least one --candidate")
    if plot:
        plot_format(plot)
    if plot and scl and os.path.realpath(plot) == os.path.realpath(scl):
        raise OptionError("--plot and --scl name the same file")
    for target in filter(None, (plot, scl)):
        for source in (recording, midi, *map(Path, candidates)):
            check_target(target, source)

    with process.held_back_messages() as complaints:  # the MP3 decoder prints its own
        result = identify(
            recording,
            a4=None if a4 is None else _hertz(a4),
            midi=midi,
            candidates=candidates if only else (*candidates, "paper"),
            rotations=rotations,
            estimator=estimator,
        )
    warnings = [
        f"{recording}: may be damaged; its decoder says {line!r}" for line in complaints[:1]
    ]
    warnings += result.warnings
    files = {plot: plot_bytes(result, plot_format(plot))} if plot else {}
    if scl:
        files[scl] = scala_bytes(result)
        if gaps := ", ".join(unheard(result)):
            stand_in = result.temperament or "equal"
            warnings.append(f"{gaps} not heard clearly; {scl} has {stand_in} temperament there")
    warnings += write_files(files)
    click.echo(json.dumps(result.as_dict(), indent=2) if as_json else _report(result))
    for warning in warnings:
        say(f"warning: {warning}")


def _hertz(text: str) -> float:
    try:
        return float(text.lower().strip().removesuffix("hz").replace(",", "."))
    except ValueError:
        raise OptionError(f"--a4 takes a pitch in Hz, such as 415, not {text!r}") from None


def _report(result: "Identification") -> str:
    nearest = result.ranking[0]
    named = f"{nearest.name}, {nearest.distance:.1f} cents away"
    headline = {
        "clear": named,
        "close": f"{named} (a close call)",
        "thin": "unknown: the evidence is too thin",
        "no-fit": f"unknown: nothing fits (the nearest is {named})",
    }
    lines = [f"Temperament  {headline[result.verdict]}"]
    if result.runner_up:
        lines.append(f"Runner-up    {result.runner_up}, by a margin of {result.margin:.1f} cents")
    others = ", ".join(f"{hertz:.1f}" for hertz in result.other_a4)
    doubt = f" (or {others}: --a4 settles it)" if others else ""
    lines += [f"Reference    A4 = {result.a4:.1f} Hz{doubt}", ""]
    lines.append("      cents  nearest  notes  seconds")
    for row, expected in zip(result.pitch_classes, nearest.cents, strict=True):
        cents = "-" if row.cents is None else f"{row.cents:+z.1f}"
        lines.append(f"{row.name:<3}{cents:>8}{expected:+z9.1f}{row.notes:7}{row.seconds:9.1f}")
    return "\n".join(lines)
