"""Find spellers by name. A speller's module is imported only when it is asked for."""

from collections.abc import Mapping
from pkgutil import resolve_name
from typing import Any

from midi2score.errors import Midi2ScoreError, OptionError
from midi2score.options import values
from midi2score.spelling.protocol import Speller, SpellerError
from midi2score.spelling.settings import SpellerOption, check_options, settings_of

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
    return [*BUILT_IN, *sorted(_plugins().keys() - BUILT_IN.keys())]


def get_speller(
    speller: str | Speller = DEFAULT, options: Mapping[str, Any] | None = None
) -> Speller:
    """The speller of that name, set up with `options`. A speller object is returned as it is.

    >>> get_speller("ps13s1", {"kpre": "20"})
    Ps13s1(kpre=20, kpost=42)
    >>> get_speller("ps13s1:kpre=20,kpost=5")
    Ps13s1(kpre=20, kpost=5)
    """
    if not isinstance(options, Mapping | None):
        raise OptionError(f"speller options are a mapping of names to values, not {options!r}")
    if not isinstance(speller, str | Speller):
        raise OptionError("a speller is a name, or an object with a method spell(notes)")
    if isinstance(speller, str) and ":" in speller:
        try:
            speller, own = values.speller(speller)
        except ValueError as error:
            raise OptionError(f"speller {speller!r}: {error}") from None
        options = {**own, **(options or {})}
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


def settings_for(name: str, speller: Speller) -> list[SpellerOption]:
    """The options of a speller class. An object is already set up, and has none."""
    try:
        return list(settings_of(speller)) if isinstance(speller, type) else []
    except Exception as error:
        raise SpellerError(f"the speller {name} has bad options: {in_one_line(error)}") from error


def load(name: str) -> Speller:
    """The class, or the ready object, that is registered under `name`."""
    target = _target(name)
    try:
        found = resolve_name(target)
    except (Exception, SystemExit) as error:
        raise SpellerError(
            f"the speller {name} ({target}) cannot be loaded: {in_one_line(error)}"
        ) from error
    if not isinstance(found, Speller):
        raise SpellerError(f"the speller {name} ({target}) has no method spell(notes)")
    return found


def label_of(speller: object) -> str:
    """What to call a speller in a message."""
    if isinstance(speller, str):
        return speller
    return speller.__name__ if isinstance(speller, type) else type(speller).__name__


def in_one_line(error: BaseException) -> str:
    return " ".join(f"{type(error).__name__}: {error}".split()).removesuffix(":")


def _plugins() -> dict[str, str]:
    """The `module:attribute` of each name that other packages register. The first one counts."""
    from importlib.metadata import entry_points  # slow to import, and seldom needed

    entries = reversed(tuple(entry_points(group=GROUP)))
    return {entry.name: entry.value.partition("[")[0].replace(" ", "") for entry in entries}


def _target(name: str) -> str:
    folded = name.strip().lower().replace("_", "-")
    if folded in BUILT_IN:
        return f"{__package__}.{BUILT_IN[folded]}"
    if target := _plugins().get(name):
        return target
    raise OptionError(f"there is no speller {name!r}; choose from {', '.join(speller_names())}")
