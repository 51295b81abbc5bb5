"""Options as the words of a command line."""

from collections.abc import Mapping
from typing import Any

from midi2score.options import Options
from midi2score.options.parsing import DECLARED
from midi2score.options.presets import PRESETS


def flag_of(field: str) -> str:
    """The flag that sets a field of Options.

    >>> flag_of("speller_options"), flag_of("pedal"), flag_of("split_point")
    ('--speller-option', '--no-pedal', '--split-point')
    """
    on_by_default = getattr(Options, field, None) is True and not DECLARED[field].metavar
    return DECLARED[field].flag or f"--{'no-' * on_by_default}{field.replace('_', '-')}"


def command_line(keywords: Mapping[str, Any]) -> list[str]:
    """The flags that say what these keywords do. Their values are text, lists of it, or switches.

    >>> command_line({"key": ["Bb", "9:F"], "pedal": False, "tab": False, "transpose": "-m3"})
    ['--key', 'Bb', '--key', '9:F', '--transpose=-m3', '--no-pedal']
    """
    words, preset = [], PRESETS.get(keywords.get("preset") or "", {})
    for field in (field for field in DECLARED if keywords.get(field) is not None):
        declared, flag, given = DECLARED[field], flag_of(field), keywords[field]
        if declared.off and isinstance(given, bool):
            words += [f"--no-{flag[2:]}"] * (not given)
        elif declared.metavar:
            for text in map(str, given if isinstance(given, list | tuple) else [given]):
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
        elif (on := declared.parse(given)) != preset.get(field, getattr(Options, field)):
            words.append(f"--{'' if on else 'no-'}{flag[2:].removeprefix('no-')}")
    return words
