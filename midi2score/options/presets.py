"""The options that `preset` stands for, as keywords. Any that the user gives as well wins."""

from collections.abc import Mapping
from typing import Any

PRESETS: Mapping[str, Mapping[str, Any]] = {
    "band": {
        **{"parts": True, "lead_sheet_part": True, "sections": True, "repeats": True},
        **{"chords": True, "bar_repeats": True, "slashes": True},
    },
    "choir": {"choir": "closed", "repeats": True, "accents": False},
    "orchestra": {"parts": True, "first_bar": "file", "chords": False},
}


def with_preset(given: Mapping[str, Any], name: str | None) -> dict[str, Any]:
    """The keywords, and those of the preset that they leave open.

    >>> with_preset({"repeats": False, "accents": None}, "choir")["repeats"]
    False
    """
    own = {keyword: value for keyword, value in given.items() if value is not None}
    return {**given, **PRESETS.get(name or "", {}), **own}


def in_a_preset(keyword: str) -> bool:
    return any(keyword in preset for preset in PRESETS.values())
