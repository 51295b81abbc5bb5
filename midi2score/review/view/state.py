"""All that the page shows of a revision, but for the score's pages."""

import shlex
import subprocess
import sys
from collections.abc import Container, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from midi2score.corrections import CorrectionsFile, checking
from midi2score.corrections.file import Action
from midi2score.corrections.findings import DoubtfulPlace
from midi2score.model.parts import PlayedPart
from midi2score.model.rhythm import bar_at
from midi2score.options.flags import command_line
from midi2score.options.presets import PRESETS
from midi2score.review import correcting, texts
from midi2score.review.changes import changed_bars
from midi2score.review.choices import History
from midi2score.review.offers import Offer
from midi2score.review.revision import Revision
from midi2score.review.view import corrections, notes, tracks


def describe(
    revision: Revision,
    history: History,
    warnings: Sequence[str],
    earlier: Revision | None,
    offer: Offer,
) -> dict[str, Any]:
    """`warnings` come before those of the transcription. Ids of notes are text.

    `earlier` is the revision that this one replaces, if it was of the same file.
    """
    draft, score, upload = revision.draft, revision.score, revision.upload
    summary, found = revision.summary, revision.findings
    written, actions = notes.notes(score), revision.choices.corrections.actions
    rows = corrections.Rows(revision, written)
    listed = rows.of(actions)
    unmet = set(checking.warnings(draft.unmet)) if actions else set()
    in_rows = unmet.union(draft.warnings_of("edits"))
    own = [one for one in summary.warnings if one not in in_rows]
    own += [
        f"Bar {r['bar']}: “{r['words']}” is not followed: {r['unmet']}"
        for r in listed
        if r["unmet"]
    ]
    return {
        "piece": upload.checksum,
        "name": upload.name,
        "title": summary.title,
        "composer": draft.score.composer,
        "summary": str(summary),
        "beat": summary.beat,
        "warnings": [*warnings, *own],
        "options": revision.choices.keywords,
        "guesses": {name: asdict(guess) for name, guess in found.guesses.items()},
        "doubts": _doubts(found.doubts, {note[0] for note in written}),
        "tracks": tracks.tracks(draft, revision.choices),
        "order": tracks.order(draft),
        "preset": PRESETS.get(draft.options.preset or "", {}),
        "instruments": tracks.INSTRUMENTS,
        "fretted": any(part.instrument.strings for part in draft.parts),
        "chords": bool(draft.score.chords),
        "parts": len(score.parts),
        "player_ids": [_player_id(part) for part in draft.parts],
        "players": [part.instrument.name for part in draft.parts],
        "corrections": listed,
        "undone": rows.of(history.undone()),
        "change": earlier and _change(earlier, revision, rows),
        "offer": [str(one.note) for one in offer.open(revision)],
        "corrected": list(correcting.at_the_opening(revision)),
        "command": _command(revision),
        "long": revision.sheet.is_long,
        "paper": [score.page.width_mm, score.page.height_mm],
        "staves": notes.staves(score, draft.parts),
        "bars": notes.bars(score),
        "notes": written,
        "texts": _texts(revision),
    }


def _doubts(places: Sequence[DoubtfulPlace], seen: Container[str]) -> list[dict[str, Any]]:
    return [
        vars(place) | {"note": str(place.note), "notes": list(map(str, place.notes))}
        for place in places
        if str(place.note) in seen
    ]


def _change(earlier: Revision, revision: Revision, rows: corrections.Rows) -> dict[str, Any]:
    """What was asked between the two revisions, and the bars that differ."""
    old, new = (one.choices for one in (earlier, revision))
    added, removed = (_beyond(a.corrections, b.corrections) for a, b in ((new, old), (old, new)))
    # That other rows have given way to a whole action, or come back after it, goes without saying.
    whole = {*old.corrections.actions, *new.corrections.actions}.intersection(added + removed)
    names = old.keywords.keys() | new.keywords.keys()
    return {
        "added": rows.of(action for action in added if action in whole or not whole),
        "removed": rows.of(action for action in removed if action in whole or not whole),
        "options": sorted(n for n in names if old.keywords.get(n) != new.keywords.get(n)),
        "bars": changed_bars(earlier.sheet.musicxml, revision.sheet.musicxml),
    }


def _beyond(file: CorrectionsFile, other: CorrectionsFile) -> list[Action]:
    """As much of each action as the other file lacks."""
    held = set(other.corrections)
    own = (tuple(one for one in action if one not in held) for action in file.actions)
    return list(filter(None, own))


def _texts(revision: Revision) -> dict[str, Any]:
    """As they would be typed: syllables by note and verse, the others by printed tick."""
    music = revision.draft.score
    bars = bar_at(music.bars, np.array([onset for onset, _ in music.chords], int)).tolist()
    shifts = {
        b: texts.printed_fifths(revision, b) - checking.key_of_bar(music, b).fifths for b in bars
    }
    return {
        "lyrics": [(str(n), verse, text) for (n, verse), text in texts.lyrics_of(music).items()],
        "chords": [
            (onset, texts.chord_name(harmony.shifted(shifts[bar])))
            for (onset, harmony), bar in zip(music.chords, bars, strict=True)
        ],
        "sections": music.rehearsal_marks,
    }


def _player_id(part: PlayedPart) -> str:
    """It stays the same when other parts come and go, as a name such as "Voice 2" does not."""
    return f"{part.notes.track[0]}-{part.notes.channel[0]}-{part.notes.program[0]}"


def _command(revision: Revision) -> str:
    """It is to be run in a folder that holds the MIDI file and the downloaded corrections."""
    upload, keywords = revision.upload, dict(revision.choices.keywords)
    if revision.choices.corrections.corrections:
        keywords = {"corrections": upload.corrections_name}  # which holds the settings too
    plain = "." in upload.name and not upload.name.startswith("-")  # else a command, or a flag
    words = ["midi2score", upload.name if plain else f"./{upload.name}", *command_line(keywords)]
    return subprocess.list2cmdline(words) if sys.platform == "win32" else shlex.join(words)
