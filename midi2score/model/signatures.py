"""Written time, and the signatures that stand at the head of a staff."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Literal

# Ticks in a quarter note: 2^5 * 3^2 * 5 * 7, so that 128ths and tuplets of 3, 5, 7 and 9 are exact.
QUARTER = 10080


@dataclass(frozen=True, slots=True)
class Metre:
    """A time signature, such as 6/8."""

    upper: int
    lower: int

    def __str__(self) -> str:
        return f"{self.upper}/{self.lower}"

    @property
    def unit(self) -> int:
        """Ticks in the value that the lower figure names."""
        return 4 * QUARTER // self.lower

    @property
    def length(self) -> int:
        """Ticks in a full bar."""
        return self.upper * self.unit

    @property
    def compound(self) -> bool:
        """Whether the beat is a dotted value: 6/8, 9/8, 12/8, 6/4, and also 3/8."""
        return self.upper % 3 == 0 and (self.upper > 3 or self.lower >= 8)

    @property
    def beat(self) -> int:
        """Ticks in a beat."""
        return 3 * self.unit if self.compound else self.unit


Signatures = list[tuple[int, Metre]]  # with the tick at which each begins; the first reaches back


@dataclass(frozen=True, slots=True)
class Bar:
    """One bar. Bars follow each other without gaps, from tick 0.

    A bar shorter than its metre is a *pickup* if it holds the last beats of a full bar, and
    otherwise holds the first ones.
    """

    start: int
    length: int
    metre: Metre
    pickup: bool = False
    skipped: int = 0  # numbers that are passed over before its own, as at the start of an excerpt

    @property
    def end(self) -> int:
        return self.start + self.length

    @property
    def downbeat(self) -> int:
        """The tick from which beats are counted: before `start` in a pickup."""
        return self.end - self.metre.length if self.pickup else self.start


def bar_numbers(bars: Sequence[Bar]) -> list[int]:
    """Each bar's printed number: an opening pickup is 0, and the halves of a split bar share one.

    >>> waltz = Metre(3, 4)
    >>> bar_numbers([Bar(0, QUARTER, waltz, pickup=True), Bar(QUARTER, waltz.length, waltz)])
    [0, 1]
    """
    before = [0, *(bar.length for bar in bars)]
    return list(
        accumulate(
            bar.skipped + int(not bar.pickup or length + bar.length > bar.metre.length)
            for length, bar in zip(before, bars, strict=False)
        )
    )


@dataclass(frozen=True, slots=True)
class Key:
    """A key signature (sharps count up, flats down) and its mode."""

    fifths: int
    mode: Literal["major", "minor"] = "major"

    @property
    def tonic(self) -> int:
        """The tonic's place on the line of fifths: F is -1, C is 0, F sharp is 6."""
        return self.fifths + (3 if self.mode == "minor" else 0)

    def __str__(self) -> str:
        sharps, letter = divmod(self.tonic + 1, 7)
        return f"{'FCGDAEB'[letter]}{'#' * sharps}{'b' * -sharps} {self.mode}"
