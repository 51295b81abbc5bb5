"""The default command: convert a file, or hand a collection to the batch runner."""

import gc
import os
import sys
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path
from typing import IO, Any

import click

from midi2score import api
from midi2score.cli import COMMANDS, flags, slips
from midi2score.cli.messages import announce
from midi2score.errors import InputError, Midi2ScoreError, OptionError
from midi2score.files import formats
from midi2score.files.names import MIDI_SUFFIXES
from midi2score.options import Options
from midi2score.options.parsing import DECLARED
from midi2score.system import process

HELP = """Turn MIDI files into scores that a musician would play from.

\b
  midi2score in.mid                    writes in.musicxml beside it
  midi2score in.mid -o out.pdf         also .musicxml .xml .mxl .ly .svg .png
  midi2score - -o - --format ly        standard input and output
  midi2score FOLDER -o SCORES          every MIDI file in it, on all cores

What the file does not say is guessed, and an option overrules each guess.
"""


class _Command(click.Command):
    """A command whose help has headings."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """`--swing` may stand alone, so it must not take a file after it for its value."""
        for place, (word, following) in enumerate(pairwise(args)):
            is_input = following == "-" or following.lower().endswith(MIDI_SUFFIXES)
            if word == "--swing" and (is_input or os.path.exists(following)):
                args[place] = "--swing=on"
        ctx.meta["words"] = tuple(args)
        try:
            return super().parse_args(ctx, args)
        except click.NoSuchOption as error:
            raise slips.unknown_flag(error, self.get_params(ctx)) from None

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        listed = [flag for section in flags.SECTIONS.values() for flag in section]
        others = [flag for flag in self.get_params(ctx) if flag not in listed]
        sections: dict[str, Sequence[click.Parameter]] = {**flags.SECTIONS, "About": others}
        for heading, section in sections.items():
            shown = [flag for flag in section if isinstance(flag, click.Option)]
            records = [(flag.get_help_record(ctx), flag.help or "") for flag in shown]
            with formatter.section(heading):
                formatter.write_dl([(record[0], help) for record, help in records if record])
        with formatter.section("Other commands, each with its own --help"):
            formatter.write_dl(list(COMMANDS.items()))


@click.command(
    cls=_Command, help=HELP, params=[flag for part in flags.SECTIONS.values() for flag in part]
)
@click.argument("inputs", nargs=-1, required=True, metavar="INPUT...")
@click.version_option(package_name="midi2score", message="midi2score %(version)s")
def command(
    inputs: tuple[str, ...], output: str | None, format: str | None, quiet: bool, **given: Any
) -> None:
    inputs = slips.expanded(inputs) if sys.platform == "win32" else inputs
    slips.check_inputs(inputs, click.get_current_context().meta["words"])
    many = len(inputs) > 1 or os.path.isdir(inputs[0])
    if many and given["corrections"] is not None:
        raise OptionError("--corrections are for one MIDI file, so convert that file by itself")
    options = flags.options_from(given)
    given = {
        name: value for name, value in given.items() if name.removeprefix("no_") not in DECLARED
    }
    format = None if format is None else formats.check_format(format)
    if many or given["timeout"] or given["report"] or given["scheduler"]:
        from midi2score.cli.collection import convert_collection

        gc.enable()
        convert_collection(inputs, output, format, options, many=many, quiet=quiet, **given)
    else:
        _convert_one(inputs[0], output, format, options, quiet)


def _convert_one(
    name: str, output: str | None, format: str | None, options: Options, quiet: bool
) -> None:
    source: str | IO[bytes] = name
    if name == "-":
        name, source, output = "standard input", _standard_input(), output or "-"
    target = sys.stdout.buffer if output == "-" else output
    try:
        done = api.convert_with(source, target, format, options)
    except InputError as error:
        raise InputError(_naming(name, str(error))) from error
    except (Midi2ScoreError, BrokenPipeError):
        raise
    except Exception as error:
        raise Midi2ScoreError(_naming(name, process.describe(error))) from error
    if output == "-":
        sys.stdout.flush()
    announce(name, done, done.files, quiet)


def _standard_input() -> IO[bytes]:
    if not sys.stdin or sys.stdin.isatty():
        raise InputError("standard input holds no file; pipe one in, or name one")
    return sys.stdin.buffer


def _naming(name: str, line: str) -> str:
    """The line, starting with the file's name."""
    return line if line.startswith((f"{name}:", f"{Path(name)}:")) else f"{name}: {line}"
