"""A row for each of the user's actions: its words, and its place in the score."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from midi2score.arranging.transposition import MOST_ACCIDENTALS
from midi2score.corrections import Correction
from midi2score.corrections.checking import REMOVED, key_of_bar, locate
from midi2score.corrections.choices import find
from midi2score.corrections.file import Action
from midi2score.corrections.kinds import KINDS, name_of
from midi2score.corrections.text import HELD, harmony_of
from midi2score.engraving.pitches import moved_key, nameable
from midi2score.model.rhythm import bar_at
from midi2score.pipeline import Draft
from midi2score.review import texts
from midi2score.review.revision import Revision
from midi2score.review.view import words
from midi2score.review.view.notes import Row

MOST_SHOWN = 6  # syllables or names in a row's words
_WORDS = {
    "bar": "A bar starts here",
    "no-bar": "No bar starts here",
    "metre": "Time signature {}",
    "key": "Key of {}",
    "hand": "To the {} hand",
    "name": "Named {}",
    "value": "Value: {}",
    "remove": "Not a note",
    "unplayed": "Not a note",
    "voice": "To voice {}",
    "move": "Moved {}",
    "grid": "Rhythm in {}s",
    "grace": "A grace note",
    "no-grace": "A plain note",
    "lyric": "Words: {}",
    "chord": "Chord: {}",
    "section": "Section: {}",
}


def action_id(action: Action) -> str:
    return hashlib.sha256(repr(action).encode()).hexdigest()[:12]


class Rows:
    """Keys, names and chords are as the revision prints them. `notes` are its written notes."""

    def __init__(self, revision: Revision, notes: Sequence[Row]) -> None:
        self._revision = revision
        self._printed = {int(note[0]): note for note in notes}
        self._parts = [part for part in revision.score.parts for _ in range(part.instrument.staves)]

    def of(self, actions: Iterable[Action]) -> list[dict[str, Any]]:
        """In the order of the bars."""
        draft, actions = self._revision.draft, list(actions)
        if not actions:
            return []
        played = _bars(draft, [one.note for action in actions for one in action])
        numbers = self._revision.passes.numbers.tolist()
        held, rows = set(self._revision.choices.corrections.corrections), []
        for action in actions:
            said = self._as_said(action)
            notes = list(dict.fromkeys(one.note for one in said))
            own = sorted((played[note] for note in notes if note in played), reverse=True)
            firsts = {numbers[bar]: bar for bar in own}  # of the passes through each printed bar
            bars = sorted(firsts)
            reasons = [draft.unmet[one].reason for one in action if one in draft.unmet]
            confirms = any(one.kind == "confirm" for one in action)
            in_force = not reasons and action[0] in held
            rows.append(
                {
                    "id": action_id(action),
                    "bar": bars[0] if bars else None,
                    "bars": bars,
                    "kind": "confirm" if confirms else action[0].kind,
                    "words": "This is right" if confirms else self._words(said, in_force),
                    "notes": list(map(str, notes)),
                    "count": len(notes) - sum(bar != firsts[numbers[bar]] for bar in own),
                    "unmet": words.plainly(next((r for r in reasons if r != REMOVED), "")),
                }
            )
        return sorted(rows, key=lambda row: (row["bars"], sorted(map(int, row["notes"]))[0]))

    def _as_said(self, action: Action) -> Action:
        """Without what only keeps the passes of a repeat alike, in their signatures or words."""
        passes, kinds = self._revision.passes, {one.kind for one in action}
        if kinds in ({"key"}, {"metre"}) and passes.in_repeats(action[0].note)[1:]:
            return action[:1]
        if kinds != {"lyric"}:
            return action
        later = {one._replace(note=n) for one in action for n in passes.in_repeats(one.note)[1:]}
        return tuple(one for one in action if one not in later)

    def _words(self, action: Action, in_force: bool) -> str:
        kind = action[0].kind.removeprefix("figure-")
        alike = [one for one in action if one.kind == action[0].kind]
        if kind == "lyric":  # verse by verse
            alike.sort(key=lambda one: KINDS[kind].parse(one.value)[0])
        own = [self._value(one, in_force) for one in alike]
        if kind == "lyric":
            own = [text for text in own if text and text != HELD] or ["none"]
            said = " ".join(own[:MOST_SHOWN]).replace("- ", "-")
        else:
            own = list(dict.fromkeys(own))
            said = "other" if kind == "hand" and len(own) > 1 else ", ".join(own[:MOST_SHOWN])
        phrase = _WORDS[kind].format(said.rstrip("-") + "…" if len(own) > MOST_SHOWN else said)
        return phrase + ", with its returns" * (kind != action[0].kind)

    def _value(self, correction: Correction, in_force: bool) -> str:
        kind, value = correction.kind.removeprefix("figure-"), correction.value
        said, note = KINDS[kind].parse(value), self._printed.get(correction.note)
        if kind in ("value", "grid"):
            return words.value_name(said)
        if kind == "move":
            return f"{'later' if said > 0 else 'earlier'} by one {words.value_name(abs(said))}"
        if kind == "lyric":
            return str(said[1])
        if kind == "chord" and note and (harmony := harmony_of(said[1])):
            shift = texts.chord_shift(self._revision, correction.note)
            return texts.chord_name(harmony.shifted(shift))
        if kind in ("chord", "section"):
            return said[1] or "none"
        if kind == "name" and note and in_force:
            return note[5].rstrip("-0123456789")
        if kind == "name" and note:
            value = name_of(int(nameable(np.array(said + self._shift(note)))))
        if kind == "key" and note:
            value = str(moved_key(said, self._shift(note), MOST_ACCIDENTALS))
        return words.plainly(value) if kind in ("key", "name") else value

    def _shift(self, note: Row) -> int:
        """The fifths by which the note's staff is printed away from its sound."""
        music = self._revision.draft.marks
        keys = [key for bar, key in self._parts[note[1]].keys.items() if bar <= note[2]]
        sounding = key_of_bar(music, find(music, int(note[0])).bar)
        return keys[-1].fifths - sounding.fifths if keys else 0


def _bars(draft: Draft, notes: list[int]) -> dict[int, int]:
    """Of the music as it is played out. A note that is not written has the one it was played in."""
    played, rhythm = draft.performance.notes, draft.rhythm[1]
    played = played.take(np.isin(played.id, notes))
    # A note that is played a little early still belongs to the next bar.
    early = rhythm.bars[0].metre.beat / 8
    heard = bar_at(rhythm.bars, rhythm.clock.to_ticks(played.onset_seconds) + early)
    bars = dict(zip(played.id.tolist(), heard.tolist(), strict=True))
    for music in (draft.unedited(), draft.marks):
        bars |= {note: found.bar for note, found in locate(music, notes).items()}
    return bars
