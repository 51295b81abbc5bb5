"""What a conversion found, in a few plain values."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from midi2score.model.signatures import QUARTER

if TYPE_CHECKING:
    from midi2score.model.transcription import Transcription

_TIMINGS = {
    "sequenced": "sequenced timing, on the file's grid",
    "click": "played to a click, near the file's grid",
    "free": "free timing, ignoring the file's grid",
}
_BEATS = {
    4 * QUARTER: "whole",
    3 * QUARTER: "dotted half",
    2 * QUARTER: "half",
    3 * QUARTER // 2: "dotted quarter",
    QUARTER: "quarter",
    3 * QUARTER // 4: "dotted eighth",
    QUARTER // 2: "eighth",
    3 * QUARTER // 8: "dotted 16th",
    QUARTER // 4: "16th",
}


@dataclass(frozen=True, kw_only=True)
class Summary:
    """Key, metre and tempo are those at the start."""

    title: str
    parts: tuple[str, ...]  # their names, in score order
    bars: int
    notes: int  # tied notes count once
    key: str  # empty for drums alone
    metre: str
    tempo: int | None  # beats a minute; None where the score has no tempo mark
    beat: str  # the value that the tempo counts, such as "dotted quarter"
    timing: str  # "sequenced", "click" or "free"
    guessed: tuple[str, ...]  # of "key", "metre" and "tempo"
    warnings: tuple[str, ...]

    def warning_of(self, lines: tuple[str, ...]) -> Summary:
        """The summary with more warnings."""
        return replace(self, warnings=self.warnings + lines)

    def __str__(self) -> str:
        facts = {"key": self.key, "metre": self.metre}
        if not self.key:
            del facts["key"]
        if self.tempo is not None:
            facts["tempo"] = f"{self.beat} = {self.tempo}"
        shown = [f"{fact} (guessed)" if n in self.guessed else fact for n, fact in facts.items()]
        counts = [counted(len(self.parts), "part"), counted(self.bars, "bar")]
        return f"{', '.join(counts + shown)}; {_TIMINGS[self.timing]}"


def counted(count: int, noun: str) -> str:
    """
    >>> counted(1, "bar"), counted(1200, "bar")
    ('1 bar', '1,200 bars')
    """
    return f"{count:,} {noun}{'s' * (count != 1)}"


def summarise(
    piece: Transcription, timing: str, guessed: frozenset[str], warnings: tuple[str, ...]
) -> Summary:
    pitched = any(not part.instrument.drums for part in piece.parts)
    mark = piece.tempos[0] if piece.tempos else None
    stated = {"key": pitched, "metre": True, "tempo": mark is not None}
    return Summary(
        title=piece.title,
        parts=tuple(part.instrument.name for part in piece.parts),
        bars=len(piece.bars),
        notes=sum(len(part.notes) for part in piece.parts),
        key=str(piece.keys[0].key) if pitched else "",
        metre=str(piece.bars[0].metre),
        tempo=int(mark.per_minute) if mark else None,
        beat=_BEATS.get(mark.beat, "beat") if mark else "",
        timing=timing,
        guessed=tuple(name for name in stated if stated[name] and name in guessed),
        warnings=warnings,
    )
