"""`midi2score info`: what a MIDI file holds."""

import sys

import click

from midi2score.errors import InputError
from midi2score.parsing import make_options

NOTE_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")


@click.command()
@click.argument("file")
@click.option("--encoding", metavar="NAME", help="Of the file's text. Default: detected.")
def command(file: str, encoding: str | None) -> None:
    """List the tracks, instruments, ranges, metre, tempo, key and repairs of a MIDI FILE.

    The track numbers are those that --tracks takes.
    """
    import numpy as np

    from midi2score.ensemble.instruments import DRUM_KIT, NAMES
    from midi2score.reading import read

    options = make_options(encoding=encoding)
    try:
        performance = read(sys.stdin.buffer if file == "-" else file, encoding=options.encoding)
    except InputError as error:
        raise InputError(f"{file}: {error}") from error
    notes, tempos = performance.notes, performance.tempo_map.quarters_per_minute
    slowest, fastest = round(tempos.min()), round(tempos.max())
    facts = {
        "title": performance.title,
        "length": f"{notes.release_seconds.max():.1f} s, {len(notes)} notes",
        "metre": ", ".join(dict.fromkeys(str(event.metre) for event in performance.metres)),
        "tempo": f"{slowest}{f' to {fastest}' * (fastest > slowest)} quarter notes a minute",
        "key": ", ".join(dict.fromkeys(str(event.key) for event in performance.keys)),
    }
    for name, fact in facts.items():
        click.echo(f"{name}: {fact or 'not stated'}")
    sounds = np.column_stack([notes.track, notes.channel, np.where(notes.drum, -1, notes.program)])
    for track, channel, program in np.unique(sounds, axis=0).tolist():
        pitch = notes.pitch[(sounds == (track, channel, program)).all(axis=1)]
        low, high = (f"{NOTE_NAMES[n % 12]}{n // 12 - 1}" for n in (pitch.min(), pitch.max()))
        sound = DRUM_KIT.name if program < 0 else f"{NAMES[program]}, {low} to {high}"
        name = performance.track_names[track]
        label = f"track {track + 1}" + f' "{name}"' * bool(name)
        click.echo(f"{label}: channel {channel + 1}, {sound}, {len(pitch)} notes")
    for repair in performance.repairs:
        click.echo(f"repair: {repair}")
