"""What spoils each published bar."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from benchmarks.referee.alignment import Pair
from benchmarks.referee.hits import Step
from benchmarks.referee.truth import Note
from midi2score.model.signatures import QUARTER
from midi2score.musicxml import Ticks


class Fault(NamedTuple):
    cause: str  # missing, spelling, rhythm, value, staff or barline
    kind: str = ""


def bar_faults(
    published: list[Note],
    pairs: list[Pair],
    hits: dict[str, list[bool]],
    steps: list[Step],
    scale: Fraction,
) -> list[set[Fault]]:
    """The faults of each published bar. A bar with no note on its downbeat joins the one before."""
    starts = sorted({note.onset for note in published if note.downbeat})
    unpaired = Counter(bisect_right(starts, note.onset) for note in published)
    bars: dict[int, set[Fault]] = {bar: set() for bar in sorted(unpaired)}
    for index, (truth, note) in enumerate(pairs):
        bar = bisect_right(starts, truth.onset)
        unpaired[bar] -= 1
        if truth.downbeat != note.downbeat:
            bars[bar].add(Fault("barline", "missing" if truth.downbeat else "inside the bar"))
        if not hits["right"][index]:
            wrong = {cause for cause, flags in hits.items() if not flags[index]}
            bars[bar].update(_faults(truth, note, wrong, steps[index], scale))
    for bar in +unpaired:
        bars[bar].add(Fault("missing"))
    return list(bars.values())


def _faults(
    truth: Note, note: Note, wrong: set[str], step: Step, scale: Fraction
) -> Iterator[Fault]:
    if "spelling" in wrong:
        yield Fault("spelling", f"under the {'right' if truth.key == note.key else 'wrong'} key")
    if "staff" in wrong:
        yield Fault("staff", f"taken from published staff {truth.staff}")
    if "rhythm" in wrong:
        yield Fault("rhythm", _confusion(*step, scale))
    if "value" in wrong:
        yield Fault("value", _confusion(truth.value, note.value, scale))


@cache
def _confusion(published: Ticks, written: Ticks, scale: Fraction) -> str:
    return f"{Fraction(published, QUARTER)} written as {Fraction(written, QUARTER) / scale}"


def spoilers(pieces: list[list[set[Fault]]], kinds: int = 15) -> Iterator[str]:
    """A table of the causes that spoil the most bars, and one of their commonest kinds.

    Figures are per cent of the bars, averaged over the pieces. `alone` counts the bars with no
    other fault, which is what `clean` would gain.
    """
    spoilt, alone = Counter(), Counter()
    for bars in pieces:
        share = 100 / len(bars) / len(pieces)
        for faults in bars:
            causes = {fault.cause for fault in faults}
            for found in causes, faults:
                for fault in found:
                    spoilt[fault] += share
                    alone[fault] += share * (len(found) == 1)
    ranked = sorted(spoilt, key=lambda fault: (-spoilt[fault], str(fault)))
    causes = {cause: cause for cause in ranked if isinstance(cause, str)}
    commonest = [fault for fault in ranked if isinstance(fault, Fault) and fault.kind][:kinds]
    for title, rows in (
        ("cause", causes),
        ("kind (lengths in quarter notes)", {fault: ": ".join(fault) for fault in commonest}),
    ):
        yield f"\n| {title} | bars spoilt | alone |\n|---|---|---|"
        for fault, name in rows.items():
            yield f"| {name} | {spoilt[fault]:.1f} | {alone[fault]:.1f} |"
