"""What `identify` finds."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Verdict = Literal["clear", "close", "thin", "no-fit"]


@dataclass(frozen=True)
class PitchClass:
    """The measured tuning of one key of the octave."""

    name: str
    cents: float | None  # from equal temperament on the reference pitch; None if never heard
    uncertainty: float | None  # cents: the standard error assumed when comparing temperaments
    seconds: float  # of evidence: the notes' durations, discounted for doubt
    notes: int


@dataclass(frozen=True)
class Match:
    """How near a candidate lies to the measured tuning."""

    name: str
    distance: float  # cents, weighted root mean square
    cents: tuple[float, ...]  # the candidate's own, for C to B, with A at zero


@dataclass(frozen=True)
class Identification:
    """The tuning of a recording, and the temperament that it is nearest to."""

    verdict: Verdict
    ranking: tuple[Match, ...]  # nearest first
    a4: float  # the reference pitch as measured, in Hz
    other_a4: tuple[float, ...]  # pitches whole semitones away that fit about as well
    pitch_classes: tuple[PitchClass, ...]  # from C to B
    warnings: tuple[str, ...]

    @property
    def temperament(self) -> str | None:
        """The nearest candidate, or None if the evidence is too thin or nothing fits."""
        return self.ranking[0].name if self.verdict in ("clear", "close") else None

    @property
    def runner_up(self) -> str | None:
        """The second nearest candidate, where a temperament is named."""
        return self.ranking[1].name if self.temperament and len(self.ranking) > 1 else None

    @property
    def margin(self) -> float | None:
        """How many cents further away the runner-up lies."""
        return self.ranking[1].distance - self.ranking[0].distance if self.runner_up else None

    def as_dict(self) -> dict[str, Any]:
        """Everything as JSON's types, rounded to three decimals."""
        named = {name: getattr(self, name) for name in ("temperament", "runner_up", "margin")}
        return {name: _plain(value) for name, value in (named | asdict(self)).items()}


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {name: _plain(item) for name, item in value.items()}
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return round(value, 3) + 0.0 if isinstance(value, float) else value  # never -0.0
