"""The corrections in force, in words, each with its place in the score."""

from typing import Any

import numpy as np

from midi2score.corrections import Correction
from midi2score.corrections.checking import locate
from midi2score.model.rhythm import bar_at
from midi2score.model.signatures import bar_numbers
from midi2score.options import values
from midi2score.pipeline import Draft
from midi2score.review.revision import Revision
from midi2score.review.view import words

_WORDS = {
    "bar": "A bar starts here",
    "no-bar": "No bar starts here",
    "metre": "Time signature {}",
    "key": "Key of {}",
    "hand": "To the {} hand",
    "name": "Named {}",
    "value": "Value: {}",
    "remove": "Not a note",
}


def listed(revision: Revision) -> list[dict[str, Any]]:
    """In the order of the bars. The notes of one bar of which the same is said are one entry."""
    draft, held = revision.draft, revision.choices.corrections.corrections
    bars = _bar_numbers(draft, [one.note for one in held])
    entries: dict[tuple[int, str], dict[str, Any]] = {}
    for one in held:
        bar, said = bars.get(one.note), _words(one)
        entry = entries.setdefault((-1 if bar is None else bar, said), {"notes": [], "unmet": ""})
        entry |= {"bar": bar, "kind": one.kind, "words": said}
        entry["notes"].append(str(one.note))
        if one in draft.unmet:
            entry["unmet"] = draft.unmet[one].reason
    return [entries[key] for key in sorted(entries, key=lambda key: key[0])]


def _words(correction: Correction) -> str:
    _, kind, value = correction
    if kind == "value":
        value = words.value_name(int(values.note_value(value) or 0))
    elif kind in ("key", "name"):
        value = value[0] + value[1:].replace("#", "♯").replace("b", "♭")
    return _WORDS[kind].format(value)


def _bar_numbers(draft: Draft, notes: list[int]) -> dict[int, int]:
    """As printed. A note that is not printed has the number of the bar in which it was played."""
    if not notes:
        return {}
    played, rhythm = draft.performance.notes, draft.rhythm[1]
    played = played.take(np.isin(played.id, notes))
    # A note that is played a little early still belongs to the next bar.
    early = rhythm.bars[0].metre.beat / 8
    heard = bar_at(rhythm.bars, rhythm.clock.to_ticks(played.onset_seconds) + early)
    unprinted, printed = np.array(bar_numbers(rhythm.bars))[heard], bar_numbers(draft.score.bars)
    return dict(zip(played.id.tolist(), unprinted.tolist(), strict=True)) | {
        note: printed[found.bar] for note, found in locate(draft.score, notes).items()
    }
