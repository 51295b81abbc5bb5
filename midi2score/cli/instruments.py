"""`midi2score instruments`: list the names that `--track-option` takes."""

import click

from midi2score.options.values import pitch_name


@click.command()
def command() -> None:
    """List the instruments, with their General MIDI numbers, sounding ranges and other names.

    Give one to a track with --track-option 2:instrument=NAME. A key may follow the name, as in
    "trumpet in C". "bass" is a singer in a choir, and otherwise a bass guitar.
    """
    from midi2score.parts.instruments import KINDS

    family = ""
    for kind in KINDS:
        if kind.family != family:
            click.echo("\n" * bool(family) + (family := kind.family))
        numbers = ", ".join(str(program + 1) for program in kind.programs if kind.general_midi)
        compass = f"{pitch_name(kind.low)} to {pitch_name(kind.high)}" if kind.low else ""
        others = [name for name in kind.called if name != kind.name.casefold()]
        others += [f"{kind.size} {kind.size_of}"] * (kind.size_of == "voice")
        click.echo(f"  {kind.name:<22}{numbers:<8}{compass:<12}{', '.join(others)}".rstrip())
