"""The flags of a conversion, under the headings of `--help`.

Most are made from the declarations in `Options`. Their values stay text here:
`midi2score.options.parsing` checks them, for flags and keywords alike.
"""

from collections.abc import Mapping
from typing import Any

import click

from midi2score import api
from midi2score.files.formats import FORMATS
from midi2score.options import OUTPUT, Options
from midi2score.options.flags import flag_of
from midi2score.options.parsing import DECLARED
from midi2score.options.presets import in_a_preset


def option_flag(field: str) -> click.Option:
    """The flag for a field of Options. One that is not given has the value None, or ()."""
    declared, flag = DECLARED[field], flag_of(field)
    settings: dict[str, Any] = {"help": declared.help}
    if declared.metavar:
        settings["metavar"] = declared.metavar
        settings["multiple"] = declared.repeats or bool(declared.later)
        if declared.alone:
            settings |= {"is_flag": False, "flag_value": declared.alone}
    elif (default := getattr(Options, field)) is None or in_a_preset(field):
        name = flag[2:].removeprefix("no-")
        flag, settings["default"] = f"--{name}/--no-{name}", None
    else:
        settings |= {"is_flag": True, "flag_value": not default, "default": None}
    return click.Option([flag, field], **settings)


def options_from(given: Mapping[str, Any]) -> Options:
    """The checked options among a command's parameters."""
    keywords = {name: value for name, value in given.items() if name in DECLARED and value != ()}
    keywords |= {name: False for name in DECLARED if given.get(f"no_{name}")}
    return api.check_options(keywords, flag_of)


def _value(names: str, metavar: str, help: str, **settings: Any) -> click.Option:
    return click.Option(names.split(), metavar=metavar, help=help, **settings)


def _sections() -> dict[str, list[click.Option]]:
    sections = {
        OUTPUT: [
            _value("-o --output", "PATH", "A file, a folder, or - for standard output."),
            _value("--format", "NAME", f"{', '.join(FORMATS)}. Default: by suffix, else musicxml."),
        ]
    }
    for field, declared in DECLARED.items():
        sections.setdefault(declared.section, []).append(option_flag(field))
        if declared.off:
            off = click.Option([f"--no-{flag_of(field)[2:]}"], is_flag=True, help=declared.off)
            sections[declared.section].append(off)
    sections[OUTPUT].append(
        click.Option(["-q", "--quiet"], is_flag=True, help="Print only warnings and errors.")
    )
    sections["Collections"] = [
        _value("-j --jobs", "N", "Files at a time. Default: one a core.", type=click.IntRange(1)),
        click.Option(["--force"], is_flag=True, help="Convert again what is up to date."),
        _value(
            "--timeout",
            "SECONDS",
            "Give up on a file after this long. Default: 300 in a collection; 0 for never.",
            type=click.FloatRange(0, 1_000_000),
        ),
        _value("--report", "FILE", "Write a row for each file, as .csv or .jsonl."),
        _value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
    ]
    return sections


SECTIONS = _sections()
