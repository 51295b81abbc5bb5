"""Turn what a user says on the page into choices.

Of two things that contradict, the newer stays. One that only restores what was is not kept either.
"""

import contextlib
from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from midi2score.corrections import Correction, CorrectionsFile, choices
from midi2score.corrections.checking import find_unmet, ids_of, key_of_bar, locate
from midi2score.corrections.kinds import HANDS, KINDS, TEXTS, in_tables, made
from midi2score.errors import OptionError
from midi2score.model.signatures import QUARTER
from midi2score.pipeline import Draft
from midi2score.review.choices import Choices
from midi2score.review.revision import Revision

# Said of a passage, these are said of its first note.
_AT_ONE_PLACE = ("bar", "no-bar", "metre", "key")
_STATES = ("hand", "name", "value", "voice", "grace", "no-grace", "bar", "no-bar")
_LENGTHS = ("value", "figure-value", "move", "grid")
_KINDS_OF_OPTIONS = {"key": "key", "time_signature": "metre", "pickup": "bar"}
_USUAL = {"note_values": "file"}  # so that Double takes back Halve


def with_said(now: Revision, notes: Sequence[int], kind: str, value: str) -> Choices:
    """The notes come in order of time. A hand or a name with no value is the other one."""
    found, file = locate(now.draft.marks, notes), now.choices.corrections
    if len(found) < len(set(notes)):
        raise OptionError("the score has no such note")
    if kind == "confirm":
        held = {one.subject for one in file.corrections}
        pins = [one for one in _pins(now, notes) if one.subject not in held]
        return replace(now.choices, corrections=file.adding(*pins))
    if kind in ("bar", "no-bar", "metre"):
        notes = [_unmoved(now.draft, notes[0])]
    if kind in ("metre", "key"):
        return _with_signature(now, _corrections(now.draft, notes[:1], kind, value)[0])
    notes = notes[:1] if kind in _AT_ONE_PLACE else notes
    said, of_notes = _corrections(now.draft, notes, kind, value), kind not in _AT_ONE_PLACE + TEXTS
    if of_notes:
        said = now.passes.spread(said)
        notes = [one for note in notes for one in now.passes.of(note)]
    kinds = {"move", "grid"} if kind == "grid" else {kind.removeprefix("no-")}
    subjects = {(note, subject) for note in notes for subject in kinds}
    rivals = [one for one in file.corrections if one.subject in subjects]
    if of_notes:
        rivals += _confirmations(file, set(notes))
    without = replace(now.choices, corrections=file.without(*rivals))
    if rivals and kind in _STATES:
        said = _not_yet_so(now.draft.revised(without.options()), said)
    new = replace(without, corrections=without.corrections.adding(*said))
    if kind == "voice":
        _check_voices(now.draft, new, said)
    return new


def _unmoved(draft: Draft, note: int) -> int:
    """Bars are found before any note is moved, so a barline needs one that has stayed in place."""
    onset, first = choices.find(draft.edits, note).onset, draft.unedited()
    if locate(first, [note])[note].onset == onset:
        return note
    for part in first.parts:
        there = ids_of(part)[part.notes.onset == onset].tolist()
        for other, found in locate(draft.edits, there).items():
            if found.onset == onset:
                return other
    raise OptionError("No barline can be set at a note that has been moved. Take that back first.")


def _with_signature(now: Revision, first: Correction) -> Choices:
    """A key or metre changes in each pass of a repeat, and each pass starts as it did before."""
    music, file, kind = now.draft.marks, now.choices.corrections, first.kind
    notes = now.passes.in_repeats(first.note)
    bars = sorted(found.bar for found in locate(music, notes).values())
    if kind == "metre" and bars[0] <= music.bars[0].pickup:  # there it leaves the pickup open
        notes, bars = notes[:1], bars[:1]
    rivals = set(_in_bars(now, kind, bars))
    for action in file.actions if len(bars) > 1 else ():
        if action[0] in rivals:
            rivals |= {one for one in action if one.kind == kind}
    without = replace(now.choices, corrections=file.without(*rivals))
    said = [first._replace(note=note) for note in notes]
    if rivals and not _not_yet_so(now.draft.revised(without.options()), said):
        return without
    for start in now.passes.restarts(bars):
        bar, there = music.bars[start], set(_in_bars(now, kind, [start])) - rivals
        stop = bar.end if kind == "key" else bar.downbeat + 1
        for part in () if there else music.parts:
            row, end = part.notes.onset.searchsorted([bar.downbeat, stop])
            if row < end:
                value = key_of_bar(music, start) if kind == "key" else bar.metre
                said.append(made(int(ids_of(part)[row]), kind, value))
                break
    return replace(without, corrections=without.corrections.adding(*said))


def with_options(now: Revision, changes: Mapping[str, Any]) -> Choices:
    """An option replaces a correction at the opening, which would otherwise overrule it."""
    rivals = [one for name, held in at_the_opening(now).items() if name in changes for one in held]
    file, music = now.choices.corrections, now.draft.marks
    file = file.without(*rivals) if rivals else file
    changes = {
        name: None if value == _USUAL.get(name) else value for name, value in changes.items()
    }
    if isinstance(key := changes.get("key"), str) and len(music.keys) > 1 and ":" not in key:
        # The option would be the key of the whole piece.
        first = min(music.parts, key=lambda part: (part.instrument.drums, part.notes.onset[0]))
        file = file.adding(Correction.checked(int(ids_of(first)[0]), "key", key))
        changes = {**changes, "key": None}
    new = replace(now.choices.with_keywords(changes), corrections=file)
    if "note_values" in changes:
        factor = new.options().note_values / now.draft.options.note_values
        actions = (tuple(_scaled(one, factor) for one in action) for action in file.actions)
        new = replace(new, corrections=replace(file, actions=tuple(actions)))
    return new


