"""The flags of a conversion, under the headings of `--help`.

Values stay text here: `midi2score.options.parsing` checks them, for flags and keywords alike.
"""

from typing import Any

import click

from midi2score.formats import FORMATS


def _value(names: str, metavar: str, help: str, **settings: Any) -> click.Option:
    return click.Option(names.split(), metavar=metavar, help=help, **settings)


def _switch(names: str, help: str) -> click.Option:
    return click.Option(names.split(), is_flag=True, help=help)


def _without(name: str, help: str) -> click.Option:
    return click.Option([f"--no-{name}", name], flag_value=False, default=True, help=help)


SECTIONS: dict[str, list[click.Option]] = {
    "Output": [
        _value("-o --output", "PATH", "A file, a folder, or - for standard output."),
        _value("--format", "NAME", f"{', '.join(FORMATS)}. Default: by suffix, else musicxml."),
        _value("--paper", "SIZE", "a4 (default) or letter."),
        _switch("-q --quiet", "Print only warnings and errors."),
    ],
    "Rhythm": [
        _value("--time-signature", "METRE", "Such as 3/4 or 6/8."),
        _value("--tempo", "BPM", "Beats a minute, in the metre's beat."),
        _value("--pickup", "LENGTH", "Before the first full bar: such as 1/4, 3/8 or none."),
        _value("--grid", "VALUE", "The shortest plain value, such as 16 or 1/16."),
        _value("--tuplets", "LIST", "Those allowed: such as 3, or 3,5, or none."),
        _value("--timing", "KIND", "auto (default), grid (trust the file's) or free (ignore it)."),
        _value("--beats", "FILE", "Beat times in seconds, one a line."),
        _value("--beat-track", "N", "A track of taps that gives the beat."),
        _value(
            "--swing",
            "[auto|on|off]",
            "Write swung notes straight. Default: auto; alone: on.",
            is_flag=False,
            flag_value="on",
        ),
        _value("--ornaments", "KIND", "Write trills as signs, as notes, or auto (default)."),
    ],
    "Pitch": [
        _value("--key", "KEY", "Such as Bb, 'f# minor' or '3 flats'."),
        _value("--speller", "NAME", "How notes are named. Default: ps1303."),
        _value(
            "--speller-option speller_options",
            "NAME=VALUE",
            "An option of the speller; may be repeated.",
            multiple=True,
        ),
        _switch("--concert-pitch", "Write transposing instruments as they sound."),
    ],
    "Parts": [
        _value("--tracks", "LIST", "Only these tracks, such as 2 or 1,3-5."),
        _without("doubles", "Leave out tracks that only double or echo another."),
        _value("--split-point", "NOTE", "The lowest note of the right hand, such as C4."),
        _value("--max-voices", "N", "Voices on a staff, 1 to 4 (default)."),
    ],
    "Text and marks": [
        _value("--title", "TEXT", "Default: the file's title, else its name."),
        _value("--composer", "TEXT", "Default: the file's composer."),
        _value("--encoding", "NAME", "Of the file's text, such as shift-jis. Default: detected."),
        _without("pedal", "Leave out pedal marks."),
        _without("dynamics", "Leave out dynamics."),
        _without("lyrics", "Leave out lyrics."),
        _switch("--mark-doubts", "Colour the notes that a person should check."),
    ],
    "Collections": [
        _value("-j --jobs", "N", "Files at a time. Default: one a core.", type=click.IntRange(1)),
        _switch("--force", "Convert again what is up to date."),
        _value(
            "--timeout",
            "SECONDS",
            "Give up on a file after this long. Default: 300 in a collection; 0 for never.",
            type=click.FloatRange(0, 1_000_000),
        ),
        _value("--report", "FILE", "Write a row for each file, as .csv or .jsonl."),
        _value("--scheduler", "ADDRESS", "Run on this Dask cluster."),
    ],
}


def flag_of(field: str) -> str:
    """The flag that sets a field of Options.

    >>> flag_of("speller_options")
    '--speller-option'
    """
    return next(
        flag.opts[-1] for flags in SECTIONS.values() for flag in flags if flag.name == field
    )
