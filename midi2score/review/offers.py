"""After a correction, the same one for each return of its figure. The user may take any."""

from collections.abc import Container, Iterator
from typing import NamedTuple

from midi2score.corrections import Correction
from midi2score.corrections.checking import locate
from midi2score.corrections.file import Action
from midi2score.corrections.kinds import in_tables, in_words
from midi2score.corrections.returns import find_returns
from midi2score.review.revision import Revision

MOST_NOTES = 500  # more than this is no figure, and slow to seek


class Offer(NamedTuple):
    source: Action = ()
    corrections: tuple[Correction, ...] = ()

    @classmethod
    def after(cls, action: Action, revision: Revision) -> "Offer":
        if len(action) > MOST_NOTES or len({one.kind for one in action}) != 1:
            return cls()
        draft = revision.draft
        found = find_returns(draft.unedited(), draft.keys, in_tables(action))
        return cls(action, tuple(in_words(found)))

    def open(self, revision: Revision, among: Container[int] | None = None) -> Iterator[Correction]:
        """Those of printed notes, on which the user has not spoken."""
        held = revision.choices.corrections.corrections
        if not set(self.source) <= set(held):
            return
        settled = {one.subject for one in held}
        printed = locate(revision.draft.score, [one.note for one in self.corrections])
        for one in self.corrections:
            free = one.subject not in settled and (one.note, "confirm") not in settled
            if free and one.note in printed and (among is None or one.note in among):
                yield one
