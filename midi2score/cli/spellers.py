"""`midi2score spellers`: list what is installed."""

import inspect
import textwrap

import click

from midi2score.cli.messages import say

WIDTH = 100  # characters


@click.command()
def command() -> None:
    """List the pitch spellers, with their options and sources.

    Choose one with --speller NAME, and set its options with --speller-option NAME=VALUE.
    """
    from midi2score.spelling import SpellerError, speller_names
    from midi2score.spelling.registry import DEFAULT

    for name in speller_names():
        try:
            lines = _describe(name)
        except SpellerError as error:
            say(f"warning: {error}")
            continue
        click.echo(f"{name} (the default)" if name == DEFAULT else name)
        for line in filter(None, lines):
            click.echo(textwrap.fill(line, WIDTH, initial_indent="  ", subsequent_indent="      "))
        click.echo()


def _describe(name: str) -> list[str]:
    from midi2score.spelling.registry import load, settings_for

    speller = load(name)
    source = getattr(speller, "source", None)
    lines = [(inspect.getdoc(speller) or "").partition("\n")[0]]
    lines += [f"Source: {source}"] if source else []
    for setting in settings_for(name, speller):
        unset = setting.required or setting.default is None
        start = setting.name if unset else f"{setting.name}={setting.default}"
        meaning = f"{setting.meaning} ({setting.expected})" if setting.meaning else setting.expected
        lines.append(f"{start}: {meaning}")
    return lines
