"""One file, transcribed under one set of choices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from midi2score import engraving, writers
from midi2score.corrections.findings import Findings
from midi2score.model.score import Score
from midi2score.model.summary import Summary
from midi2score.pipeline import STAGES, Draft
from midi2score.review.choices import Choices
from midi2score.review.drawing import Sheet
from midi2score.review.passes import Unfolding
from midi2score.review.upload import Upload
from midi2score.system.resources import one_thread, paused_gc

# By stage, with its rough share of a conversion's time.
_DOING = {
    "parts": ("Finding who plays what", 1),
    "rhythm": ("Finding the beats and bars", 6),
    "voices": ("Finding hands and voices", 8),
    "keys": ("Finding the keys", 1),
    "spelling": ("Naming the notes", 1),
    "edits": ("Making your corrections", 0),
    "marks": ("Adding dynamics and other marks", 1),
    "score": ("Arranging", 1),
}
_WRITING = "Writing the score", 4


class Progress(NamedTuple):
    doing: str = ""
    done: float = 0.0  # from 0 to 1


@dataclass(frozen=True, eq=False)
class Revision:
    upload: Upload
    choices: Choices
    draft: Draft
    score: Score
    sheet: Sheet
    summary: Summary
    findings: Findings

    @cached_property
    def passes(self) -> Unfolding:
        return Unfolding(self.draft, self.score)


def transcribe(
    upload: Upload, choices: Choices, earlier: Revision | None, report: Callable[[Progress], None]
) -> Revision:
    """Stages that the change does not touch are taken from an earlier revision of the file."""
    options = choices.options()
    total, done = sum(share for _, share in (*_DOING.values(), _WRITING)), 0
    with paused_gc(), one_thread():
        report(Progress("Reading the file"))
        draft = (
            earlier.draft.revised(options)
            if earlier
            else Draft.of(upload.data, options, upload.stem)
        )
        for stage in STAGES:
            doing, share = _DOING.get(stage, ("Transcribing", 0))
            report(Progress(doing, done / total))
            getattr(draft, stage)
            done += share
        report(Progress(_WRITING[0], done / total))
        score = engraving.engrave(draft.score, options)
        sheet = Sheet(writers.for_pages(score), options.paper)
        return Revision(
            upload,
            choices,
            draft,
            score,
            sheet,
            draft.result().summary.warning_of(score.warnings),
            draft.findings,
        )
