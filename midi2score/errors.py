"""The errors that midi2score raises. Each message is one plain line, fit to show a user."""


class Midi2ScoreError(Exception):
    """The root of every error that midi2score raises on purpose."""


class InputError(Midi2ScoreError):
    """The input cannot be read, holds nothing to write down, or is past a stated limit."""


class OptionError(Midi2ScoreError, ValueError):
    """An option's name or value is not one that midi2score knows."""


class OutputError(Midi2ScoreError):
    """The result cannot be written."""
