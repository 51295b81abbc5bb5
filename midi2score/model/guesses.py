"""The readings that a stage nearly chose."""

from dataclasses import dataclass
from typing import Literal

from midi2score.model.signatures import Key, Metre

CLOSE = 0.05  # the least probability of a runner-up that is worth offering; a judgement


@dataclass(frozen=True, kw_only=True)
class RunnerUp:
    """Another reading of the opening: the options that would give it. The rest are None.

    The fields are named and counted as those of `Options`.
    """

    probability: float  # from 0 to 1, that this reading is the right one
    key: Key | None = None
    time_signature: Metre | None = None
    tempo: float | None = None  # beats a minute, in the beat of this reading's metre
    pickup: int | None = None  # ticks; 0 for none
    timing: Literal["grid", "free"] | None = None
    grid: int | None = None  # ticks
    swing: Literal["on", "off"] | None = None
