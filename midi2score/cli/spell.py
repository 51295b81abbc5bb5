"""`midi2score spell`: name each note of a MIDI file."""

import sys
from pathlib import Path
from typing import Any

import click

from midi2score.cli import flags
from midi2score.cli.messages import say
from midi2score.errors import InputError, OptionError

_FLAGS = [flags.option_flag(field) for field in ("key", "speller", "speller_options")]


@click.command(params=_FLAGS)
@click.argument("file")
def command(file: str, **given: Any) -> None:
    """Name each note of a MIDI FILE (- for standard input), leaving out drums.

    Prints CSV: the time in seconds, the MIDI number, the name and, if the speller gives one, its
    confidence. These are the speller's own names, before any key signature is chosen. Each track
    and channel is a voice. --key is a hint, which only some spellers take.
    """
    from midi2score.midi import read
    from midi2score.spelling import spell

    options = flags.options_from(given)
    if options.later_keys:
        raise OptionError("spell finds no bars, so give --key one key for the whole file")
    name = "standard input" if file == "-" else file
    try:
        performance = read(sys.stdin.buffer if file == "-" else file, whole=True)
    except InputError as error:
        raise InputError(f"{name}: {str(error).removeprefix(f'{Path(name)}: ')}") from error
    for repair in performance.repairs:
        say(f"{name}: warning: {repair}")
    notes = performance.notes.take(~performance.notes.drum)
    if not len(notes):
        raise InputError(f"{name}: holds no pitched notes to name")
    names = spell(
        notes.pitch,
        notes.onset_seconds,
        notes.release_seconds - notes.onset_seconds,
        notes.track * (notes.channel.max() + 1) + notes.channel,
        options.speller,
        speller_options=options.speller_options,
        key=options.key,
    )
    sure = names[0].confidence is not None
    rows = ["time,midi,name,confidence" if sure else "time,midi,name"]
    for onset, note in zip(notes.onset_seconds.tolist(), names, strict=True):
        confidence = f",{note.confidence:.4f}" if sure else ""
        rows.append(f"{onset:.3f},{note.pitch},{note}{confidence}")
    click.echo("\n".join(rows))
