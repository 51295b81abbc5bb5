"""Options as people give them, checked and turned into `Options`."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from midi2score.errors import OptionError
from midi2score.options import Options, values
from midi2score.options.declaring import declarations
from midi2score.options.presets import with_preset

DECLARED = declarations(Options)

# What other programs and other musicians call an option, where that looks nothing like its name.
OTHER_NAMES = {
    **dict.fromkeys(["time", "meter", "metre", "time_sig", "timesig", "ts"], "time_signature"),
    **dict.fromkeys(["bpm", "speed"], "tempo"),
    **dict.fromkeys(["anacrusis", "upbeat", "partial"], "pickup"),
    **dict.fromkeys(["quantize", "quantise", "quantization", "quantisation"], "grid"),
    **dict.fromkeys(["key_signature", "keysig"], "key"),
    **dict.fromkeys(["instrument", "drums", "staves"], "track_options"),
    **dict.fromkeys(["downbeat", "bar_start"], "bar_at"),
    **dict.fromkeys(["clef", "octave", "capo"], "track_options"),
    "bar_numbers": "first_bar",
    "triplets": "tuplets",
    "voices": "max_voices",
    "page_size": "paper",
}

_LONGEST_ECHO = 200  # characters of a refused value that an error repeats


def make_options(**keywords: Any) -> Options:
    """Check the keywords of the Python API. None means the default.

    >>> str(make_options(key="f# minor").key)
    'F# minor'
    """
    return parse_options(keywords, label=str)


def parse_options(given: Mapping[str, Any], label: Callable[[str], str]) -> Options:
    """Check options by field name. `label` gives the name by which the user knows a field.

    Whether a speller or an instrument exists is for their stages to say: see `api.check_options`.
    """
    preset = _parsed({"preset": given.get("preset")}, label).get("preset")
    parsed = _parsed(with_preset(given, preset), label)
    _split_speller(parsed, label)
    options = Options(**_implied(parsed) | parsed)
    _check_together(options, label)
    return options


def _parsed(given: Mapping[str, Any], label: Callable[[str], str]) -> dict[str, Any]:
    parsed: dict[str, Any] = {}
    # An option that fills another's field comes last, and so wins.
    for name, value in sorted(given.items(), key=lambda item: item[0] == "lyrics"):
        if name not in DECLARED:
            close = " or ".join(map(repr, nearest(name, DECLARED)))
            hint = f"did you mean {close}?" if close else f"use {', '.join(DECLARED)}"
            raise OptionError(f"there is no option {name!r}: {hint}")
        if value is not None:
            try:
                parsed |= _fields(name, value)
            except ValueError as error:
                raise OptionError(f"{label(name)} {echo(value)}: {error}") from None
    return parsed


def nearest(name: str, known: Iterable[str]) -> list[str]:
    """The one or two known names that a mistaken one most likely stands for.

    >>> nearest("meter", DECLARED), nearest("kee", DECLARED), nearest("xyzzy", DECLARED)
    (['time_signature'], ['keep', 'key'], [])
    """
    import difflib

    names = {name: name for name in known}
    names |= {other: name for other, name in OTHER_NAMES.items() if name in names}
    name = name.lower()
    close = [name] if name in names else difflib.get_close_matches(name, names, n=2, cutoff=0.65)
    return list(dict.fromkeys(names[one] for one in close))


def _fields(name: str, value: object) -> dict[str, Any]:
    """The fields of `Options` that an option fills."""
    declared = DECLARED[name]
    if declared.fills:
        return dict(declared.parse(value))
    if not declared.later:
        return {name: declared.parse(value)}
    by_bar = values.by_bar(value, declared.parse)
    return {name: by_bar.pop(1, None), declared.later: tuple(sorted(by_bar.items()))}


def _split_speller(parsed: dict[str, Any], label: Callable[[str], str]) -> None:
    """Move the options in a name such as "ps13:kpre=20" to where the others are."""
    speller = parsed.get("speller")
    if isinstance(speller, str) and ":" in speller:
        try:
            parsed["speller"], settings = values.speller(speller)
        except ValueError as error:
            raise OptionError(f"{label('speller')} {echo(speller)}: {error}") from None
        parsed["speller_options"] = parsed.get("speller_options", {}) | settings


def _implied(parsed: Mapping[str, Any]) -> dict[str, Any]:
    """What some options turn on, unless the user has said otherwise."""
    among_parts = parsed.get("lead_sheet_part", False)
    lead_sheet = parsed.get("lead_sheet", "melody_track" in parsed and not among_parts)
    return {
        "lead_sheet": lead_sheet,
        "max_voices_in_band": parsed.get("max_voices", Options.max_voices_in_band),
        "parts": among_parts,
        "bar_repeats": bool(parsed.get("repeats") and parsed.get("parts", among_parts)),
        "chords": lead_sheet or among_parts or parsed.get("slashes") or None,
        "tab": bool(parsed.get("tuning") or parsed.get("tab_only")),
    }


def echo(value: object) -> str:
    """A refused value, as an error repeats it."""
    if isinstance(value, tuple) and all(isinstance(text, str) for text in value):
        value = " ".join(value)  # a flag that was repeated
    shown = " ".join(str(value).splitlines())
    return repr(shown if len(shown) <= _LONGEST_ECHO else f"{shown[:_LONGEST_ECHO]}...")


def _check_together(options: Options, label: Callable[[str], str]) -> None:
    if options.piano_reduction and options.lead_sheet:
        raise OptionError(f"give {label('piano_reduction')} or {label('lead_sheet')}, not both")
    metre = options.time_signature
    if metre and options.pickup and options.pickup >= metre.length:
        raise OptionError(f"{label('pickup')} must be shorter than a bar of {metre}")
    if options.beats and options.beat_track:
        raise OptionError(f"give {label('beats')} or {label('beat_track')}, not both")
    if options.timing == "grid" and (options.beats or options.beat_track):
        source = label("beats" if options.beats else "beat_track")
        raise OptionError(f"{source} replaces the file's grid: leave out {label('timing')} grid")
