"""Options as people give them, checked and turned into `Options`."""

import difflib
from collections.abc import Callable, Mapping
from typing import Any

from midi2score.errors import OptionError
from midi2score.options import Options, beats, values

# One parser for each field of Options. A parser's ValueError says what would be legal.
PARSERS: Mapping[str, Callable[[Any], Any]] = {
    "speller": lambda speller: speller,  # the registry checks it, together with its options
    "speller_options": values.settings,
    "key": values.key,
    "time_signature": values.metre,
    "tempo": values.tempo,
    "pickup": values.pickup,
    "grid": values.grid,
    "tuplets": values.tuplets,
    "timing": values.choice("auto", "grid", "free"),
    "beats": beats.beats,
    "beat_track": values.track,
    "swing": values.swing,
    "ornaments": values.choice("auto", "signs", "notes"),
    "split_point": values.pitch,
    "max_voices": values.voices,
    "tracks": values.tracks,
    "title": values.text,
    "composer": values.text,
    "encoding": values.encoding,
    "concert_pitch": values.switch,
    "pedal": values.switch,
    "dynamics": values.switch,
    "lyrics": values.switch,
    "doubles": values.switch,
    "mark_doubts": values.switch,
    "paper": values.choice("a4", "letter"),
}

_LONGEST_ECHO = 200  # characters of a refused value that an error repeats


def make_options(**keywords: Any) -> Options:
    """Check the keywords of the Python API. None means the default.

    >>> str(make_options(key="f# minor").key)
    'F# minor'
    """
    return parse_options(keywords, label=str)


def parse_options(given: Mapping[str, Any], label: Callable[[str], str]) -> Options:
    """Check options by field name. `label` gives the name by which the user knows a field."""
    parsed = {}
    for name, value in given.items():
        if name not in PARSERS:
            close = difflib.get_close_matches(name, PARSERS, n=1)
            hint = f"did you mean {close[0]!r}?" if close else f"use {', '.join(PARSERS)}"
            raise OptionError(f"there is no option {name!r}: {hint}")
        if value is not None:
            try:
                parsed[name] = PARSERS[name](value)
            except ValueError as error:
                raise OptionError(f"{label(name)} {_echo(value)}: {error}") from None
    options = Options(**parsed)
    _check_together(options, label)
    if "speller" in parsed or options.speller_options:
        from midi2score.spelling import get_speller

        get_speller(options.speller, options.speller_options)
    return options


def _echo(value: object) -> str:
    shown = " ".join(str(value).splitlines())
    return repr(shown if len(shown) <= _LONGEST_ECHO else f"{shown[:_LONGEST_ECHO]}...")


def _check_together(options: Options, label: Callable[[str], str]) -> None:
    metre = options.time_signature
    if metre and options.pickup and options.pickup >= metre.length:
        raise OptionError(f"{label('pickup')} must be shorter than a bar of {metre}")
    if options.beats and options.beat_track:
        raise OptionError(f"give {label('beats')} or {label('beat_track')}, not both")
    if options.timing == "grid" and (options.beats or options.beat_track):
        source = label("beats" if options.beats else "beat_track")
        raise OptionError(f"{source} replaces the file's grid: leave out {label('timing')} grid")
