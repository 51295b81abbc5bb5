"""The `midi2score` command: conversion, unless the first word names another command."""

import contextlib
import gc
import importlib
import os
import signal
import sys
from collections.abc import Sequence
from typing import NoReturn

import click

from midi2score.cli.messages import say
from midi2score.errors import OptionError
from midi2score.system import process

# Each is the attribute `command` of the module of its name, which is imported only when asked for.
COMMANDS = {
    "review": "See, hear and correct a score in the browser.",
    "info": "List a file's tracks, instruments, metre, key and repairs.",
    "instruments": "List the instruments that a track can be given.",
    "spell": "Name each note of a file, as CSV.",
    "spellers": "List the pitch spellers, with their options and sources.",
    "evaluate": "Compare pitch spellers on a corpus.",
    "temperament": "Tell a harpsichord's temperament from a recording.",
}

FAILED = 1
MISUSED = 2
INTERRUPTED = 130  # as a shell reports SIGINT
PIPE_CLOSED = 141  # as a shell reports SIGPIPE


def main() -> NoReturn:
    gc.disable()  # one file leaves no garbage worth seeking; longer commands turn it on again
    process.prepare()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # tidy up as after Ctrl-C
    status = run(sys.argv[1:])
    try:
        sys.stdout.flush()
    except (OSError, AttributeError):  # already reported: Python must not try again at exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    gc.freeze()  # spares the collector a last walk over the whole score
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """Run a command line, and return its exit status. Every error becomes one line."""
    try:
        _dispatch(list(arguments))
    except click.exceptions.Exit as leaving:
        return leaving.exit_code
    except click.ClickException as error:
        say(f"midi2score: {' '.join(error.format_message().split())}")
        return error.exit_code
    except (KeyboardInterrupt, click.Abort):
        say("midi2score: interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        return PIPE_CLOSED
    except Exception as error:
        say(f"midi2score: {process.explain(error)}")
        return MISUSED if isinstance(error, OptionError) else FAILED
    return 0


def _dispatch(arguments: list[str]) -> None:
    module, name = "convert", "midi2score"
    if arguments and arguments[0] in COMMANDS:
        module = arguments.pop(0)
        name += f" {module}"
        gc.enable()
    elif not arguments:
        arguments = ["--help"]
    command: click.Command = importlib.import_module(f"{__name__}.{module}").command
    with contextlib.suppress(AttributeError):  # a console may lack the signs in a title or a name
        sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    with command.make_context(name, arguments, help_option_names=["-h", "--help"]) as context:
        command.invoke(context)
    if sys.stdout:
        sys.stdout.flush()
