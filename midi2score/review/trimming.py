"""Cut a take at notes of its score. Nothing that was played is lost."""

from collections.abc import Sequence
from dataclasses import replace

from midi2score.errors import OptionError
from midi2score.review.choices import Choices
from midi2score.review.takes import Take

CHORD_SECONDS = 0.06  # notes that are struck within this of the first or last are kept with it


def trimmed(take: Take, end: str, notes: Sequence[int]) -> Take:
    """`end` is "start", "end" or "whole"."""
    if end == "whole":
        return replace(take, trim=slice(None))
    onsets = [take.notes[row].onset for row, id in take.ids.items() if id in notes]
    if not onsets:
        raise OptionError("the take has no such note")
    if end == "start":
        first = sum(note.onset < min(onsets) - CHORD_SECONDS for note in take.notes)
        return replace(take, trim=slice(first or None, take.trim.stop))
    stop = sum(note.onset <= max(onsets) + CHORD_SECONDS for note in take.notes)
    return replace(take, trim=slice(take.trim.start, stop if stop < len(take.notes) else None))


def carried(choices: Choices, old: Take, new: Take, saved: Choices) -> Choices:
    """The choices of one trim of a take, for another, in which the notes have other ids.

    `saved` has what was once said of the new trim. It stays for the notes that come back.
    """
    ids = {id: new.ids[row] for row, id in old.ids.items() if row in new.ids}
    file, shared = saved.corrections, set(ids.values())
    file = file.without(*(one for one in file.corrections if one.note in shared))
    for action in choices.corrections.actions:
        file = file.adding(*(one._replace(note=ids[one.note]) for one in action if one.note in ids))
    return Choices(file, choices.keywords)
