"""`midi2score info`: what a MIDI file holds."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from midi2score.cli.messages import printable
from midi2score.errors import InputError
from midi2score.model.summary import counted
from midi2score.options.parsing import make_options
from midi2score.options.values import pitch_name

if TYPE_CHECKING:
    from midi2score.model.performance import Performance


@click.command()
@click.argument("file")
@click.option("--encoding", metavar="NAME", help="Of the file's text. Default: detected.")
def command(file: str, encoding: str | None) -> None:
    """List the tracks, instruments, ranges, metre, tempo, key and repairs of a MIDI FILE.

    The track numbers are those that --tracks takes. The last lines say what a score would hold.
    """
    from midi2score import pipeline
    from midi2score.midi import read

    options = make_options(encoding=encoding)
    try:
        performance = read(sys.stdin.buffer if file == "-" else file, encoding=options.encoding)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    repairs = [f"repair: {repair}" for repair in performance.repairs]
    for line in (*_facts(performance), *_tracks(performance), *repairs):
        click.echo(printable(line))
    try:
        summary = pipeline.Draft(performance, options).result().summary
    except InputError as error:
        click.echo(f"score: none, since {error}")
        return
    click.echo(f"score: {summary}\nparts: {', '.join(summary.parts)}")
    for warning in summary.warnings[len(repairs) :]:
        click.echo(f"warning: {warning}")


def _facts(performance: Performance) -> Iterator[str]:
    notes, tempos = performance.notes, performance.tempo_map.quarters_per_minute
    slowest, fastest = round(tempos.min()), round(tempos.max())
    facts = {
        "title": performance.title,
        "length": f"{notes.release_seconds.max():.1f} s, {counted(len(notes), 'note')}",
        "metre": ", ".join(dict.fromkeys(str(event.metre) for event in performance.metres)),
        "tempo": f"{slowest}{f' to {fastest}' * (fastest > slowest)} quarter notes a minute",
        "key": ", ".join(dict.fromkeys(str(event.key) for event in performance.keys)),
    }
    return (f"{name}: {fact or 'not stated'}" for name, fact in facts.items())


def _tracks(performance: Performance) -> Iterator[str]:
    import numpy as np

    from midi2score.model.columns import groups
    from midi2score.model.performance import CHANNELS, NO_PROGRAM
    from midi2score.parts.drums import drum_kit
    from midi2score.parts.instruments import NAMES

    notes = performance.notes
    sounds = np.column_stack([notes.track, notes.channel, notes.drum, notes.program])
    for rows in groups(np.unique(sounds, axis=0, return_inverse=True)[1].ravel()):
        track, channel, drum, program = sounds[rows[0]].tolist()
        pitch = notes.pitch[rows]
        low, high = pitch_name(pitch.min()), pitch_name(pitch.max())
        played = "no instrument chosen" if program == NO_PROGRAM else NAMES[program]
        if stated := performance.instrument_names.get((track, channel)):
            played += f', called "{stated}"'
        sound = drum_kit(max(program, 0)).own_name if drum else f"{played}, {low} to {high}"
        name = performance.track_names[track]
        label = f"track {track + 1}" + f' "{name}"' * bool(name)
        yield f"{label}: channel {channel % CHANNELS + 1}, {sound}, {counted(len(rows), 'note')}"
