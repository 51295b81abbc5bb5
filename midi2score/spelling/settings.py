"""A speller's options: read from its constructor, converted from text, and checked."""

import inspect
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from midi2score.errors import OptionError

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}
_KINDS = {bool: "yes or no", int: "a whole number", float: "a number", str: "text"}


class Between(NamedTuple):
    """The least and the greatest value of an option, for use in `Annotated`."""

    low: float
    high: float


@dataclass(frozen=True)
class SpellerOption:
    """One option of a speller."""

    name: str
    default: Any  # inspect.Parameter.empty where the option must be given
    kind: Any
    choices: tuple[Any, ...] = ()
    limits: Between | None = None
    meaning: str = ""

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def expected(self) -> str:
        """The values that the option takes, in words."""
        if self.choices:
            *others, last = map(str, self.choices)
            return f"{', '.join(others)} or {last}" if others else last
        span = f" from {self.limits.low:g} to {self.limits.high:g}" if self.limits else ""
        return _KINDS.get(self.kind, "any value") + span

    def convert(self, value: Any) -> Any:
        """The value that `value` stands for. Raises ValueError if the option does not take it."""
        if value is None and self.default is None:
            return None
        text = str(value).strip().lower()
        if self.choices:
            for choice in self.choices:
                if _plain(str(choice)) == _plain(text):
                    return choice
            raise ValueError(value)
        if self.kind is bool:
            if text not in _TRUTHS:
                raise ValueError(value)
            return _TRUTHS[text]
        if self.kind in (int, float):
            return self._number(value)
        return value

    def _number(self, value: Any) -> float:
        if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
            raise ValueError(value)
        number = float(value)
        low, high = self.limits or (-math.inf, math.inf)
        if not (math.isfinite(number) and low <= number <= high):
            raise ValueError(value)
        if self.kind is int and not number.is_integer():
            raise ValueError(value)
        return int(number) if self.kind is int else number


@lru_cache(maxsize=64)
def settings_of(factory: Callable[..., object]) -> tuple[SpellerOption, ...]:
    """The options of a speller class: the parameters that its constructor takes by name."""
    try:
        signature = inspect.signature(factory, eval_str=True)
    except NameError:  # annotations that only a type checker can resolve
        signature = inspect.signature(factory)
    return tuple(
        _setting(parameter)
        for parameter in signature.parameters.values()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    )


def check_options(
    speller: str, settings: Sequence[SpellerOption], given: Mapping[str, Any]
) -> dict[str, Any]:
    """Turn options given as text or as Python values into the constructor's keywords."""
    known = {_plain(setting.name): setting for setting in settings}
    keywords = {}
    for name, value in given.items():
        setting = known.get(_plain(str(name)))
        if setting is None:
            offer = f"it has {', '.join(s.name for s in settings) or 'none'}"
            raise OptionError(f"the speller {speller} has no option {name!r}; {offer}")
        try:
            keywords[setting.name] = setting.convert(value)
        except (ValueError, OverflowError):
            raise OptionError(
                f"{speller}'s option {setting.name} takes {setting.expected}, not {value!r}"
            ) from None
    for setting in settings:
        if setting.required and setting.name not in keywords:
            raise OptionError(f"the speller {speller} needs the option {setting.name}")
    return keywords


def _setting(parameter: inspect.Parameter) -> SpellerOption:
    kind, remarks = parameter.annotation, []
    if get_origin(kind) is Annotated:
        kind, *remarks = get_args(kind)
    if get_origin(kind) in (Union, UnionType):
        kinds = [member for member in get_args(kind) if member is not NoneType]
        kind = kinds[0] if len(kinds) == 1 else object
    if kind is parameter.empty or isinstance(kind, str):
        kind = type(parameter.default)
    return SpellerOption(
        parameter.name,
        parameter.default,
        kind,
        choices=get_args(kind) if get_origin(kind) is Literal else (),
        limits=next((remark for remark in remarks if isinstance(remark, Between)), None),
        meaning=next((remark for remark in remarks if isinstance(remark, str)), ""),
    )


def _plain(name: str) -> str:
    return name.strip().lower().replace("_", "-")
