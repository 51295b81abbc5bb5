"""Find spellers by name. A speller's module is imported only when it is asked for."""

from collections.abc import Mapping
from importlib.metadata import EntryPoint, entry_points
from typing import Any

from midi2score.errors import Midi2ScoreError, OptionError
from midi2score.spelling.protocol import Speller, SpellerError
from midi2score.spelling.settings import Setting, check_options, settings_of

GROUP = "midi2score.spellers"
DEFAULT = "ps1303"
BUILT_IN = {
    "ps1303": "ps13:Ps1303",
    "ps13": "ps13:Ps13",
    "ps13s1": "ps13:Ps13s1",
    "learned": "learned:Learned",
    "chew-chen": "chew_chen:ChewChen",
    "cambouropoulos": "cambouropoulos:Cambouropoulos",
    "compactness": "compactness:Compactness",
    "tpr1": "tpr1:Tpr1",
    "longuet-higgins": "longuet_higgins:LonguetHiggins",
    "temperley": "temperley:Temperley",
    "key-chromatic": "key_based:KeyChromatic",
    "key-diatonic": "key_based:KeyDiatonic",
}


def speller_names() -> list[str]:
    """The built-in spellers, then those of other packages. A built-in name cannot be taken over."""
    return [*BUILT_IN, *sorted(entry_points(group=GROUP).names - BUILT_IN.keys())]


def get_speller(
    speller: str | Speller = DEFAULT, options: Mapping[str, Any] | None = None
) -> Speller:
    """The speller of that name, set up with `options`. A speller object is returned as it is.

    >>> get_speller("ps13s1", {"kpre": "20"})
    Ps13s1(kpre=20, kpost=42)
    """
    if not isinstance(options, Mapping | None):
        raise OptionError(f"speller options are a mapping of names to values, not {options!r}")
    if not isinstance(speller, str | Speller):
        raise OptionError("a speller is a name, or an object with a method spell(notes)")
    name = label_of(speller)
    found = load(speller) if isinstance(speller, str) else speller
    keywords = check_options(name, settings_for(name, found), options or {})
    if not isinstance(found, type):
        return found
    try:
        built: Speller = found(**keywords)
    except Midi2ScoreError:
        raise
    except (Exception, SystemExit) as error:
        kind = OptionError if options and isinstance(error, ValueError) else SpellerError
        raise kind(f"the speller {name} cannot be set up: {in_one_line(error)}") from error
    return built


def settings_for(name: str, speller: Speller) -> list[Setting]:
    """The options of a speller class. An object is already set up, and has none."""
    try:
        return settings_of(speller) if isinstance(speller, type) else []
    except Exception as error:
        raise SpellerError(f"the speller {name} has bad options: {in_one_line(error)}") from error


def load(name: str) -> Speller:
    """The class, or the ready object, that is registered under `name`."""
    entry = _entry_point(name)
    try:
        found = entry.load()
    except (Exception, SystemExit) as error:
        raise SpellerError(
            f"the speller {name} ({entry.value}) cannot be loaded: {in_one_line(error)}"
        ) from error
    if not isinstance(found, Speller):
        raise SpellerError(f"the speller {name} ({entry.value}) has no method spell(notes)")
    return found


def label_of(speller: object) -> str:
    """What to call a speller in a message."""
    if isinstance(speller, str):
        return speller
    return speller.__name__ if isinstance(speller, type) else type(speller).__name__


def in_one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def _entry_point(name: str) -> EntryPoint:
    folded = name.strip().lower().replace("_", "-")
    if folded in BUILT_IN:
        return EntryPoint(folded, f"{__package__}.{BUILT_IN[folded]}", GROUP)
    for entry in entry_points(group=GROUP, name=name):
        return entry
    raise OptionError(f"there is no speller {name!r}; choose from {', '.join(speller_names())}")