def at_the_opening(now: Revision) -> dict[str, list[Correction]]:
    """The corrections that decide the first key, metre or pickup, by the option they overrule."""
    opening = range(1 + now.draft.marks.bars[0].pickup)
    found = {name: _in_bars(now, kind, opening) for name, kind in _KINDS_OF_OPTIONS.items()}
    return {name: held for name, held in found.items() if held}


def _corrections(draft: Draft, notes: Sequence[int], kind: str, value: str) -> list[Correction]:
    if kind == "hand" and not value:
        reduced = draft.options.piano_reduction
        return choices.other_hand(draft.score if reduced else draft.marks, notes)
    if kind == "name" and not value:
        return choices.other_name(draft.marks, notes)
    if kind == "key":
        concert = draft.options.concert_pitch
        return [
            choices.printed_key(draft.marks, draft.score, notes[0], value, concert_pitch=concert)
        ]
    if kind == "move":
        way = {"earlier": -1, "later": 1}.get(value)
        by = way * _step(draft, notes[0]) if way else _held(Correction.checked(0, kind, value))
        total = {note: draft.options.corrections.moves.get(note, 0) + by for note in notes}
        return [made(note, kind, ticks) for note, ticks in total.items() if ticks]
    return [Correction.checked(note, kind, value) for note in notes]


def _check_voices(draft: Draft, new: Choices, said: Sequence[Correction]) -> None:
    """Voices are corrected in a player's own part, and dealt out anew where parts share a staff."""
    notes = [one.note for one in said]
    own, printed = locate(draft.marks, notes), locate(draft.score, notes)
    shared = {note for note in printed if printed[note].part.played is not own[note].part.played}
    if shared and any(
        one.kind == "voice" and one.note in shared for one in draft.revised(new.options()).unmet
    ):
        raise OptionError("Players who share a staff keep their own voices, from the top down.")


def _held(correction: Correction) -> Any:
    return KINDS[correction.kind].parse(correction.value)


def _step(draft: Draft, note: int) -> int:
    """The finest distance in the note's bar, from an eighth down to a 16th or its triplet."""
    part, _, index = locate(draft.unedited(), [note])[note]
    bar, onset = draft.marks.bars[index], part.notes.onset
    inside = onset[(onset >= bar.start) & (onset < bar.end)] - bar.downbeat
    step = int(np.gcd.reduce(inside, initial=QUARTER))
    return min(step, QUARTER // 2) if step >= QUARTER // 6 else QUARTER // 4


def _not_yet_so(draft: Draft, said: list[Correction]) -> list[Correction]:
    music = draft.edits
    return [*find_unmet(in_tables(said), draft.performance, music, music, music)]


def _pins(now: Revision, notes: Sequence[int]) -> Iterator[Correction]:
    """What keeps the notes as they are now, whatever else is corrected."""
    music = now.draft.edits
    doubted = {(note, place.kind) for place in now.findings.doubts for note in place.notes}
    barlines, first = set(), locate(now.draft.unedited(), notes)
    for note, (part, row, bar) in locate(music, notes).items():
        own = part.notes
        yield made(note, "confirm")
        in_a_hand = part.instrument.staves > 1 and own.staff[row] < len(HANDS)  # not on the pedals
        if in_a_hand and not now.draft.options.piano_reduction:  # which has hands of its own
            yield made(note, "hand", int(own.printed_staff[row]))
        if not part.instrument.drums:
            yield made(note, "name", int(part.fifths[row]))
            with contextlib.suppress(OptionError):  # a grace note's, or one that has no name
                yield made(note, "value", int(own.value[row]))
        if (note, "voice") in doubted and not own.crossed[row]:
            yield made(note, "voice", int(own.voice[row]))
        if (note, "key") in doubted:
            yield made(note, "key", key_of_bar(music, bar))
        starts_bar = own.onset[row] == music.bars[bar].downbeat and not own.grace[row]
        guessed = now.draft.rhythm[1].timing == "free" or (note, "bar") in doubted
        moved = first[note].onset != own.onset[row]
        if starts_bar and guessed and not moved and bar not in barlines:
            barlines.add(bar)
            yield made(note, "bar")


def _confirmations(file: CorrectionsFile, notes: Container[int]) -> Iterator[Correction]:
    """What "this is right" holds of these notes, which a correction of them withdraws."""
    for action in file.actions:
        if any(one.kind == "confirm" for one in action):
            yield from (c for c in action if c.note in notes and c.kind not in _AT_ONE_PLACE)


def _scaled(correction: Correction, factor: float) -> Correction:
    """For when all values are halved or doubled."""
    with contextlib.suppress(OptionError):
        if correction.kind in _LENGTHS:
            return made(correction.note, correction.kind, round(_held(correction) * factor))
        if correction.kind in ("chord", "section"):
            offset, text = _held(correction)
            return made(correction.note, correction.kind, (round(offset * factor), text))
    return correction


def _in_bars(now: Revision, kind: str, bars: Container[int]) -> list[Correction]:
    held = [one for one in now.choices.corrections.corrections if one.kind == kind]
    found = locate(now.draft.marks, [one.note for one in held])
    return [one for one in held if one.note in found and found[one.note].bar in bars]
