"""Slips on the command line, caught before anything is written and answered with what was meant."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

import click

from midi2score.cli import COMMANDS
from midi2score.errors import OptionError
from midi2score.files import formats, ownership
from midi2score.files.names import MIDI_SUFFIXES
from midi2score.options.parsing import nearest

_LISTS = ("--tracks", "--tuplets", "--keep", "--tuning")


def expanded(inputs: Sequence[str]) -> tuple[str, ...]:
    """The inputs with `~`, `*` and `?` worked out, which the shells of Windows leave to us.

    Only inputs are expanded, so that a title may hold these signs. Brackets are just brackets.
    """
    import glob

    found: list[str] = []
    for name in inputs:
        if not os.path.lexists(name):
            name = os.path.expanduser(name)
        pattern = name.replace("[", "[[]")
        matches = glob.glob(pattern, recursive=True) if re.search(r"[*?]", name) else []
        found += sorted(matches) or [name]
    return tuple(found)


def check_inputs(inputs: Sequence[str], words: Sequence[str]) -> None:
    """Refuse a word that was not meant for an input. `words` is the whole command line."""
    if "" in inputs:
        raise OptionError("an input's name is empty")
    if len(inputs) == 2 and formats.format_of(Path(inputs[1])) and not os.path.isdir(inputs[1]):
        raise OptionError(f"{inputs[1]} is not a MIDI file; to write it, put -o before it")
    if len(inputs) == 2 and ownership.is_corrections(Path(inputs[1])):
        raise OptionError(f"{inputs[1]} is not a MIDI file; put --corrections before it")
    for name in inputs:
        # A missing MIDI file among others is a failure of that file alone.
        if name == "-" or os.path.lexists(name) or name.lower().endswith(MIDI_SUFFIXES):
            continue
        if (advice := _advice(name, words)) or len(inputs) > 1:
            raise OptionError(f"{name}: no such file or folder{f'; {advice}' * bool(advice)}")


def _advice(stray: str, words: Sequence[str]) -> str:
    if stray in COMMANDS:
        return "a command's name must come first"
    if stray in ("convert", "transcribe"):
        return f"converting needs no command, so leave {stray!r} out"
    place = max((index for index, word in enumerate(words) if word == stray), default=0)
    if not place:
        import difflib

        close = difflib.get_close_matches(stray, COMMANDS, n=1, cutoff=0.75)
        return f"did you mean {close[0]!r}?" if close else ""
    flag, equals, value = words[place - 1].partition("=")
    if not (flag.startswith("--") and equals):
        flag, value = words[max(place - 2, 0)], words[place - 1]
    if not flag.startswith("--") or value.startswith("-") or os.path.lexists(value):
        return ""
    if flag in _LISTS:
        return f"if it belongs to {flag}, write {flag} {value.rstrip(',')},{stray}"
    return f'if it belongs to {flag}, write {flag} "{value} {stray}"'


def unknown_flag(error: click.NoSuchOption, known: Sequence[click.Parameter]) -> click.UsageError:
    """The error, with the flag that was most likely meant."""
    typed = error.option_name
    if not typed.startswith("--"):
        return error
    flags = {str(flag.name): flag.opts[-1] for flag in known if isinstance(flag, click.Option)}
    meant = nearest(typed.removeprefix("--").removeprefix("no-").replace("-", "_"), flags)
    advice = (
        f"did you mean {' or '.join(flags[name] for name in meant)}?" if meant else "see --help"
    )
    return click.UsageError(f"there is no option {typed}: {advice}")
