"""Run a speller over pieces, and count its errors."""

import statistics
import time
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from midi2score.model.columns import Bools, Ints
from midi2score.spelling.comparison.piece import Piece
from midi2score.spelling.protocol import Speller, SpellerError
from midi2score.spelling.running import spell_arrays

# The rows of Table 2 in Meredith and Wiggins, Comparing pitch spelling algorithms, ISMIR 2005,
# with the note accuracy and the style dependence that they report.
PAPER = {
    "ps1303:min_unit=0": (99.43, 0.54),
    "ps13": (99.31, 0.56),
    "temperley": (97.79, 4.57),
    "temperley:variant=mh": (97.78, 4.61),
    "chew-chen": (99.15, 0.35),
    "chew-chen:notes=starting": (99.15, 0.42),
    "cambouropoulos": (99.15, 0.47),
    "cambouropoulos:version=2001": (99.07, 0.46),
    "tpr1": (99.04, 0.65),
    "temperley:variant=hnm": (97.25, 4.49),
    "longuet-higgins": (98.21, 1.79),
    "longuet-higgins:order=onset": (95.11, 5.28),
}


@dataclass
class Tally:
    notes: int = 0
    errors: int = 0

    def add(self, wrong: Bools) -> None:
        self.notes += len(wrong)
        self.errors += int(wrong.sum())

    @property
    def accuracy(self) -> float | None:
        """Per cent right, or None for no notes."""
        return 100 * (1 - self.errors / self.notes) if self.notes else None


class Answer(NamedTuple):
    """A speller's names for a piece, and the fifths by which the scoring moved them."""

    piece: Piece
    fifths: Ints
    shift: int

    @property
    def wrong(self) -> Bools:
        wrong: Bools = self.fifths + self.shift != self.piece.fifths
        return wrong


@dataclass
class SpellerResult:
    """One speller's errors. Notes are pooled over pieces."""

    speller: str
    seconds: float = 0  # of processor time
    paper: Tally = field(default_factory=Tally)
    strict: Tally = field(default_factory=Tally)
    diatonic: Tally = field(default_factory=Tally)
    other: Tally = field(default_factory=Tally)
    composers: defaultdict[str, Tally] = field(default_factory=lambda: defaultdict(Tally))
    answers: list[Answer] = field(default_factory=list)

    @property
    def style_dependence(self) -> float | None:
        """The sample standard deviation of the composers' accuracies, if there are two or more."""
        accuracies = [tally.accuracy or 0.0 for tally in self.composers.values()]
        return statistics.stdev(accuracies) if len(accuracies) > 1 else None

    @property
    def notes_per_second(self) -> int | None:
        return round(self.paper.notes / self.seconds) if self.seconds else None

    def add(self, piece: Piece, fifths: Ints, *, strict: bool = False) -> None:
        """Count a piece. `strict` chooses the scoring of the breakdowns and of `answers`."""
        shifted = [Answer(piece, fifths, shift) for shift in (0, 12, -12)]
        best = min(shifted, key=lambda answer: int(answer.wrong.sum()))
        self.paper.add(best.wrong)
        self.strict.add(shifted[0].wrong)
        answer = shifted[0] if strict else best
        self.diatonic.add(answer.wrong[piece.diatonic])
        self.other.add(answer.wrong[~piece.diatonic])
        self.composers[piece.composer].add(answer.wrong)
        self.answers.append(answer)


def evaluate(
    label: str,
    speller: Speller,
    pieces: Iterable[Piece],
    *,
    strict: bool = False,
    give_key: bool = False,
) -> SpellerResult:
    result = SpellerResult(label)
    for piece in pieces:
        signature = np.full(len(piece), piece.key.fifths) if give_key else None
        minor = np.full(len(piece), piece.key.mode == "minor")
        columns = piece.pitch, piece.onset, piece.duration, piece.voice
        start = time.process_time()
        try:
            spelling = spell_arrays(*columns, speller, signature=signature, minor=minor)
        except SpellerError as error:
            raise SpellerError(f"{label} on {piece.name}: {error}") from error
        result.seconds += time.process_time() - start
        result.add(piece, spelling.fifths, strict=strict)
    return result
