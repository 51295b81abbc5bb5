"""Turn what a user says on the page into choices. Of two that contradict, the newer stays."""

from collections.abc import Container, Mapping, Sequence
from dataclasses import replace
from typing import Any

from midi2score.corrections import Correction, choices
from midi2score.corrections.checking import locate
from midi2score.errors import OptionError
from midi2score.pipeline import Draft
from midi2score.review.choices import Choices
from midi2score.review.revision import Revision

_AT_ONE_PLACE = (
    "bar",
    "no-bar",
    "metre",
    "key",
)  # said of a passage, they are said of its first note
_KINDS_OF_OPTIONS = {"key": "key", "time_signature": "metre"}


def with_said(now: Revision, notes: Sequence[int], kind: str, value: str) -> Choices:
    """The notes come in order of time. A hand or a name with no value is the other one."""
    found = locate(now.draft.marks, notes)
    if len(found) < len(set(notes)):
        raise OptionError("the score has no such note")
    notes = notes[:1] if kind in _AT_ONE_PLACE else notes
    said = _corrections(now.draft, notes, kind, value)
    rivals = _in_bars(now, kind, [found[notes[0]].bar]) if kind in ("metre", "key") else []
    return replace(now.choices, corrections=now.choices.corrections.without(*rivals).adding(*said))


def with_options(now: Revision, changes: Mapping[str, Any]) -> Choices:
    """A key or metre replaces a correction at the opening, which would otherwise overrule it."""
    rivals = [
        one for name, held in at_the_opening(now).items() if changes.get(name) for one in held
    ]
    corrections = now.choices.corrections.without(*rivals) if rivals else now.choices.corrections
    return replace(now.choices.with_keywords(changes), corrections=corrections)


def at_the_opening(now: Revision) -> dict[str, list[Correction]]:
    """The corrections that decide the first key or metre, by the option that they overrule."""
    opening = range(1 + now.draft.marks.bars[0].pickup)
    found = {name: _in_bars(now, kind, opening) for name, kind in _KINDS_OF_OPTIONS.items()}
    return {name: held for name, held in found.items() if held}


def _corrections(draft: Draft, notes: Sequence[int], kind: str, value: str) -> list[Correction]:
    if kind == "hand" and not value:
        return choices.other_hand(draft.marks, notes)
    if kind == "name" and not value:
        return choices.other_name(draft.marks, notes)
    if kind == "key":
        concert = draft.options.concert_pitch
        return [
            choices.printed_key(draft.marks, draft.score, notes[0], value, concert_pitch=concert)
        ]
    return [Correction.checked(note, kind, value) for note in notes]


def _in_bars(now: Revision, kind: str, bars: Container[int]) -> list[Correction]:
    held = [one for one in now.choices.corrections.corrections if one.kind == kind]
    found = locate(now.draft.marks, [one.note for one in held])
    return [one for one in held if one.note in found and found[one.note].bar in bars]
